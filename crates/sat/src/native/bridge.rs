//! The core's side of the [`Theory`] contract.
//!
//! The theory hears of new levels and of backtracking only when there is something to ask it, so
//! purely Boolean work costs it nothing. Explanations are fetched when conflict analysis reaches
//! them, and are kept as temporary clauses.

use std::mem;

use backsolve_budget::{Budget, Stop};

use super::propagate::Conflict;
use super::trail::{Cause, Reason};
use super::{Native, Role};
use crate::theory::Deductions;
use crate::{ClauseSink, Halt, Lit, Search, Theory, Var};

/// What one assertion counts for against Boolean work.
const TICKS_PER_ATOM: u64 = 8;

#[derive(Default)]
pub struct Bridge {
    /// Whether the current solve has a theory.
    pub is_connected: bool,
    /// How much of the trail the theory has been told.
    told: usize,
    /// The levels that the theory has open, and how many of those still stand.
    open_levels: usize,
    standing_levels: usize,
    /// Literals that became atoms after the theory was told their part of level 0.
    late_atoms: Vec<Lit>,
    must_propagate: bool,
    deductions: Deductions,
    explanation: Vec<Lit>,
}

impl Bridge {
    pub fn backtrack(&mut self, level: usize, trail_len: usize) {
        self.standing_levels = self.standing_levels.min(level);
        self.told = self.told.min(trail_len);
    }

    pub fn has_lemmas(&self) -> bool {
        !self.deductions.lemmas.is_empty()
    }
}

impl Native {
    pub(super) fn connect_theory(&mut self, is_connected: bool) {
        if self.bridge.is_connected != is_connected {
            self.backtrack(0);
            self.bridge.is_connected = is_connected;
            self.schedule.prefers_scores = is_connected;
            self.refresh_order();
        }
        self.bridge.must_propagate = true;
    }

    pub(super) fn add_atom(&mut self, var: Var) {
        self.backtrack(0);
        self.activate(var.positive());
        let is_new = mem::replace(&mut self.roles[var.index()], Role::Atom) != Role::Atom;
        let lit = var.lit(self.trail.is_true(var.positive()));
        let position = self.trail.assignment(lit).position as usize;
        if is_new && self.trail.is_true(lit) && position < self.bridge.told {
            self.bridge.late_atoms.push(lit);
        }
    }

