//! What was relaxed; and the whole problem in the hands of the complete solver.

use backsolve::Context;
use backsolve::relax::{ConstraintId, Standing};

use super::Solution;
use super::problem::Kind;
use crate::error::stopped;
use crate::facts::Sharing;
use crate::language::Strength;
use crate::{Error, Options};

impl Solution<'_> {
    /// Whether the constraint is part of the problem. A merge that was never imposed is not if one
    /// of its ends is generic or a number.
    fn is_stated(&self, constraint: ConstraintId) -> bool {
        let fact = self.fact(constraint);
        let is_pointer =
            |end: Option<_>| end.is_some_and(|end| self.problem.kind(end) == Some(Kind::Pointer));
        self.problem.solver.standing(constraint) != Standing::Open
            || (fact.sharing == Sharing::Always && is_pointer(fact.a) && is_pointer(fact.b))
    }

    fn is_required(&self, constraint: ConstraintId) -> bool {
        self.problem.rule(constraint).strength != Strength::Guess && self.is_stated(constraint)
    }

    /// The constraints other than guesses that do not hold, one for each instruction and rule.
    pub fn relaxed(&self) -> Vec<ConstraintId> {
        let is_relaxed = |&constraint: &ConstraintId| match self.problem.solver.standing(constraint)
        {
            Standing::Kept(_) => false,
            Standing::Open => self
                .fact(constraint)
                .ends()
                .is_some_and(|(a, b)| self.problem.target(a) != self.problem.target(b)),
            _ => true,
        };
        let key = |&constraint: &ConstraintId| {
            (self.fact(constraint).address, self.problem.causes[constraint.index()].rule)
        };
        let mut relaxed = self.constraints.clone();
        relaxed.retain(|constraint| self.is_required(*constraint) && is_relaxed(constraint));
        relaxed.sort_by_key(key);
        relaxed.dedup_by_key(|constraint| key(constraint));
        relaxed
    }

    /// Solves again with every rule hard, and returns a minimal core if that cannot be done.
    pub fn relax_nothing(&mut self, options: &Options) -> Result<Option<Vec<ConstraintId>>, Error> {
        if self.relaxed().is_empty() {
            return Ok(None);
        }
        let stated = self.constraints.iter().filter(|&&constraint| self.is_stated(constraint));
        let (required, mut guesses): (Vec<_>, Vec<_>) =
            stated.partition(|&&constraint| self.is_required(constraint));
        let limits = options
            .timeout
            .into_iter()
            .fold(backsolve::Options::new(), backsolve::Options::timeout);
        let core = self.problem.solver.require(&required, limits).map_err(stopped)?;
        if core.is_none() {
            guesses.sort_by_key(|&guess| std::cmp::Reverse(self.weight(guess)));
            self.problem.solver.impose(&guesses);
        }
        Ok(core)
    }

    pub fn to_smtlib(&self) -> String {
        let mut stated = self.constraints.clone();
        stated.retain(|&constraint| {
            if self.is_strict { self.is_required(constraint) } else { self.is_stated(constraint) }
        });
        let context = Context::new();
        let mut solver = context.solver();
        let mut goals = String::new();
        for (formula, &constraint) in
            self.problem.solver.formulas(&context, &stated).into_iter().zip(&stated)
        {
            let (rule, address) =
                (&self.problem.rule(constraint).name, self.fact(constraint).address);
            let name = format!("{rule}.{address:x}.{}", constraint.index());
            solver.assert(context.var::<bool>(&name).implies(formula));
            goals += &match self.is_strict {
                true => format!("(assert {name})\n"),
                false => format!("(assert-soft {name} :weight {})\n", self.weight(constraint)),
            };
        }
        let script = solver.to_smtlib();
        format!("{}{goals}(check-sat)\n", script.trim_end().trim_end_matches("(check-sat)"))
    }
}
