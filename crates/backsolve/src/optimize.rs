//! Best solutions: soft constraints, and the least and greatest value of an expression.

use backsolve_engine::{Direction, NoOptimum, Objective};

use crate::{Error, Expr, Model, Number, Outcome, Real, Solver};

impl<'cx> Solver<'cx> {
    /// Wishes for a formula. A check drops the soft constraints of the least total weight that it
    /// can; evaluate them in its model to see which.
    #[track_caller]
    pub fn assert_soft(&mut self, formula: Expr<'cx, bool>, weight: u64) {
        let copy = self.import(formula);
        let result = self.engine.assert_soft(copy, weight, "");
        self.note_refusal(result);
        self.soft.push(formula.term);
    }

    /// Why the last check dropped a soft constraint: a minimal set of those it kept that, with the
    /// assertions, contradicts it.
    #[track_caller]
    pub fn explain_dropped(
        &mut self,
        dropped: Expr<'cx, bool>,
    ) -> Result<Vec<Expr<'cx, bool>>, Error> {
        let copy = self.import(dropped);
        let kept = self.engine.explain_dropped(copy).map_err(Error::from_engine)?;
        Ok(self.originals(&self.soft, &kept))
    }

    /// After a check with soft constraints that ended in `Unknown`, the best solution so far.
    pub fn best_model(&self) -> Option<Model<'cx>> {
        self.export_model()
    }

    /// Looks for a solution in which `objective` is least. Soft constraints come first.
    /// Floats are not supported.
    pub fn minimize(&mut self, objective: Expr<'cx, impl Number>) -> Result<Outcome<'cx>, Error> {
        self.optimize(objective, Direction::Minimize)
    }

    /// Looks for a solution in which `objective` is greatest, as for [`minimize`](Self::minimize).
    pub fn maximize(&mut self, objective: Expr<'cx, impl Number>) -> Result<Outcome<'cx>, Error> {
        self.optimize(objective, Direction::Maximize)
    }

    fn optimize<T: Number>(
        &mut self,
        objective: Expr<'cx, T>,
        direction: Direction,
    ) -> Result<Outcome<'cx>, Error> {
        let term = self.import(objective);
        self.push();
        let objective = Objective { term, direction, signed: T::SIGNED };
        let result = self.engine.add_objective(objective);
        self.note_refusal(result);
        let outcome = self.check().and_then(|outcome| match self.engine.no_optimum(&objective) {
            Some(why) if outcome.is_sat() => Err(Error::NoOptimum(match why {
                NoOptimum::Unbounded => None,
                NoOptimum::Approached(limit) => Some(Real(limit.clone())),
            })),
            _ => Ok(outcome),
        });
        self.pop();
        outcome
    }
}
