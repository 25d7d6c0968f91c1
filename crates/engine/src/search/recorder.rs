//! A search modulo theories that keeps a copy of the clauses that it is given, for a proof.

use std::sync::{Arc, Mutex};

use backsolve_budget::Budget;
use backsolve_sat::{Backend, ClauseSink, Cnf, Error, Lit, Outcome, Theory, TheoryBackend, Var};

pub(super) struct Recorder {
    pub backend: Box<dyn TheoryBackend>,
    pub copy: Arc<Mutex<Cnf>>,
}

impl ClauseSink for Recorder {
    fn new_var(&mut self) -> Var {
        self.backend.new_var()
    }

    fn var_count(&self) -> usize {
        self.backend.var_count()
    }

    fn add_clause(&mut self, lits: &[Lit]) {
        self.backend.add_clause(lits);
        self.copy.lock().expect("no panic so far").add_clause(lits);
    }
}

impl Backend for Recorder {
    fn solve(
        &mut self,
        assumed: &[Lit],
        limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        self.backend.solve(assumed, limit, budget)
    }

    fn value(&self, lit: Lit) -> bool {
        self.backend.value(lit)
    }

    fn failed_assumptions(&self) -> &[Lit] {
        self.backend.failed_assumptions()
    }

    fn conflicts(&self) -> u64 {
        self.backend.conflicts()
    }
}

impl TheoryBackend for Recorder {
    fn mark_atom(&mut self, var: Var) {
        self.backend.mark_atom(var);
    }

    fn solve_with(
        &mut self,
        theory: &mut dyn Theory,
        assumed: &[Lit],
        limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        self.backend.solve_with(theory, assumed, limit, budget)
    }
}
