//! Vivification (Luo and others, 2017): falsify a clause's literals one by one. If a conflict
//! comes early, or one of them is forced, the decisions behind that make a shorter clause.
//!
//! Literals go in order of frequency and clauses in order of their literals, so that neighbours
//! share their first decisions.

use std::cmp::Reverse;

use backsolve_budget::{Budget, Stop};

use super::Native;
use super::arena::ClauseRef;
use super::bridge::NoTheory;
use super::propagate::Conflict;
use super::reduce::{CORE_GLUE, MIDDLE_GLUE};
use crate::{ClauseList, ClauseSink, Lit};

#[derive(Clone, Copy, PartialEq)]
enum Tier {
    Core,
    Middle,
    Given,
}

impl Native {
    pub(super) fn vivify(&mut self, effort: u64, budget: &Budget) -> Result<(), Stop> {
        // What one tier leaves of its share goes to the next.
        let mut end = self.ticks;
        for (tier, tenths) in [(Tier::Core, 4), (Tier::Middle, 5), (Tier::Given, 1)] {
            end += effort * tenths / 10;
            let result = self.vivify_tier(tier, end, budget);
            self.retract(0);
            result?;
        }
        Ok(())
    }

    /// The clauses of `tier` that were not tried yet. When none is left, all get another turn.
    fn untried_clauses(&mut self, tier: Tier) -> Vec<ClauseRef> {
        let tier_of = |clause| match self.arena.glue(clause) {
            None => Some(Tier::Given),
            Some(..=CORE_GLUE) => Some(Tier::Core),
            Some(glue) => (glue <= MIDDLE_GLUE).then_some(Tier::Middle),
        };
        let members = self.arena.clauses().filter(|&clause| tier_of(clause) == Some(tier));
        let (tried, untried): (Vec<_>, Vec<_>) = members.partition(|&c| self.arena.is_vivified(c));
        if untried.is_empty() {
            tried.into_iter().for_each(|clause| self.arena.set_vivified(clause, false));
        }
        untried
    }

    fn vivify_tier(&mut self, tier: Tier, end: u64, budget: &Budget) -> Result<(), Stop> {
        let mut candidates = self.untried_clauses(tier);
        // Sorting far more clauses than can be tried would cost more than trying them.
        let affordable = (end.saturating_sub(self.ticks) / 20) as usize;
        candidates.drain(..candidates.len().saturating_sub(affordable));
        let mut counts = vec![0u32; 2 * self.var_count()];
        for &clause in &candidates {
            self.arena.lits(clause).iter().for_each(|lit| counts[lit.index()] += 1);
        }
        let rank = |lit: &Lit| (Reverse(counts[lit.index()]), *lit);
        let (mut sorted, mut lits) = (ClauseList::default(), Vec::new());
        for &clause in &candidates {
            lits.clear();
            lits.extend(self.arena.lits(clause));
            lits.sort_unstable_by_key(rank);
            sorted.push(&lits);
        }
        let mut order: Vec<usize> = (0..candidates.len()).collect();
        order.sort_by_cached_key(|&index| [0, 1, 2].map(|at| rank(&sorted.get(index)[at])));

        let mut meter = budget.meter();
        for index in order {
            let before = self.ticks;
            if before >= end || (self.trail.level() == 0 && !self.settle_at_root()) {
                break;
            }
            self.arena.set_vivified(candidates[index], true);
            if let Some(shorter) = self.shorten(sorted.get(index)) {
                self.replace(candidates[index], &shorter);
            }
            meter.spend((self.ticks - before) as usize + 1)?;
        }
        Ok(())
    }

    /// A strict subset of the clause `lits` that also holds.
    fn shorten(&mut self, lits: &[Lit]) -> Option<Vec<Lit>> {
        let mut level = 0;
        for &lit in lits {
            if level < self.trail.level() {
                if self.trail.lits[self.trail.len_at(level)] == !lit {
                    level += 1;
                    continue;
                }
                if self.trail.is_open(lit.var()) || self.trail.level_of(lit) > level {
                    self.retract(level);
                }
            }
            if self.trail.is_false(lit) {
                continue;
            }
            let mut shorter = Vec::new();
            let decisions = if self.trail.is_true(lit) {
                shorter.push(lit);
                self.decisions_behind(&[lit], &mut NoTheory)
            } else {
                self.trail.decide(!lit);
                level += 1;
                let false_lits = match self.propagate() {
                    None => continue,
                    Some(Conflict::Binary(lits)) => lits.to_vec(),
                    Some(Conflict::Clause(clause)) => self.arena.lits(clause).to_vec(),
                };
                let decisions = self.decisions_behind(&false_lits, &mut NoTheory);
                self.retract(level - 1);
                decisions
            };
            shorter.extend(decisions.into_iter().map(|decision| !decision));
            return (shorter.len() < lits.len()).then_some(shorter);
        }
        None
    }

    fn replace(&mut self, clause: ClauseRef, shorter: &[Lit]) {
        self.retract(0);
        self.log_added(shorter);
        let glue = self.arena.glue(clause).map(|glue| glue.min(shorter.len().saturating_sub(1)));
        self.insert(shorter, glue);
        self.unwatch(clause);
        self.discard(clause);
    }
}
