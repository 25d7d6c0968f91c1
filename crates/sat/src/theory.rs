//! The contract between a SAT search and a theory.
//!
//! Some variables are *atoms*: they stand for facts of the theory. At each decision level the
//! search runs unit propagation, [asserts](Theory::assert) the atoms that got a value, and lets the
//! theory [propagate](Theory::propagate), until neither has anything new. Only then does it
//! [open the next level](Theory::push_level). A conflict is always followed by a
//! [backtrack](Theory::backtrack) to below the current level, or by `Unsat` for good.

use std::str::FromStr;

use backsolve_budget::{Budget, Stop};

use crate::lazy::Lazy;
use crate::{Backend, BackendChoice, ClauseList, Config, Error, Lit, Native, Outcome, Var};

/// A decision procedure for conjunctions of atoms.
pub trait Theory {
    /// Opens a decision level. The first call opens level 1; what is asserted at level 0 stays.
    fn push_level(&mut self);

    /// Forgets all that happened above `level`. Does nothing if no higher level is open.
    fn backtrack(&mut self, level: usize);

    /// The atom `lit` now holds. Atoms that the theory itself implied come back here too.
    fn assert(&mut self, lit: Lit, search: &mut Search<'_>) -> Result<(), Halt>;

    /// Checks what was asserted and implies what follows. Called after each batch of assertions,
    /// and at the start of a solve. It may leave costly checks to [`Theory::final_check`].
    fn propagate(&mut self, search: &mut Search<'_>) -> Result<(), Halt>;

    /// Appends true atoms that entail `lit`, which [`Search::imply`] accepted at a level that is
    /// still open. Each of them must have been true *before* that call.
    fn explain(&mut self, lit: Lit, reasons: &mut Vec<Lit>);

    /// Every variable has a value. Returning `Ok` without a new lemma or atom accepts them: the
    /// answer is `Sat`, and the theory is left as it is so that its model can be read.
    fn final_check(&mut self, search: &mut Search<'_>) -> Result<(), Halt>;

    /// The value that the search should try first for `atom`, if the theory cares.
    fn phase(&mut self, _atom: Var) -> Option<bool> {
        None
    }
}

/// Why a theory cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The atoms given to [`Search::conflict`] cannot hold together.
    Conflict,
    /// The budget ended. A later solve calls [`Theory::propagate`] again.
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

/// What a theory told the search during one round of calls.
#[derive(Debug, Default)]
pub(crate) struct Deductions {
    pub implied: Vec<Lit>,
    pub conflict: Vec<Lit>,
    pub lemmas: ClauseList,
    pub new_atoms: usize,
}

/// A theory's view of the search, and its way to talk back.
#[derive(Debug)]
pub struct Search<'a> {
    /// By literal: 1 is true, -1 false, 0 open.
    pub(crate) values: &'a mut [i8],
    pub(crate) deductions: &'a mut Deductions,
    pub(crate) budget: &'a Budget,
}

impl<'a> Search<'a> {
    /// The value of `lit`. The search may know it before the theory is told.
    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values.get(lit.index()).filter(|&&value| value != 0).map(|&value| value > 0)
    }

    /// Makes the atom `lit` true if it is open, and says whether it did: if so, be ready to
    /// [explain](Theory::explain) it. If `lit` is false already, the theory is or was told so by
    /// [`Theory::assert`], and must report the conflict itself. An atom made in this round
    /// cannot be implied yet.
    #[inline]
    pub fn imply(&mut self, lit: Lit) -> bool {
        let is_open = self.values.get(lit.index()) == Some(&0);
        if is_open {
            self.values[lit.index()] = 1;
            self.values[(!lit).index()] = -1;
            self.deductions.implied.push(lit);
        }
        is_open
    }

    /// Reports true atoms that cannot hold together; repeats are fine. Return the result as `Err`.
    #[must_use]
    pub fn conflict(&mut self, true_atoms: impl IntoIterator<Item = Lit>) -> Halt {
        self.deductions.conflict.clear();
        self.deductions.conflict.extend(true_atoms);
        Halt::Conflict
    }

    /// A fresh atom, for use in lemmas. It outlives backtracking.
    pub fn new_atom(&mut self) -> Var {
        self.deductions.new_atoms += 1;
        Var::from_index(self.values.len() / 2 + self.deductions.new_atoms - 1)
    }

    /// Adds, for good, a clause that is valid in the theory, whatever its literals' values now.
    /// It is kept even if this call ends in a conflict.
    pub fn add_lemma(&mut self, clause: &[Lit]) {
        self.deductions.lemmas.push(clause);
    }

    /// The limits of this solve.
    pub fn budget(&self) -> &'a Budget {
        self.budget
    }
}

/// A SAT solver that can search modulo a theory. Give it the same theory every time.
pub trait TheoryBackend: Backend {
    /// Makes `var` an atom, even if it is in use. The next solve then starts at level 0, so a
    /// theory may backtrack itself to level 0 to take in new atoms.
    fn mark_atom(&mut self, var: Var);

    /// As [`Backend::solve`], where the atoms' values must also satisfy `theory`.
    fn solve_with(
        &mut self,
        theory: &mut dyn Theory,
        assumptions: &[Lit],
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Outcome, Error>;
}

/// How closely search and theory work together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TheoryMode {
    /// The theory follows each assignment, and its deductions steer the search.
    #[default]
    Propagate,
    /// Lazy-basic: the theory sees only whole models of a black-box SAT solver.
    Lazy,
}

impl TheoryMode {
    /// Starts a solver. Only the native core can propagate, so any other `choice` runs lazily.
    pub fn start(
        self,
        choice: &BackendChoice,
        config: &Config,
    ) -> Result<Box<dyn TheoryBackend>, Error> {
        Ok(match (self, choice) {
            (TheoryMode::Propagate, BackendChoice::Auto | BackendChoice::Native) => {
                Box::new(Native::new(config)?)
            }
            _ => Box::new(Lazy::new(choice.start(config)?)),
        })
    }
}

impl FromStr for TheoryMode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "propagate" => Ok(TheoryMode::Propagate),
            "lazy" => Ok(TheoryMode::Lazy),
            _ => Err(Error::Unsupported(format!("expected `propagate` or `lazy`, found `{text}`"))),
        }
    }
}
