//! The default choice: the native core decides easy queries before the others have even started.
//! The first query that it finds hard goes to Kissat if it looks like the only one, and otherwise
//! to CaDiCaL, which then stays.

use backsolve_budget::{Budget, Stop};

use crate::{Backend, BackendChoice, ClauseSink, Cnf, Config, Error, Lit, Native, Outcome, Var};

/// The native core's effort for one query: this much, and some more for each literal, since the
/// others take that long to get going on a large problem.
const NATIVE_TICKS: u64 = if cfg!(test) { 300 } else { 4_000_000 };
const NATIVE_TICKS_PER_LITERAL: u64 = if cfg!(test) { 0 } else { 100 };
const MAX_NATIVE_TICKS: u64 = 60_000_000;

enum Stage {
    Native(Box<Native>),
    Kissat(Box<dyn Backend>),
    Cadical(Box<dyn Backend>),
}

pub struct Auto {
    stage: Stage,
    config: Config,
    /// What a later stage starts from.
    cnf: Cnf,
    phases: Vec<Lit>,
    has_answered: bool,
    /// Where the native core's effort ends, for a query that is under way.
    tick_limit: Option<u64>,
    earlier_conflicts: u64,
    pauses_when_hard: bool,
}

impl Auto {
    pub fn new(config: &Config) -> Result<Self, Error> {
        Ok(Auto {
            stage: Stage::Native(Box::new(Native::new(config)?)),
            config: config.clone(),
            cnf: Cnf::default(),
            phases: Vec::new(),
            has_answered: false,
            tick_limit: None,
            earlier_conflicts: 0,
            pauses_when_hard: false,
        })
    }

    fn current(&self) -> &dyn Backend {
        match &self.stage {
            Stage::Native(native) => native.as_ref(),
            Stage::Kissat(backend) | Stage::Cadical(backend) => backend.as_ref(),
        }
    }

    fn current_mut(&mut self) -> &mut dyn Backend {
        match &mut self.stage {
            Stage::Native(native) => native.as_mut(),
            Stage::Kissat(backend) | Stage::Cadical(backend) => backend.as_mut(),
        }
    }

    fn hand_over(
        &mut self,
        is_incremental: bool,
        budget: &Budget,
    ) -> Result<Result<(), Stop>, Error> {
        let choice = if is_incremental { BackendChoice::Cadical } else { BackendChoice::Kissat };
        let mut backend = choice.start(&self.config)?;
        if let Err(stop) = self.cnf.load_into(backend.as_mut(), budget) {
            return Ok(Err(stop));
        }
        self.phases.iter().for_each(|&lit| backend.suggest_phase(lit));
        self.earlier_conflicts = self.conflicts();
        self.stage = if is_incremental {
            self.cnf = Cnf::default();
            Stage::Cadical(backend)
        } else {
            Stage::Kissat(backend)
        };
        Ok(Ok(()))
    }

    fn may_hand_over(&self) -> bool {
        !matches!(self.stage, Stage::Cadical(_))
    }
}

impl ClauseSink for Auto {
    fn new_var(&mut self) -> Var {
        self.cnf.new_var();
        self.current_mut().new_var()
    }

    fn var_count(&self) -> usize {
        self.current().var_count()
    }

    fn add_clause(&mut self, lits: &[Lit]) {
        if self.may_hand_over() {
            self.cnf.add_clause(lits);
        }
        self.current_mut().add_clause(lits);
    }

    fn branch_first(&mut self, var: Var) {
        self.cnf.branch_first(var);
        self.current_mut().branch_first(var);
    }
}

impl Backend for Auto {
    fn solve(
        &mut self,
        assumptions: &[Lit],
        mut conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        // Kissat would have to start again after a conflict limit.
        let is_incremental =
            self.has_answered || !assumptions.is_empty() || conflict_limit.is_some();
        let must_hand_over = match &mut self.stage {
            // Only the native core knows these ways to branch.
            Stage::Native(native)
                if self.config.lookahead || !self.cnf.branching_order().is_empty() =>
            {
                native.set_tick_limit(None);
                false
            }
            Stage::Native(native) => {
                let literals = self.cnf.clauses().literal_count() as u64;
                let effort =
                    NATIVE_TICKS + (NATIVE_TICKS_PER_LITERAL * literals).min(MAX_NATIVE_TICKS);
                // Many easy rounds of refinement add up to a hard query.
                if native.ticks() > effort && std::mem::take(&mut self.pauses_when_hard) {
                    return Ok(Outcome::Unknown(Stop::Incomplete));
                }
                let tick_limit = self.tick_limit.take().unwrap_or(native.ticks() + effort);
                native.set_tick_limit(Some(tick_limit));
                let before = native.conflicts();
                let outcome = native.solve(assumptions, conflict_limit, budget)?;
                if outcome != Outcome::Unknown(Stop::Incomplete) {
                    self.has_answered = true;
                    return Ok(outcome);
                }
                if native.ticks() <= tick_limit || std::mem::take(&mut self.pauses_when_hard) {
                    self.tick_limit = Some(tick_limit);
                    return Ok(outcome);
                }
                let spent = native.conflicts() - before;
                conflict_limit = conflict_limit.map(|limit| limit.saturating_sub(spent));
                true
            }
            Stage::Kissat(_) => is_incremental,
            Stage::Cadical(_) => false,
        };
        if must_hand_over && let Err(stop) = self.hand_over(is_incremental, budget)? {
            return Ok(Outcome::Unknown(stop));
        }
        self.has_answered = true;
        self.current_mut().solve(assumptions, conflict_limit, budget)
    }

    fn value(&self, lit: Lit) -> bool {
        self.current().value(lit)
    }

    fn failed_assumptions(&self) -> &[Lit] {
        self.current().failed_assumptions()
    }

    fn conflicts(&self) -> u64 {
        self.earlier_conflicts + self.current().conflicts()
    }

    fn pause_when_hard(&mut self) -> bool {
        self.pauses_when_hard = true;
        true
    }

    fn suggest_phase(&mut self, lit: Lit) {
        if self.may_hand_over() {
            self.phases.push(lit);
        }
        self.current_mut().suggest_phase(lit);
    }
}
