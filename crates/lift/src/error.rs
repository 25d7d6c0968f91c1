//! Why a file cannot be lifted.

use backsolve_budget::Stop;

/// Why a file cannot be lifted.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It is not a program for a supported system and processor.
    #[error(
        "foreign file: {0}; only linked ELF and PE programs for x86-64, x86 and AArch64 are read"
    )]
    Foreign(String),
    /// It ends before its headers say that it does.
    #[error("truncated file: it has {size} bytes, but its headers describe at least {needed}")]
    Truncated {
        /// The bytes that are there.
        size: u64,
        /// The bytes that should be.
        needed: u64,
    },
    /// Its code is compressed or encrypted.
    #[error("packed file: {0}; unpack it first")]
    Packed(&'static str),
    /// Its headers contradict themselves.
    #[error("damaged file: {0}")]
    Damaged(String),
    /// It is past one of the stated limits.
    #[error("too large: the limit is {0} {1}")]
    TooLarge(u64, &'static str),
    /// The processor's description did not load.
    #[error("internal error in SLEIGH: {0}")]
    Sleigh(#[from] libsla::Error),
    /// The budget ran out.
    #[error("stopped: {0}")]
    Stopped(#[from] Stop),
}

impl From<object::Error> for Error {
    fn from(error: object::Error) -> Self {
        Error::Damaged(error.to_string())
    }
}
