//! Conflict analysis: resolve back to the first unique implication point, learn that clause, and
//! jump to where it propagates.

use std::mem;

use super::Native;
use super::arena::ClauseRef;
use super::propagate::Conflict;
use super::reduce::CORE_GLUE;
use super::trail::{Cause, Reason, Trail};
use crate::{ClauseSink, Lit, Theory, Var};

/// A longer jump than this is not made; see [`super::trail`].
const LONGEST_JUMP: usize = if cfg!(test) { 2 } else { 100 };

/// What analysis has found out about a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    None,
    /// It took part in the conflict. Below the conflict's level, the learned clause has it.
    Seen,
    /// The learned clause's other literals imply its value.
    Implied,
    NotImplied,
}

/// The learned clause's literals on one level.
#[derive(Clone, Copy)]
pub struct LevelShare {
    pub count: u32,
    pub earliest_position: u32,
}

const NO_SHARE: LevelShare = LevelShare { count: 0, earliest_position: u32::MAX };

/// Scratch space, all clear between analyses.
#[derive(Default)]
pub struct Analysis {
    pub marks: Vec<Mark>,
    pub seen: Vec<Var>,
    /// The variables that minimisation marked.
    pub judged: Vec<Var>,
    /// The learned clause, without its literal on the conflict's level.
    pub clause: Vec<Lit>,
    pub shares: Vec<LevelShare>,
    pub in_block: Vec<bool>,
    pub block: Vec<Var>,
    levels: Vec<u32>,
    level_stamps: Vec<u64>,
    stamp: u64,
    /// Literals of the conflict's level that are seen and not yet resolved.
    unresolved: usize,
}

impl Analysis {
    fn prepare(&mut self, var_count: usize, level: usize) {
        self.marks.resize(var_count, Mark::None);
        self.in_block.resize(var_count, false);
        if self.shares.len() <= level {
            self.shares.resize(level + 1, NO_SHARE);
            self.level_stamps.resize(level + 1, 0);
        }
    }

    /// Marks a variable above level 0, and says whether that is news.
    #[inline]
    fn see(&mut self, lit: Lit, trail: &Trail) -> bool {
        let mark = &mut self.marks[lit.var().index()];
        let is_new = *mark != Mark::Seen && trail.level_of(lit) > 0;
        if is_new {
            *mark = Mark::Seen;
            self.seen.push(lit.var());
        }
        is_new
    }

    #[inline]
    fn resolve_with(&mut self, lit: Lit, trail: &Trail) {
        if !self.see(lit, trail) {
            return;
        }
        let assignment = trail.assignment(lit);
        if assignment.level as usize == trail.level() {
            self.unresolved += 1;
            return;
        }
        self.clause.push(lit);
        let share = &mut self.shares[assignment.level as usize];
        if share.count == 0 {
            self.levels.push(assignment.level);
        }
        share.count += 1;
        share.earliest_position = share.earliest_position.min(assignment.position);
    }

    /// The levels of `lits` less one, up to `limit`. Those of assumptions count as one.
    fn glue(&mut self, lits: &[Lit], trail: &Trail, assumed: usize, limit: usize) -> usize {
        self.stamp += 1;
        let mut levels = 0;
        for &lit in lits {
            let level = trail.level_of(lit).max(assumed.min(trail.level()));
            levels +=
                usize::from(mem::replace(&mut self.level_stamps[level], self.stamp) != self.stamp);
            if levels > limit {
                break;
            }
        }
        levels - 1
    }

    fn clear(&mut self) {
        for var in self.seen.drain(..).chain(self.judged.drain(..)) {
            self.marks[var.index()] = Mark::None;
        }
        self.levels.drain(..).for_each(|level| self.shares[level as usize] = NO_SHARE);
        self.clause.clear();
    }
}

