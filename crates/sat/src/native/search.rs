//! The main loop: deduce; then learn from the conflict, or assume, or decide.

use backsolve_budget::{Budget, Stop};

use super::Native;
use super::propagate::Conflict;
use crate::{Error, Lit, Outcome, Theory};

/// The budget is consulted after this much work, well under a millisecond.
const TICKS_PER_BUDGET_CHECK: u64 = 1 << 13;

impl Native {
    pub(super) fn run(
        &mut self,
        theory: &mut dyn Theory,
        assumptions: &[Lit],
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        self.failed.clear();
        self.set_assumptions(assumptions);
        self.start_schedule();
        let end = conflict_limit.map_or(u64::MAX, |limit| self.conflicts.saturating_add(limit));
        let result = self.search(theory, end, budget);
        self.schedule.is_unfinished = result.is_err();
        if result == Ok(Outcome::Sat) {
            self.model.clone_from(&self.trail.values);
            self.eliminated.complete(&mut self.model);
        }
        if let Some(proof) = &mut self.proof {
            if self.is_unsat {
                proof.add(&[]);
            }
            proof.flush()?;
        }
        Ok(result.unwrap_or_else(Outcome::Unknown))
    }

    /// Assumption `i` has level `i + 1`, so the trail stays as far as the assumptions do.
    fn set_assumptions(&mut self, assumptions: &[Lit]) {
        if self.assumptions != assumptions {
            let pairs = self.assumptions.iter().zip(assumptions);
            let shared = pairs.take_while(|(old, new)| old == new).count();
            self.backtrack(shared);
            self.assumptions.truncate(shared);
            self.assumptions.extend(&assumptions[shared..]);
            assumptions[shared..].iter().for_each(|lit| self.freeze(lit.var()));
        }
    }

    fn search(
        &mut self,
        theory: &mut dyn Theory,
        end: u64,
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        let mut next_check = 0;
        let mut needs_maintenance = false;
        while !self.is_unsat {
            self.ticks += 1;
            if self.ticks >= next_check {
                next_check = self.ticks + TICKS_PER_BUDGET_CHECK;
                self.check_limits(budget)?;
            }
            let conflict = if let Some(conflict) = self.deduce(theory, budget)? {
                Some(conflict)
            } else if self.is_unsat {
                break;
            } else if self.arena.is_mostly_garbage() {
                self.collect_garbage();
                None
            } else if needs_maintenance && !self.is_fully_assigned() {
                needs_maintenance = self.maintain(budget)?;
                None
            } else if let Some(&assumption) = self.assumptions.get(self.trail.level()) {
                if !self.assume(assumption, theory) {
                    break;
                }
                None
            } else if !self.is_fully_assigned() {
                self.branch(theory, budget)?
            } else if !self.bridge.is_connected {
                return self.accept();
            } else {
                let conflict = self.check_theory(theory, budget)?;
                if conflict.is_none() && self.is_fully_assigned() && !self.bridge.has_lemmas() {
                    return self.accept();
                }
                conflict
            };
            if let Some(conflict) = conflict {
                self.learn(conflict, theory);
                needs_maintenance = true;
                let is_tired = self.schedule.tick_limit.is_some_and(|limit| self.ticks > limit);
                if !self.is_unsat && (self.conflicts >= end || is_tired) {
                    return Err(Stop::Incomplete);
                }
            }
        }
        Ok(Outcome::Unsat)
    }

    fn check_limits(&self, budget: &Budget) -> Result<(), Stop> {
        if self.arena.is_full() {
            Err(Stop::Memory)
        } else if self.proof.as_ref().is_some_and(|proof| proof.has_failed()) {
            Err(Stop::Incomplete)
        } else {
            budget.check()
        }
    }

    fn accept(&self) -> Result<Outcome, Stop> {
        if self.arena.has_overflowed { Err(Stop::Memory) } else { Ok(Outcome::Sat) }
    }

    /// Propagates in the clauses and the theory, until a conflict or until neither has news.
    #[inline]
    pub(super) fn deduce(
        &mut self,
        theory: &mut dyn Theory,
        budget: &Budget,
    ) -> Result<Option<Conflict>, Stop> {
        let mut meter = budget.meter();
        loop {
            if self.bridge.has_lemmas() {
                self.add_lemmas();
            }
            self.repeat_raised();
            let conflict = self.propagate();
            if conflict.is_some() || self.is_unsat || !self.bridge.is_connected {
                return Ok(conflict);
            }
            let conflict = self.propagate_theory(theory, budget)?;
            let is_quiet =
                self.trail.propagated == self.trail.lits.len() && !self.bridge.has_lemmas();
            if conflict.is_some() || is_quiet {
                return Ok(conflict);
            }
            meter.spend(16)?;
        }
    }

    /// Goes back to level 0 and propagates in the clauses. False if that refutes them.
    pub(super) fn settle_at_root(&mut self) -> bool {
        self.backtrack(0);
        self.repeat_raised();
        self.is_unsat |= self.propagate().is_some();
        !self.is_unsat
    }

    /// Opens the level of an assumption, or finds the assumptions that contradict it.
    fn assume(&mut self, assumption: Lit, theory: &mut dyn Theory) -> bool {
        if self.trail.is_false(assumption) {
            self.failed = self.decisions_behind(&[assumption], theory);
            self.failed.sort_unstable_by_key(|&lit| self.trail.level_of(lit));
            self.failed.push(assumption);
            return false;
        }
        if self.trail.is_true(assumption) {
            self.trail.open_level();
        } else {
            self.trail.decide(assumption);
        }
        true
    }

    fn branch(
        &mut self,
        theory: &mut dyn Theory,
        budget: &Budget,
    ) -> Result<Option<Conflict>, Stop> {
        let var = match self.next_in_branching_order() {
            Some(var) => var,
            None if self.lookahead.is_some() => return self.look_ahead(theory, budget),
            None => self.most_active_var(),
        };
        self.decide_on(var, theory);
        Ok(None)
    }
}
