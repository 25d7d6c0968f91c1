//! How to recover types.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use backsolve_budget::Interrupt;

use crate::language::Source;

type Progress = dyn Fn(&str, f64) + Send + Sync;

/// How to recover types. The default uses the built-in rules, all cores and no time limit.
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) sources: Vec<Source>,
    pub(crate) function: Option<String>,
    pub(crate) strict: bool,
    pub(crate) conflicts: bool,
    pub(crate) threads: usize,
    pub(crate) timeout: Option<Duration>,
    pub(crate) interrupt: Interrupt,
    progress: Option<Arc<Progress>>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file that replaces or extends the typing rules and the library prototypes. `name` is
    /// for messages. The contents may be UTF-8, UTF-16 or any other extension of ASCII.
    pub fn rules(self, name: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.source(Source { name: name.into(), bytes: contents.into(), is_hints: false })
    }

    /// Adds a file of what is known about this binary, as [`rules`](Self::rules) does.
    pub fn hints(self, name: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.source(Source { name: name.into(), bytes: contents.into(), is_hints: true })
    }

    fn source(mut self, source: Source) -> Self {
        self.sources.push(source);
        self
    }

    /// Reports only the function with this name or hexadecimal address, and the types that it
    /// reaches. The whole program still informs them.
    pub fn function(mut self, name_or_address: &str) -> Self {
        self.function = Some(name_or_address.into());
        self
    }

    /// Relaxes nothing, and fails with [`Error::Contradiction`](crate::Error) if it would have to.
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Lists each relaxed constraint in the output, with the instructions that contradict it.
    pub fn conflicts(mut self, conflicts: bool) -> Self {
        self.conflicts = conflicts;
        self
    }

    /// Uses this many threads, or all cores for 0. The result is the same for any number.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Gives up after this long.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Gives up when the flag is raised. For the Python package: the flag's type is internal.
    #[doc(hidden)]
    pub fn interrupt(mut self, interrupt: Interrupt) -> Self {
        self.interrupt = interrupt;
        self
    }

    /// Calls `report` as each stage begins, with its name and roughly the share that is done.
    pub fn progress(mut self, report: impl Fn(&str, f64) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(report));
        self
    }

    pub(crate) fn report(&self, stage: &str, share: f64) {
        if let Some(report) = &self.progress {
            report(stage, share);
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("function", &self.function)
            .field("strict", &self.strict)
            .finish_non_exhaustive()
    }
}