impl Native {
    /// Learns from a conflict that has a literal on the current level.
    pub(super) fn learn(&mut self, conflict: Conflict, theory: &mut dyn Theory) {
        self.conflicts += 1;
        let level = self.trail.level();
        if level == 0 {
            self.is_unsat = true;
            return;
        }
        if self.schedule.is_stable {
            self.phases.offer_target(&self.trail.lits[..self.trail.len_at(level - 1)]);
        }
        self.analysis.prepare(self.var_count(), level);
        let asserted = !self.find_implication_point(conflict, theory);
        self.minimize(theory);
        self.bump_variables();

        // Minimisation left the highest level first, which is the one to watch.
        let mut clause = mem::take(&mut self.analysis.clause);
        let home = clause.first().map_or(0, |&lit| self.trail.level_of(lit));
        clause.insert(0, asserted);
        let glue = self.analysis.glue(&clause, &self.trail, self.assumptions.len(), usize::MAX);
        self.schedule.record_glue(glue);
        self.log_added(&clause);
        self.backtrack(if level - home > LONGEST_JUMP { level - 1 } else { home });
        let reason =
            if clause.len() == 1 { Reason::UNIT } else { self.attach(&clause, Some(glue)) };
        self.trail.assign_since(asserted, home, reason);
        self.analysis.clause = clause;
        self.analysis.clear();
    }

    fn find_implication_point(&mut self, conflict: Conflict, theory: &mut dyn Theory) -> Lit {
        self.analysis.unresolved = 0;
        match conflict {
            Conflict::Binary(lits) => {
                lits.iter().for_each(|&lit| self.analysis.resolve_with(lit, &self.trail));
            }
            Conflict::Clause(clause) => self.resolve_with_clause(clause),
        }
        let mut position = self.trail.lits.len();
        loop {
            position -= 1;
            let lit = self.trail.lits[position];
            if self.analysis.marks[lit.var().index()] != Mark::Seen {
                continue;
            }
            self.analysis.unresolved -= 1;
            if self.analysis.unresolved == 0 {
                return lit;
            }
            match self.cause_of(lit, theory) {
                Cause::Binary(other) => self.analysis.resolve_with(other, &self.trail),
                Cause::Clause(clause) => self.resolve_with_clause(clause),
                _ => {}
            }
        }
    }

    #[inline]
    fn resolve_with_clause(&mut self, clause: ClauseRef) {
        let lits = self.arena.lits(clause);
        lits.iter().for_each(|&lit| self.analysis.resolve_with(lit, &self.trail));
        self.ticks += 1 + lits.len() as u64 / 8;
        let Some(old_glue) = self.arena.glue(clause) else { return };
        if old_glue > CORE_GLUE {
            let glue = self.analysis.glue(lits, &self.trail, self.assumptions.len(), old_glue);
            self.arena.set_glue(clause, glue);
        }
        self.arena.mark_used(clause);
    }

    fn bump_variables(&mut self) {
        if self.schedule.is_stable {
            self.see_reason_side();
        }
        if self.schedule.uses_scores() {
            self.heap.bump(&self.analysis.seen);
        } else {
            self.queue.bump(&self.analysis.seen);
        }
    }

    /// Also credits the variables just behind the learned clause, unless they are too many.
    fn see_reason_side(&mut self) {
        let (analysis, trail) = (&mut self.analysis, &self.trail);
        let before = analysis.seen.len();
        for index in 0..analysis.clause.len() {
            match trail.assignment(analysis.clause[index]).reason.cause() {
                Cause::Binary(other) => _ = analysis.see(other, trail),
                Cause::Clause(clause) => {
                    self.arena.lits(clause).iter().for_each(|&lit| _ = analysis.see(lit, trail));
                }
                _ => {}
            }
            if analysis.seen.len() > 10 * before {
                analysis.judged.extend(analysis.seen.drain(before..));
                return;
            }
        }
    }

    /// The decisions from which the values of `lits` follow.
    pub(super) fn decisions_behind(&mut self, lits: &[Lit], theory: &mut dyn Theory) -> Vec<Lit> {
        self.analysis.prepare(self.var_count(), 0);
        lits.iter().for_each(|&lit| _ = self.analysis.see(lit, &self.trail));
        let (mut decisions, mut visited) = (Vec::new(), 0);
        while let Some(&var) = self.analysis.seen.get(visited) {
            visited += 1;
            let lit = var.lit(self.trail.is_true(var.positive()));
            match self.cause_of(lit, theory) {
                Cause::Decision => decisions.push(lit),
                Cause::Binary(other) => _ = self.analysis.see(other, &self.trail),
                Cause::Clause(clause) => {
                    for &other in self.arena.lits(clause) {
                        self.analysis.see(other, &self.trail);
                    }
                }
                _ => {}
            }
        }
        self.ticks += visited as u64;
        self.analysis.clear();
        decisions
    }
}
