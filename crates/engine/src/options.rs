//! Everything that a user can set.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use backsolve_sat::{BackendChoice, Config, TheoryMode};

/// When operators become circuits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Flatten {
    /// Cheap operators at once; wide multiplication and division only when lemmas fail.
    #[default]
    Auto,
    /// Every operator at once.
    Eager,
    /// Only the Boolean skeleton at first; then the cheapest operators that a model violates.
    Incremental,
}

impl FromStr for Flatten {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "auto" => Ok(Flatten::Auto),
            "eager" => Ok(Flatten::Eager),
            "incremental" => Ok(Flatten::Incremental),
            _ => Err(format!("expected `auto`, `eager` or `incremental`, found `{text}`")),
        }
    }
}

/// How a [`Solver`](crate::Solver) works. Only the limits change what it answers.
#[derive(Clone, Debug)]
pub struct Options {
    /// The time for each check.
    pub timeout: Option<Duration>,
    /// The resident memory of the process at which a check gives up.
    pub memory_bytes: Option<u64>,
    /// How many threads a check may use.
    pub threads: usize,
    /// Varies the search. With one thread, equal seeds give equal runs.
    pub seed: u64,
    /// When operators become circuits.
    pub flatten: Flatten,
    /// Whether to work on words before bits.
    pub simplify: bool,
    /// The SAT solver.
    pub sat: BackendChoice,
    /// How closely search and theories work together.
    pub theory_mode: TheoryMode,
    /// Branch by Jeroslow–Wang weights, with failed-literal look-ahead.
    pub lookahead: bool,
    /// Kissat and CaDiCaL search only in their stable mode, which suits problems with models.
    pub expect_model: bool,
    /// After each `unsat`, a DRAT proof goes here, and the clauses that it refutes beside it.
    pub proof: Option<PathBuf>,
    /// The word-level methods to leave out, by name.
    /// The word-level methods to leave out, from [`METHODS`](crate::METHODS).
    pub disabled_methods: Vec<String>,
    /// Decide by trying inputs alone, in place of any search.
    pub simulate: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            timeout: None,
            memory_bytes: None,
            threads: 1,
            seed: 0,
            flatten: Flatten::Auto,
            simplify: true,
            sat: BackendChoice::Auto,
            theory_mode: TheoryMode::Propagate,
            lookahead: false,
            expect_model: false,
            proof: None,
            disabled_methods: Vec::new(),
            simulate: false,
        }
    }
}

impl Options {
    /// Whether work done under one set of options can go on under the other.
    pub(crate) fn same_strategy(&self, other: &Options) -> bool {
        let strategy = |o: &Self| (o.seed, o.flatten, o.simplify, o.theory_mode, o.lookahead);
        strategy(self) == strategy(other) && self.sat == other.sat
    }

    pub(crate) fn sat_config(&self) -> Config {
        let mut config = Config { seed: self.seed, lookahead: self.lookahead, ..Config::default() };
        if self.expect_model {
            config.kissat_options.push(("stable", 2));
            config.cadical_options.push(("stabilizeonly", 1));
        }
        config
    }
}
