//! What is tried on a query with floats before all of it becomes circuits: a search over the
//! floats' values, and then the query with its arithmetic held back.

mod refine;
mod search;

use backsolve_budget::Budget;
use backsolve_term::Term;

use crate::check::Route;
use crate::outcome::Failure;
use crate::{Flatten, Solver};

impl Solver {
    /// Like [`Solver::solve`], with the methods for floats first.
    pub(crate) fn solve_with_floats(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<bool, Failure> {
        let options = self.options();
        if self.support.floats && options.simplify && self.branching.is_empty() {
            let is_on = |name: &str| !options.disabled_methods.iter().any(|off| off == name);
            let refines = is_on(refine::NAME) && options.flatten == Flatten::Auto;
            if is_on(search::NAME)
                && let Some(found) = self.search_floats(assumptions, budget)?
            {
                return Ok(found);
            }
            if refines && let Some(found) = self.refine_floats(assumptions, budget)? {
                return Ok(found);
            }
        }
        self.solve(assumptions, Route::Decide, budget)
    }

    fn decided_by(&mut self, method: &'static str, found: bool) -> Option<bool> {
        self.workshop.statistics.decided_by = method;
        Some(found)
    }

    /// Lends the arena and the settings to a solver without assertions.
    fn apart<T>(
        &mut self,
        work: impl FnOnce(&mut Solver) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut inner = Solver::new(self.options().clone());
        std::mem::swap(&mut self.workshop, &mut inner.workshop);
        let result = work(&mut inner);
        std::mem::swap(&mut self.workshop, &mut inner.workshop);
        result
    }
}
