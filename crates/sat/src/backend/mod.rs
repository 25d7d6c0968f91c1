//! One interface to every SAT solver, and the choice between them.

mod auto;
mod cadical;
mod command;
mod ffi;
mod kissat;
mod one_shot;

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use backsolve_budget::{Budget, Stop};

use crate::{ClauseSink, Error, Lit, Native, Var};
use auto::Auto;
use cadical::Cadical;
use command::External;
use kissat::Kissat;
use one_shot::Replay;

/// The answer of one solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The clauses and assumptions have a model.
    Sat,
    /// They have none.
    Unsat,
    /// The search ended early.
    Unknown(Stop),
}

/// An incremental SAT solver.
pub trait Backend: ClauseSink + Send {
    /// Looks for a model of the clauses in which all `assumptions` hold.
    ///
    /// After `conflict_limit` more conflicts the outcome is `Unknown(Stop::Incomplete)`, and a later
    /// solve goes on from there. Kissat must replay its earlier conflicts to do so, so give it few,
    /// growing limits. An external command knows no limit but the budget.
    fn solve(
        &mut self,
        assumptions: &[Lit],
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Outcome, Error>;

    /// After `Sat` and until the next solve, the value of `lit`. Clauses may be added meanwhile;
    /// variables made since are false.
    fn value(&self, lit: Lit) -> bool;

    /// The [value](Backend::value) of each variable.
    fn model(&self) -> Vec<bool> {
        (0..self.var_count()).map(|index| self.value(Var::from_index(index).positive())).collect()
    }

    /// After `Unsat`, assumptions that suffice for it. Kissat and commands name them all.
    fn failed_assumptions(&self) -> &[Lit];

    /// The conflicts of all solves so far, where the solver tells.
    fn conflicts(&self) -> u64;

    /// Asks for one `Unknown(Stop::Incomplete)` when a query first proves hard, before any costly
    /// work on it; the next solve goes on. False if this solver cannot tell.
    fn pause_when_hard(&mut self) -> bool {
        false
    }

    /// Suggests trying `lit` before its negation. Kissat and commands ignore it.
    fn suggest_phase(&mut self, _lit: Lit) {}
}

/// How to set up a solver.
#[derive(Clone, Debug, Default)]
pub struct Config {
    /// Varies the search. Equal seeds give equal runs.
    pub seed: u64,
    /// The native core branches by Jeroslow–Wang weights, with failed-literal look-ahead.
    pub lookahead: bool,
    /// Writes a DRAT proof here, in text form. It is complete after `Unsat` without assumptions.
    pub proof: Option<PathBuf>,
    /// CaDiCaL's options by its own names, such as `("elim", 0)`.
    pub cadical_options: Vec<(&'static str, i32)>,
    /// Kissat's options by its own names, such as `("sweep", 0)`.
    pub kissat_options: Vec<(&'static str, i32)>,
}

/// Which solver to use.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum BackendChoice {
    /// The native core while the problem is easy; then Kissat, or CaDiCaL for incremental work.
    #[default]
    Auto,
    /// Our own CDCL core.
    Native,
    /// CaDiCaL.
    Cadical,
    /// Kissat, which starts afresh for each solve.
    Kissat,
    /// A program that reads a DIMACS file, with its arguments. No shell sees it.
    Command(String),
}

impl BackendChoice {
    /// Starts an empty solver. Fails if a command is missing or the proof cannot be written.
    pub fn start(&self, config: &Config) -> Result<Box<dyn Backend>, Error> {
        Ok(match self {
            Self::Auto => Box::new(Auto::new(config)?),
            Self::Native => Box::new(Native::new(config)?),
            Self::Cadical => Box::new(Cadical::new(config)?),
            Self::Kissat => Box::new(Replay::new(Kissat::new(config))),
            Self::Command(command) => Box::new(Replay::new(External::new(command, config)?)),
        })
    }
}

impl FromStr for BackendChoice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(match text.trim() {
            "auto" => Self::Auto,
            "native" => Self::Native,
            "cadical" => Self::Cadical,
            "kissat" => Self::Kissat,
            "" => {
                let expected = "expected `auto`, `native`, `cadical`, `kissat` or a command";
                return Err(Error::Unsupported(format!("{expected}, found nothing")));
            }
            command => Self::Command(command.to_owned()),
        })
    }
}

impl fmt::Display for BackendChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Auto => "auto",
            Self::Native => "native",
            Self::Cadical => "cadical",
            Self::Kissat => "kissat",
            Self::Command(command) => command,
        })
    }
}
