//! Makes a solver that answers once look incremental: keep the clauses, and solve them afresh each
//! time with the assumptions as unit clauses.

use backsolve_budget::{Budget, Stop};

use crate::{Backend, ClauseSink, Cnf, Error, Lit, Outcome, Var};

/// What one run found.
pub struct Run {
    pub outcome: Outcome,
    /// By variable, after `Sat`.
    pub model: Vec<bool>,
    pub conflicts: u64,
}

impl Run {
    pub fn stopped(stop: Stop) -> Run {
        Run { outcome: Outcome::Unknown(stop), model: Vec::new(), conflicts: 0 }
    }
}

/// A solver without memory. Equal problems must give equal searches.
pub trait OneShot: Send {
    /// Solves the clauses of `cnf` together with `units`.
    fn run(
        &mut self,
        cnf: &Cnf,
        units: &[Lit],
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Run, Error>;
}

pub struct Replay<S> {
    solver: S,
    cnf: Cnf,
    assumptions: Vec<Lit>,
    model: Vec<bool>,
    conflicts: u64,
    /// How far an unfinished search of the current problem came.
    unfinished_conflicts: u64,
}

impl<S: OneShot> Replay<S> {
    pub fn new(solver: S) -> Self {
        Replay {
            solver,
            cnf: Cnf::default(),
            assumptions: Vec::new(),
            model: Vec::new(),
            conflicts: 0,
            unfinished_conflicts: 0,
        }
    }
}

impl<S: OneShot> ClauseSink for Replay<S> {
    fn new_var(&mut self) -> Var {
        self.cnf.new_var()
    }

    fn var_count(&self) -> usize {
        self.cnf.var_count()
    }

    fn add_clause(&mut self, lits: &[Lit]) {
        self.unfinished_conflicts = 0;
        self.cnf.add_clause(lits);
    }
}

impl<S: OneShot> Backend for Replay<S> {
    fn solve(
        &mut self,
        assumptions: &[Lit],
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        if self.assumptions != assumptions {
            self.assumptions = assumptions.to_vec();
            self.unfinished_conflicts = 0;
        }
        let replayed = self.unfinished_conflicts;
        let limit = conflict_limit.map(|limit| limit.saturating_add(replayed));
        let run = self.solver.run(&self.cnf, assumptions, limit, budget)?;
        self.conflicts += run.conflicts.saturating_sub(replayed);
        self.unfinished_conflicts = match run.outcome {
            Outcome::Unknown(_) => run.conflicts.max(replayed),
            Outcome::Sat | Outcome::Unsat => 0,
        };
        self.model = run.model;
        Ok(run.outcome)
    }

    fn value(&self, lit: Lit) -> bool {
        lit.holds_in(&self.model)
    }

    fn failed_assumptions(&self) -> &[Lit] {
        &self.assumptions
    }

    fn conflicts(&self) -> u64 {
        self.conflicts
    }
}
