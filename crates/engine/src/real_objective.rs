//! The least or greatest value of a real term (Sebastiani and Tomasi, 2012): the simplex finds the
//! best value that the last model's atoms allow, and the search is then asked for a better one.

use backsolve_budget::Budget;
use backsolve_term::{Op, RBig, Sort, Term};
use backsolve_theory::Supremum;

use crate::check::Route;
use crate::outcome::Failure;
use crate::{Direction, Error, Goal, Objective, Solver};

/// Why no model is best for a real objective.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoOptimum {
    /// Some model beats any given number.
    Unbounded,
    /// Models come as close to this value as one likes, but none has it.
    Approached(RBig),
}

impl Solver {
    /// After `Sat`, says if an objective has no optimum. The model is then not best for it, and
    /// the later goals were optimised as if it were not there.
    pub fn no_optimum(&self, objective: &Objective) -> Option<&NoOptimum> {
        let is_asked = |&&(position, _): &&(usize, _)| {
            self.goals().get(position) == Some(&Goal::Objective(*objective))
        };
        self.goals.without_optimum.iter().find(is_asked).map(|(_, why)| why)
    }

    /// Makes the last model the best of those of `optimal`, and extends `optimal` to hold only in
    /// such models; or says why none is best.
    pub(crate) fn optimize_real(
        &mut self,
        Objective { term, direction, .. }: Objective,
        optimal: &mut Vec<Term>,
        budget: &Budget,
    ) -> Result<Option<NoOptimum>, Failure> {
        // A variable of its own, which no simplification can take away.
        let sign = if direction == Direction::Maximize { RBig::ONE } else { RBig::NEG_ONE };
        let terms = self.terms_mut();
        let (gain, factor) = (terms.variable("@gain", Sort::Real), terms.constant(sign.clone()));
        let signed = terms.make(Op::RealMul, &[factor, term]);
        let link = terms.make(Op::Eq, &[gain, signed]);
        let (known, mut best) = (optimal.len(), None);
        optimal.extend([link, Term::TRUE]);

        while best != Some(Supremum::Unbounded) && self.solve(optimal, Route::Probe, budget)? {
            let search =
                self.derived.as_mut().and_then(|derived| derived.incremental.last_search());
            let job = &self.workshop.job(budget);
            best = Some(search.expect("a search that found a model").maximize(job, gain)?);
            optimal[known + 1] = match &best {
                Some(Supremum::Attained(value)) => self.compare(gain, Op::RealGt, value),
                Some(Supremum::Approached(value)) => self.compare(gain, Op::RealGe, value),
                _ => Term::TRUE,
            };
        }
        optimal.truncate(known);
        match best.expect("a model to start from") {
            Supremum::Unbounded => Ok(Some(NoOptimum::Unbounded)),
            Supremum::Approached(value) => Ok(Some(NoOptimum::Approached(sign * value))),
            Supremum::Attained(value) => {
                optimal.push(self.compare(signed, Op::RealGe, &value));
                match self.solve(optimal, Route::Probe, budget)? {
                    true => Ok(None),
                    false => Err(Error::Internal("an optimum has no model".into()).into()),
                }
            }
        }
    }

    fn compare(&mut self, term: Term, op: Op, value: &RBig) -> Term {
        let value = self.terms_mut().constant(value.clone());
        self.terms_mut().make(op, &[term, value])
    }
}
