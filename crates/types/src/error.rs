//! Why no types came out.

/// Why no types came out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The binary is truncated, packed, foreign, damaged or too large. The text says which.
    #[error("{0}")]
    Binary(String),
    /// A file of rules or hints is wrong.
    #[error("{file}:{line}: {message}")]
    #[non_exhaustive]
    Source {
        /// The name that the file was given under.
        file: String,
        /// The line, counted from 1.
        line: usize,
        /// What is wrong.
        message: String,
    },
    /// The binary has no function with this name or address.
    #[error("no function `{0}` in the binary")]
    NoSuchFunction(String),
    /// Nothing was to be relaxed, and the constraints contradict each other. The text lists one
    /// minimal core, as addresses and disassembly.
    #[error("no typing satisfies every constraint; these contradict each other:\n{0}")]
    Contradiction(String),
    /// The time ran out, or the solver gave up.
    #[error("stopped: {0}")]
    Stopped(String),
}

impl From<backsolve_lift::Error> for Error {
    fn from(error: backsolve_lift::Error) -> Self {
        match error {
            backsolve_lift::Error::Stopped(stop) => stopped(stop),
            other => Error::Binary(other.to_string()),
        }
    }
}

pub(crate) fn stopped(reason: impl ToString) -> Error {
    Error::Stopped(reason.to_string())
}
