//! How a solver works, and when it stops.

use std::time::Duration;

use backsolve_engine as engine;
use backsolve_sat::BackendChoice;

/// Settings for a [`Solver`](crate::Solver). The default has no limits and one thread.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) engine: engine::Options,
    pub(crate) interrupt: Option<Interrupt>,
}

/// When words become clauses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flatten {
    /// Cheap operators at once, costly ones when a candidate model needs them.
    #[default]
    Auto,
    /// Everything at once.
    Eager,
    /// The Boolean skeleton first, then the cheapest violated constraints.
    Incremental,
}

/// Which SAT solver searches.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SatSolver {
    /// Chosen by the problem.
    #[default]
    Auto,
    /// Backsolve's own, which alone obeys a branching order.
    Native,
    /// CaDiCaL.
    Cadical,
    /// Kissat.
    Kissat,
    /// A program that reads DIMACS, with its arguments. No shell sees it.
    Command(String),
}

/// How the theories of trees, reals and functions work with the SAT solver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TheoryMode {
    /// They propagate during the search.
    #[default]
    Propagate,
    /// They only check whole assignments.
    Lazy,
}

/// A flag that stops solvers from another thread. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(pub(crate) backsolve_budget::Interrupt);

impl Interrupt {
    /// A flag that is not raised.
    pub fn new() -> Interrupt {
        Interrupt::default()
    }

    /// Ends the running check, and every later one until [`clear`](Interrupt::clear).
    pub fn raise(&self) {
        self.0.raise();
    }

    /// Lets later checks run.
    pub fn clear(&self) {
        self.0.clear();
    }

    /// Whether it is raised.
    pub fn is_raised(&self) -> bool {
        self.0.is_raised()
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Options {
        Options::default()
    }

    /// Ends each check after this long.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.engine.timeout = Some(timeout);
        self
    }

    /// Ends a check once the process holds this many bytes.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.engine.memory_bytes = Some(bytes);
        self
    }

    /// Ends a check when the flag is raised.
    pub fn interrupt(mut self, interrupt: Interrupt) -> Self {
        self.interrupt = Some(interrupt);
        self
    }

    /// How many threads a check may use.
    pub fn threads(mut self, threads: usize) -> Self {
        self.engine.threads = threads.max(1);
        self
    }

    /// Varies the search. With one thread, equal seeds give equal runs.
    pub fn seed(mut self, seed: u64) -> Self {
        self.engine.seed = seed;
        self
    }

    /// Whether to simplify at the level of words first. On by default.
    pub fn simplify(mut self, simplify: bool) -> Self {
        self.engine.simplify = simplify;
        self
    }

    /// Whether to try the word-level methods, such as linear algebra and simulation, beside the SAT
    /// solver. On by default.
    pub fn word_methods(mut self, enabled: bool) -> Self {
        let disabled = engine::METHODS.iter().filter(|_| !enabled);
        self.engine.disabled_methods = disabled.map(|&name| name.into()).collect();
        self
    }

    /// Whether to decide by trying inputs alone, in place of any search. Only words are supported.
    pub fn simulate(mut self, simulate: bool) -> Self {
        self.engine.simulate = simulate;
        self
    }

    /// When words become clauses.
    pub fn flatten(mut self, flatten: Flatten) -> Self {
        self.engine.flatten = match flatten {
            Flatten::Auto => engine::Flatten::Auto,
            Flatten::Eager => engine::Flatten::Eager,
            Flatten::Incremental => engine::Flatten::Incremental,
        };
        self
    }

    /// Which SAT solver searches.
    pub fn sat(mut self, sat: SatSolver) -> Self {
        self.engine.sat = match sat {
            SatSolver::Auto => BackendChoice::Auto,
            SatSolver::Native => BackendChoice::Native,
            SatSolver::Cadical => BackendChoice::Cadical,
            SatSolver::Kissat => BackendChoice::Kissat,
            SatSolver::Command(command) => BackendChoice::Command(command),
        };
        self
    }

    /// How the theories work with the SAT solver.
    pub fn theory_mode(mut self, mode: TheoryMode) -> Self {
        self.engine.theory_mode = match mode {
            TheoryMode::Propagate => backsolve_sat::TheoryMode::Propagate,
            TheoryMode::Lazy => backsolve_sat::TheoryMode::Lazy,
        };
        self
    }

    /// Whether to tune Kissat and CaDiCaL for finding a model, at the cost of slower refutations.
    pub fn expect_model(mut self, expect: bool) -> Self {
        self.engine.expect_model = expect;
        self
    }

    /// Whether the native SAT solver branches by Jeroslow–Wang weights with look-ahead.
    pub fn lookahead(mut self, lookahead: bool) -> Self {
        self.engine.lookahead = lookahead;
        self
    }
}
