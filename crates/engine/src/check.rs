//! One check: try the last model, prepare, decide, and evaluate the assertions under the result.

use std::time::Instant;

use backsolve_budget::Budget;
use backsolve_term::{Model, Term};

use crate::incremental::{Incremental, Query};
use crate::outcome::{Failure, Verdict, answer};
use crate::prepare::Preparation;
use crate::solver::{CheckedModel, Derived};
use crate::{Answer, Error, Solver};

/// Which of [`Incremental`]'s two ways to go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Route {
    Decide,
    Probe,
}

impl Solver {
    /// Decides the assertions under `assumptions`, and optimises the goals if there are any.
    pub fn check(&mut self, assumptions: &[Term]) -> Result<Answer, Error> {
        assumptions.iter().try_for_each(|&assumption| self.admit_formula(assumption))?;
        let (started, budget) = (Instant::now(), self.start_budget());
        self.has_model = false;
        self.core.clear();
        let mut found = self.solve_with_floats(assumptions, &budget);
        self.has_model = matches!(found, Ok(true));
        if self.has_model {
            found = self.optimize(assumptions, &budget).and(found);
        }
        if let (Ok(false), Some(path)) = (&found, self.workshop.options.proof.clone()) {
            found = self.prove(assumptions, &path, &budget).and(found);
        }
        self.workshop.statistics.checks += 1;
        self.workshop.statistics.seconds += started.elapsed().as_secs_f64();
        answer(found)
    }

    /// Whether there is a model. If so it becomes the last model; if not, the core is set.
    /// All terms must have been admitted.
    pub(crate) fn solve(
        &mut self,
        assumptions: &[Term],
        route: Route,
        budget: &Budget,
    ) -> Result<bool, Failure> {
        let has_worked = self.derived.is_some();
        if has_worked && route == Route::Decide && self.last_model_satisfies(assumptions) {
            self.workshop.statistics.reused_models += 1;
            self.workshop.statistics.decided_by = "last model";
            return Ok(true);
        }
        self.derived.take_if(|derived| !derived.preparation.suits(&self.support));
        let Derived { preparation, incremental } = self.derived.get_or_insert_with(|| Derived {
            preparation: Preparation::new(&self.support),
            incremental: Incremental::default(),
        });

        let job = &mut self.workshop.job(budget);
        preparation.catch_up(job, &self.assertions, self.scopes.iter().map(|s| s.assertions))?;
        let (branching, _) = preparation.express(job, &self.branching)?;
        let (assumed, conditions) = preparation.express(job, assumptions)?;
        let (permanent, scoped) = preparation.facts();
        let query = Query {
            formulas: [permanent, scoped, &conditions, &assumed].concat(),
            permanent: permanent.len(),
            first_assumption: permanent.len() + scoped.len() + conditions.len(),
            theories: preparation.has_theories(),
            branching,
        };
        let verdict = match route {
            Route::Decide => incremental.decide(job, &query, &self.last.model)?,
            Route::Probe => incremental.probe(job, &query)?,
        };
        match verdict {
            Verdict::Sat(changes) => {
                let mut model = std::mem::take(&mut self.last.model);
                model.overlay(changes);
                preparation.lift_model(job.terms, &mut model);
                let formulas = [&self.assertions, assumptions].concat();
                self.accept_model(model, &formulas)?;
                Ok(true)
            }
            Verdict::Unsat(mut positions) => {
                positions.sort_unstable();
                self.core = positions.into_iter().map(|at| assumptions[at]).collect();
                Ok(false)
            }
        }
    }

    pub(crate) fn last_model_satisfies(&mut self, assumptions: &[Term]) -> bool {
        let mut newest_first = self.assertions.iter().chain(assumptions).rev();
        self.last.evaluate(&self.workshop.terms, |values| newest_first.all(|&f| values.holds(f)))
    }

    /// Makes `model` the last model. It is a fault of ours if it does not satisfy `formulas`.
    pub(crate) fn accept_model(&mut self, model: Model, formulas: &[Term]) -> Result<(), Error> {
        self.last = CheckedModel::new(model);
        let terms = &self.workshop.terms;
        match self.last.evaluate(terms, |values| formulas.iter().position(|&f| !values.holds(f))) {
            None => Ok(()),
            Some(position) => {
                self.has_model = false;
                Err(Error::Internal(format!("the model violates constraint {}", position + 1)))
            }
        }
    }
}
