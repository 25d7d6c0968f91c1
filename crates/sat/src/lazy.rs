//! Lazy-basic SMT: ask a black-box SAT solver for a model, show it to the theory, and block the
//! part that the theory rejects. The baseline that theory propagation is measured against.

use backsolve_budget::{Budget, Stop};

use crate::theory::Deductions;
use crate::{Backend, ClauseSink, Error, Halt, Lit, Outcome, Search, Theory, TheoryBackend, Var};

pub(crate) struct Lazy {
    backend: Box<dyn Backend>,
    atoms: Vec<Var>,
    rejected_models: u64,
}

impl Lazy {
    pub fn new(backend: Box<dyn Backend>) -> Self {
        Lazy { backend, atoms: Vec::new(), rejected_models: 0 }
    }

    /// Shows the model to the theory, and adds the clauses that it answers with.
    fn theory_accepts(&mut self, theory: &mut dyn Theory, budget: &Budget) -> Result<bool, Stop> {
        let value = |index| if self.backend.value(Lit::from_index(index)) { 1 } else { -1 };
        let mut values: Vec<i8> = (0..2 * self.var_count()).map(value).collect();
        let mut deductions = Deductions::default();
        let mut search = Search { values: &mut values, deductions: &mut deductions, budget };

        theory.backtrack(0);
        let mut verdict = theory.propagate(&mut search);
        if verdict.is_ok() {
            theory.push_level();
            verdict = (self.atoms.iter())
                .map(|atom| atom.lit(self.backend.value(atom.positive())))
                .try_for_each(|lit| theory.assert(lit, &mut search))
                .and_then(|()| theory.propagate(&mut search));
        }
        let is_quiet = |told: &Deductions| told.lemmas.is_empty() && told.new_atoms == 0;
        if verdict.is_ok() && is_quiet(search.deductions) {
            verdict = theory.final_check(&mut search);
        }

        for _ in 0..deductions.new_atoms {
            self.atoms.push(self.backend.new_var());
        }
        deductions.lemmas.iter().for_each(|lemma| self.backend.add_clause(lemma));
        match verdict {
            Ok(()) => Ok(is_quiet(&deductions)),
            Err(Halt::Stop(stop)) => Err(stop),
            Err(Halt::Conflict) => {
                let blocking: Vec<Lit> = deductions.conflict.iter().map(|&lit| !lit).collect();
                self.backend.add_clause(&blocking);
                Ok(false)
            }
        }
    }
}

impl TheoryBackend for Lazy {
    fn mark_atom(&mut self, var: Var) {
        self.atoms.push(var);
    }

    fn solve_with(
        &mut self,
        theory: &mut dyn Theory,
        assumptions: &[Lit],
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        self.atoms.sort_unstable();
        self.atoms.dedup();
        let end = conflict_limit.map(|limit| self.conflicts().saturating_add(limit));
        loop {
            let left = end.map(|end| end.saturating_sub(self.conflicts()));
            let outcome = self.backend.solve(assumptions, left, budget)?;
            if outcome != Outcome::Sat {
                return Ok(outcome);
            }
            match budget.check().and_then(|()| self.theory_accepts(theory, budget)) {
                Ok(true) => return Ok(Outcome::Sat),
                Ok(false) => self.rejected_models += 1,
                Err(stop) => return Ok(Outcome::Unknown(stop)),
            }
            if left == Some(0) {
                return Ok(Outcome::Unknown(Stop::Incomplete));
            }
        }
    }
}

impl ClauseSink for Lazy {
    fn new_var(&mut self) -> Var {
        self.backend.new_var()
    }

    fn var_count(&self) -> usize {
        self.backend.var_count()
    }

    fn add_clause(&mut self, lits: &[Lit]) {
        self.backend.add_clause(lits);
    }

    fn branch_first(&mut self, var: Var) {
        self.backend.branch_first(var);
    }
}

impl Backend for Lazy {
    fn solve(
        &mut self,
        assumptions: &[Lit],
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        self.backend.solve(assumptions, conflict_limit, budget)
    }

    fn value(&self, lit: Lit) -> bool {
        self.backend.value(lit)
    }

    fn failed_assumptions(&self) -> &[Lit] {
        self.backend.failed_assumptions()
    }

    fn conflicts(&self) -> u64 {
        self.backend.conflicts() + self.rejected_models
    }

    fn suggest_phase(&mut self, lit: Lit) {
        self.backend.suggest_phase(lit);
    }
}
