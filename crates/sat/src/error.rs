//! What can go wrong, other than running out of budget.

use std::io;
use std::path::{Path, PathBuf};

/// A failure that is no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An external solver is missing, failed, or gave output that cannot be believed.
    #[error("the SAT solver `{command}` {problem}")]
    Command {
        /// The command as the user gave it.
        command: String,
        /// What it did, as the rest of a sentence.
        problem: String,
    },
    /// A DIMACS file or a solver's output is malformed.
    #[error("line {line}: {problem}")]
    Syntax {
        /// Counted from 1.
        line: u64,
        /// What was expected and found.
        problem: String,
    },
    /// A named file could not be read or written.
    #[error("{}: {source}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// A checkpoint cannot be resumed. It is left as it was.
    #[error("the checkpoint {} {problem}", path.display())]
    Checkpoint {
        /// The file.
        path: PathBuf,
        /// What is wrong, as the rest of a sentence.
        problem: String,
    },
    /// A stream could not be read or written.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The request cannot be met as it stands.
    #[error("{0}")]
    Unsupported(String),
    /// One of our own solvers gave a model that does not hold.
    #[error("internal error: the SAT solver's model does not satisfy the problem")]
    WrongModel,
}

impl Error {
    /// Names the file that an operation failed on.
    pub fn in_file(path: &Path) -> impl Fn(io::Error) -> Error {
        move |source| Error::File { path: path.to_owned(), source }
    }
}
