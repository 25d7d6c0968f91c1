//! What a check ends in.

use backsolve_budget::Stop;
use backsolve_term::Model;

/// The answer to a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// There is a model, and the assertions were evaluated under it.
    Sat,
    /// There is none.
    Unsat,
    /// The check ended early.
    Unknown(Stop),
}

/// Why there is no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The problem holds something that the solver does not decide.
    #[error("unsupported: {0}")]
    Unsupported(String),
    /// The SAT solver could not be run.
    #[error(transparent)]
    Backend(#[from] backsolve_sat::Error),
    /// A limit ended work that is no check.
    #[error("stopped early: {0}")]
    Stopped(Stop),
    /// The solver caught a fault of its own.
    #[error("internal error: {0}")]
    Internal(String),
}

/// Totals over all checks of one solver.
#[derive(Clone, Debug, Default, serde::Serialize)]
pub struct Statistics {
    /// Checks.
    pub checks: u64,
    /// Their time.
    pub seconds: f64,
    /// The part of it that went to the algebraic methods and the simulator.
    pub method_seconds: f64,
    /// What decided the last one.
    pub decided_by: &'static str,
    /// Checks that the previous model satisfied.
    pub reused_models: u64,
    /// Independent groups of constraints that were solved.
    pub groups: u64,
    /// Gates built.
    pub gates: u64,
    /// Multipliers among them.
    pub multipliers: u64,
    /// Dividers among them.
    pub dividers: u64,
    /// SAT variables.
    pub variables: u64,
    /// Clauses given to SAT solvers.
    pub clauses: u64,
    /// Their conflicts.
    pub conflicts: u64,
    /// Candidate models that were refuted by lemmas or circuits.
    pub refinements: u64,
    /// Those lemmas.
    pub lemmas: u64,
}

/// What a strategy found out about facts under assumptions.
#[derive(Debug)]
pub(crate) enum Verdict {
    Sat(Model),
    /// With the positions of assumptions that suffice.
    Unsat(Vec<usize>),
}

/// Why a strategy has no verdict.
#[derive(Debug)]
pub(crate) enum Failure {
    Stop(Stop),
    Error(Error),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Failure::Stop(stop)
    }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Failure::Error(error.into())
    }
}

impl Failure {
    /// A limit is an outcome like any other; the rest are errors.
    pub fn into_stop(self) -> Result<Stop, Error> {
        match self {
            Failure::Stop(stop) => Ok(stop),
            Failure::Error(error) => Err(error),
        }
    }

    /// For work that has no way to say `unknown`.
    pub fn into_error(self) -> Error {
        match self {
            Failure::Stop(stop) => Error::Stopped(stop),
            Failure::Error(error) => error,
        }
    }
}

/// The answer for a search that says whether it found a model.
pub(crate) fn answer(found: Result<bool, Failure>) -> Result<Answer, Error> {
    match found {
        Ok(found) => Ok(if found { Answer::Sat } else { Answer::Unsat }),
        Err(failure) => failure.into_stop().map(Answer::Unknown),
    }
}
