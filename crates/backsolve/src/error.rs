//! What can go wrong, and why a check can end without an answer.

use std::fmt;

use backsolve_budget::Stop;
use backsolve_engine as engine;
use backsolve_term::SortError;

use crate::Real;

/// Why a call failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The problem needs something that the solver does not decide.
    #[error("{0}")]
    Unsupported(String),
    /// A text, a width or a format is not valid.
    #[error("{0}")]
    Invalid(String),
    /// A SAT solver could not be run, or its answer is wrong.
    #[error("{0}")]
    SatSolver(String),
    /// No solution is best for a real objective: it approaches this value, or else is unbounded.
    #[error("no solution is best for the objective")]
    NoOptimum(Option<Real>),
    /// A limit ended the work.
    #[error("undecided: {0}")]
    Undecided(Reason),
    /// A fault in Backsolve, caught by its own checks.
    #[error("{0}")]
    Internal(String),
}

impl Error {
    pub(crate) fn from_engine(error: engine::Error) -> Error {
        let message = error.to_string();
        match error {
            engine::Error::Unsupported(_) => Error::Unsupported(message),
            engine::Error::Backend(_) => Error::SatSolver(message),
            engine::Error::Stopped(stop) => Error::Undecided(Reason::from_stop(stop)),
            _ => Error::Internal(message),
        }
    }

    pub(crate) fn from_sort(error: SortError) -> Error {
        Error::Invalid(error.to_string())
    }
}

/// Why work ended before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit passed.
    Timeout,
    /// The process reached the memory limit.
    Memory,
    /// The [`Interrupt`](crate::Interrupt) was raised.
    Interrupted,
    /// The solver gave up.
    Incomplete,
}

impl Reason {
    pub(crate) fn from_stop(stop: Stop) -> Reason {
        match stop {
            Stop::Timeout => Reason::Timeout,
            Stop::Memory => Reason::Memory,
            Stop::Interrupted => Reason::Interrupted,
            _ => Reason::Incomplete,
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Reason::Timeout => "the time limit passed",
            Reason::Memory => "the memory limit was reached",
            Reason::Interrupted => "interrupted",
            Reason::Incomplete => "the solver gave up",
        })
    }
}
