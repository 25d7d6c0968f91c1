//! The interface that every method has.

use backsolve_budget::Stop;
use backsolve_term::{Bits, Term, Terms};

use crate::effort::Effort;
use crate::problem::Problem;

/// What a method works on.
#[derive(Debug)]
pub struct Context<'a> {
    pub terms: &'a mut Terms,
    pub problem: &'a mut Problem,
    pub random: &'a mut fastrand::Rng,
}

/// What a method that ran to its end found.
#[derive(Debug)]
pub enum Finding {
    /// The values of the inputs.
    Sat(Vec<Bits>),
    Unsat,
    /// Easier facts with exactly the same models.
    Facts(Vec<Term>),
    /// No answer, though the method may have left what it learnt in the problem.
    Nothing,
}

pub trait Method: std::fmt::Debug + Send {
    /// The steps that the method deserves before any search, by a quick look at the problem.
    fn share(&self, problem: &Problem) -> u64;

    /// Fails with [`Stop::Incomplete`] if more effort might help.
    fn run(&mut self, context: &mut Context, effort: &mut Effort) -> Result<Finding, Stop>;

    /// The steps that it deserves on a hard problem, even if it had no share before.
    fn long_shot(&self, _: &Problem) -> u64 {
        0
    }

    /// Whether a run goes on from where the last one stopped, so that no effort is wasted.
    fn resumes(&self) -> bool {
        false
    }

    /// The percentage of the search's effort that the method deserves beside it.
    fn percent_of_search(&self, _: &Problem) -> u64 {
        0
    }
}
