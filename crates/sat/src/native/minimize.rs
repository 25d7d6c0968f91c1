//! Shortening a learned clause.
//!
//! First drop each literal that the others imply (Sörensson and Biere, 2009). Then try to replace
//! all literals of one level by a single one that implies them (Fleury and Biere, 2021).

use std::cmp::Reverse;
use std::mem;

use super::Native;
use super::analyze::Mark;
use super::trail::{Cause, Reason};
use crate::{Lit, Theory};

/// Bounds the recursion.
const DEEPEST: usize = 200;
/// Shrinking a level may walk this many trail entries for each literal that it could remove.
const WALK_PER_LITERAL: usize = 200;

impl Native {
    /// Leaves the clause sorted by falling trail position.
    pub(super) fn minimize(&mut self, theory: &mut dyn Theory) {
        let mut clause = mem::take(&mut self.analysis.clause);
        clause.retain(|&lit| {
            let is_alone = self.analysis.shares[self.trail.level_of(lit)].count == 1;
            let is_unit = self.trail.assignment(lit).reason == Reason::UNIT;
            !is_unit && (is_alone || !self.has_implied_reason(lit, 0, theory))
        });
        clause.sort_unstable_by_key(|&lit| Reverse(self.trail.assignment(lit).position));

        let (mut start, mut kept) = (0, 0);
        while let Some(&first) = clause.get(start) {
            let level = self.trail.level_of(first);
            let len =
                clause[start..].iter().take_while(|&&l| self.trail.level_of(l) == level).count();
            let single =
                if len == 1 { Some(first) } else { self.shrink(&clause[start..][..len], theory) };
            if let Some(single) = single {
                clause[kept] = single;
                kept += 1;
            } else {
                clause.copy_within(start..start + len, kept);
                kept += len;
            }
            start += len;
        }
        clause.truncate(kept);
        self.analysis.clause = clause;
    }

    /// Whether the clause's literals being false makes the false literal `lit` false.
    #[inline]
    fn is_implied(&mut self, lit: Lit, depth: usize, theory: &mut dyn Theory) -> bool {
        match self.analysis.marks[lit.var().index()] {
            Mark::Seen | Mark::Implied => return true,
            Mark::NotImplied => return false,
            Mark::None if self.trail.level_of(lit) == 0 => return true,
            Mark::None => {}
        }
        let is_implied = depth < DEEPEST && self.has_implied_reason(lit, depth, theory);
        self.analysis.marks[lit.var().index()] =
            if is_implied { Mark::Implied } else { Mark::NotImplied };
        self.analysis.judged.push(lit.var());
        is_implied
    }

    fn has_implied_reason(&mut self, lit: Lit, depth: usize, theory: &mut dyn Theory) -> bool {
        let assignment = self.trail.assignment(lit);
        if assignment.position <= self.analysis.shares[assignment.level as usize].earliest_position
        {
            return assignment.reason == Reason::UNIT;
        }
        self.all_antecedents(lit, theory, |solver, other, theory| {
            solver.is_implied(other, depth + 1, theory)
        })
    }

    /// Whether the false literal `lit` was forced, by literals that all pass `test`.
    #[inline]
    fn all_antecedents(
        &mut self,
        lit: Lit,
        theory: &mut dyn Theory,
        mut test: impl FnMut(&mut Self, Lit, &mut dyn Theory) -> bool,
    ) -> bool {
        match self.cause_of(!lit, theory) {
            Cause::Unit => true,
            Cause::Binary(other) => test(self, other, theory),
            Cause::Clause(clause) => {
                self.ticks += 1;
                self.arena.range(clause).all(|index| {
                    let other = self.arena.words[index];
                    other == !lit || test(self, other, theory)
                })
            }
            Cause::Decision | Cause::Theory => false,
        }
    }

    /// One literal to stand for `block`, the clause's literals of one level, latest first.
    fn shrink(&mut self, block: &[Lit], theory: &mut dyn Theory) -> Option<Lit> {
        let latest = self.trail.assignment(block[0]);
        block.iter().for_each(|&lit| self.add_to_block(lit));
        let (mut resolved, mut single) = (0, None);
        for position in (0..=latest.position as usize).rev().take(WALK_PER_LITERAL * block.len()) {
            let lit = !self.trail.lits[position];
            if !self.analysis.in_block[lit.var().index()] {
                continue;
            }
            resolved += 1;
            if resolved == self.analysis.block.len() {
                single = Some(lit);
                break;
            }
            let adds_no_literal = self.all_antecedents(lit, theory, |solver, other, theory| {
                let is_on_level = solver.trail.assignment(other).level == latest.level;
                if is_on_level {
                    solver.add_to_block(other);
                }
                is_on_level || solver.is_implied(other, 1, theory)
            });
            if !adds_no_literal {
                break;
            }
        }
        let analysis = &mut self.analysis;
        analysis.block.drain(..).for_each(|var| analysis.in_block[var.index()] = false);
        single
    }

    #[inline]
    fn add_to_block(&mut self, lit: Lit) {
        if !mem::replace(&mut self.analysis.in_block[lit.var().index()], true) {
            self.analysis.block.push(lit.var());
        }
    }
}