    /// Brings the theory to the current level.
    pub(super) fn synchronized<'t>(&mut self, theory: &'t mut dyn Theory) -> &'t mut dyn Theory {
        let bridge = &mut self.bridge;
        if bridge.standing_levels < bridge.open_levels {
            theory.backtrack(bridge.standing_levels);
        }
        (bridge.standing_levels..self.trail.level()).for_each(|_| theory.push_level());
        (bridge.open_levels, bridge.standing_levels) = (self.trail.level(), self.trail.level());
        theory
    }

    /// Tells the theory the new atoms, which are all on the current level, and lets it propagate.
    pub(super) fn propagate_theory(
        &mut self,
        theory: &mut dyn Theory,
        budget: &Budget,
    ) -> Result<Option<Conflict>, Stop> {
        let is_atom = |lit: &Lit, roles: &[Role]| roles[lit.var().index()] == Role::Atom;
        let untold = &self.trail.lits[self.bridge.told..];
        self.bridge.told += untold.iter().take_while(|lit| !is_atom(lit, &self.roles)).count();
        if self.bridge.told == self.trail.lits.len() && !self.bridge.must_propagate {
            return Ok(None);
        }
        self.synchronized(theory);
        let Bridge { told, late_atoms, deductions, .. } = &mut self.bridge;
        let mut search = Search { values: &mut self.trail.values, deductions, budget };
        let mut tell = || {
            while let Some(lit) = late_atoms.pop() {
                theory.assert(lit, &mut search)?;
            }
            for lit in &self.trail.lits[*told..] {
                *told += 1;
                if is_atom(lit, &self.roles) {
                    self.ticks += TICKS_PER_ATOM;
                    theory.assert(*lit, &mut search)?;
                }
            }
            theory.propagate(&mut search)
        };
        let verdict = tell();
        self.bridge.must_propagate = false;
        self.absorb(verdict, theory)
    }

    pub(super) fn check_theory(
        &mut self,
        theory: &mut dyn Theory,
        budget: &Budget,
    ) -> Result<Option<Conflict>, Stop> {
        self.synchronized(theory);
        let (values, deductions) = (&mut self.trail.values, &mut self.bridge.deductions);
        let verdict = theory.final_check(&mut Search { values, deductions, budget });
        self.absorb(verdict, theory)
    }

    /// Takes in what the theory said, but for lemmas: they wait until any conflict is resolved.
    fn absorb(
        &mut self,
        verdict: Result<(), Halt>,
        theory: &mut dyn Theory,
    ) -> Result<Option<Conflict>, Stop> {
        for _ in 0..mem::take(&mut self.bridge.deductions.new_atoms) {
            let atom = self.new_var();
            self.roles[atom.index()] = Role::Atom;
        }
        let mut implied = mem::take(&mut self.bridge.deductions.implied);
        for lit in implied.drain(..) {
            self.trail.assign(lit, Reason::THEORY);
            if self.proof.is_some() {
                // A theory that records its lemmas must be asked for each one that the proof uses.
                self.cause_of(lit, theory);
            }
        }
        self.bridge.deductions.implied = implied;
        match verdict {
            Ok(()) => Ok(None),
            Err(Halt::Stop(stop)) => Err(stop),
            Err(Halt::Conflict) => {
                let clause = &mut self.bridge.deductions.conflict;
                clause.iter_mut().for_each(|lit| *lit = !*lit);
                let is_false = clause.iter().all(|&lit| self.trail.is_false(lit));
                assert!(is_false, "a theory's conflict must consist of true atoms");
                let level = clause.iter().map(|&lit| self.trail.level_of(lit)).max();
                let conflict = Conflict::Clause(self.arena.add_temporary(clause));
                self.backtrack(level.unwrap_or(0));
                Ok(Some(conflict))
            }
        }
    }

    pub(super) fn add_lemmas(&mut self) {
        let mut lemmas = mem::take(&mut self.bridge.deductions.lemmas);
        lemmas.iter().for_each(|lemma| self.add_clause(lemma));
        lemmas.clear();
        self.bridge.deductions.lemmas = lemmas;
    }

    /// Why the true literal `lit` holds; never [`Cause::Theory`].
    #[inline]
    pub(super) fn cause_of(&mut self, lit: Lit, theory: &mut dyn Theory) -> Cause {
        if self.trail.assignment(lit).reason == Reason::THEORY {
            self.fetch_explanation(lit, theory);
        }
        self.trail.assignment(lit).reason.cause()
    }

    fn fetch_explanation(&mut self, lit: Lit, theory: &mut dyn Theory) {
        let (clause, trail) = (&mut self.bridge.explanation, &mut self.trail);
        clause.clear();
        theory.explain(lit, clause);
        for atom in clause.iter_mut() {
            let is_earlier = trail.assignment(*atom).position < trail.assignment(lit).position;
            assert!(trail.is_true(*atom) && is_earlier, "an explanation must precede its literal");
            *atom = !*atom;
        }
        clause.push(lit);
        self.ticks += clause.len() as u64;
        let reason = Reason::clause(self.arena.add_temporary(clause));
        trail.assignments[lit.var().index()].reason = reason;
    }
}

/// Stands in where a solve has no theory. It is never called.
pub struct NoTheory;

impl Theory for NoTheory {
    fn push_level(&mut self) {}

    fn backtrack(&mut self, _level: usize) {}

    fn assert(&mut self, _lit: Lit, _search: &mut Search<'_>) -> Result<(), Halt> {
        Ok(())
    }

    fn propagate(&mut self, _search: &mut Search<'_>) -> Result<(), Halt> {
        Ok(())
    }

    fn explain(&mut self, _lit: Lit, _reasons: &mut Vec<Lit>) {}

    fn final_check(&mut self, _search: &mut Search<'_>) -> Result<(), Halt> {
        Ok(())
    }
}
