//! What the caller decides about a session, as opposed to the script.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use backsolve_budget::Interrupt;
use backsolve_engine::{Options, Solver};

/// How a [`Session`](super::Session) runs.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The solver's options, until the script changes them.
    pub options: Options,
    /// Whether a client reads each reply and can react to an error. If not, a check that lacks a
    /// rejected assertion answers `unknown`.
    pub interactive: bool,
    /// Whether the script may send its replies to a file.
    pub may_write_files: bool,
    /// Prints the model after each `sat`.
    pub print_model: bool,
    /// Prints every model after each `sat`.
    pub all_models: Option<AllModels>,
    /// Follows values with a comment that shows their bytes as text.
    pub print_text: bool,
    /// Writes all words in binary.
    pub binary_words: bool,
    /// No check runs past this moment.
    pub deadline: Option<Instant>,
    /// Stops the running check, and is cleared after it.
    pub interrupt: Interrupt,
    /// True while a check runs, so that a signal handler knows whether `interrupt` will be heard.
    pub checking: Arc<AtomicBool>,
}

/// Which models to list.
#[derive(Clone, Debug, Default)]
pub struct AllModels {
    /// The names or terms whose values tell models apart. If empty, all declared constants.
    pub over: Vec<String>,
    /// The most to list.
    pub limit: Option<u64>,
}

impl Settings {
    pub(super) fn solver(&self) -> Solver {
        let mut solver = Solver::new(self.options.clone());
        solver.set_interrupt(self.interrupt.clone());
        solver
    }
}
