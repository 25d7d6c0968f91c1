//! How the command ends when it cannot do its job.

use std::fmt::Display;
use std::io::{self, Write};

/// Why the command failed.
#[derive(Debug)]
pub enum Failure {
    /// The call was wrong: exit status 2.
    Usage(String),
    /// The work failed: exit status 1.
    Failed(String),
    /// Whoever read the output has seen enough, which is no error.
    OutputClosed,
}

impl Failure {
    pub fn usage(cause: impl Display) -> Failure {
        Failure::Usage(cause.to_string())
    }

    pub fn failed(cause: impl Display) -> Failure {
        Failure::Failed(cause.to_string())
    }

    /// Naming a file that is not there is a wrong call. What is wrong inside one is not.
    pub fn unopened(error: io::Error) -> Failure {
        use io::ErrorKind::{IsADirectory, NotADirectory, NotFound, PermissionDenied};
        match error.kind() {
            NotFound | PermissionDenied | IsADirectory | NotADirectory => Failure::usage(error),
            _ => Failure::failed(error),
        }
    }

    /// Tells the user, and returns the exit status.
    pub fn report(self) -> u8 {
        let (status, message) = match self {
            Failure::Usage(message) => (2, message),
            Failure::Failed(message) => (1, message),
            Failure::OutputClosed => return 0,
        };
        warn(message);
        status
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::OutputClosed,
            _ => Failure::failed(error),
        }
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn warn(message: impl Display) {
    _ = writeln!(io::stderr(), "backsolve: {message}");
}
