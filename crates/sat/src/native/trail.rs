//! The current assignment, in the order in which it was made, and how to undo it.
//!
//! A learned clause may call for a jump over hundreds of levels that have nothing to do with it.
//! Then only one level is undone, and its literal is *raised*: assigned above the level where it
//! belongs, and assigned again after each backtrack until it gets there. This has the gain of
//! chronological backtracking while the trail stays sorted by level, which theories rely on.

use super::Native;
use super::arena::ClauseRef;
use crate::{Lit, Var};

/// The value of both literals of an eliminated variable. Being positive, it makes any learned
/// clause that is left with one look satisfied.
pub const ELIMINATED: i8 = 2;

/// Why a literal is true, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reason(u32);

/// A [`Reason`], unpacked.
pub enum Cause {
    Decision,
    /// It holds by itself.
    Unit,
    /// The theory has yet to be asked.
    Theory,
    /// A binary clause, with this other literal.
    Binary(Lit),
    Clause(ClauseRef),
}

impl Reason {
    pub const DECISION: Reason = Reason(u32::MAX);
    pub const UNIT: Reason = Reason(u32::MAX - 1);
    pub const THEORY: Reason = Reason(u32::MAX - 2);
    const BINARY: u32 = 1 << 31;

    #[inline]
    pub fn binary(other: Lit) -> Reason {
        Reason(Self::BINARY | other.index() as u32)
    }

    #[inline]
    pub fn clause(clause: ClauseRef) -> Reason {
        Reason(clause.0)
    }

    #[inline]
    pub fn cause(self) -> Cause {
        match self {
            Reason(word) if word < Self::BINARY => Cause::Clause(ClauseRef(word)),
            Reason::DECISION => Cause::Decision,
            Reason::UNIT => Cause::Unit,
            Reason::THEORY => Cause::Theory,
            Reason(word) => Cause::Binary(Lit::from_index((word - Self::BINARY) as usize)),
        }
    }
}

/// How a variable got its value.
#[derive(Clone, Copy)]
pub struct Assignment {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

#[derive(Default)]
pub struct Trail {
    /// By literal: 1 is true, -1 false, 0 open.
    pub values: Vec<i8>,
    /// By variable; stale for an open one.
    pub assignments: Vec<Assignment>,
    pub lits: Vec<Lit>,
    /// Where each level above 0 starts in `lits`.
    pub level_starts: Vec<u32>,
    /// How many of `lits` unit propagation has seen.
    pub propagated: usize,
    /// The raised literals in trail order, each with the level where it belongs.
    raised: Vec<(Lit, usize)>,
    /// Raised literals that were undone though their reasons stand, latest first.
    to_repeat: Vec<(Lit, usize, Reason)>,
}

impl Trail {
    pub fn add_var(&mut self) {
        self.values.extend([0, 0]);
        self.assignments.push(Assignment { level: 0, position: 0, reason: Reason::UNIT });
    }

    #[inline]
    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] > 0
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] < 0
    }

    #[inline]
    pub fn is_open(&self, var: Var) -> bool {
        self.values[var.positive().index()] == 0
    }

    #[inline]
    pub fn assignment(&self, lit: Lit) -> Assignment {
        self.assignments[lit.var().index()]
    }

    #[inline]
    pub fn level_of(&self, lit: Lit) -> usize {
        self.assignment(lit).level as usize
    }

    /// How many literals are at `level` or below.
    pub fn len_at(&self, level: usize) -> usize {
        self.level_starts.get(level).map_or(self.lits.len(), |&start| start as usize)
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.assignments[lit.var().index()] =
            Assignment { level: self.level() as u32, position: self.lits.len() as u32, reason };
        self.lits.push(lit);
    }

    /// Assigns a literal whose reason has stood since `level`.
    pub fn assign_since(&mut self, lit: Lit, level: usize, reason: Reason) {
        if level < self.level() {
            self.raised.push((lit, level));
        }
        self.assign(lit, reason);
    }

    pub fn open_level(&mut self) {
        self.level_starts.push(self.lits.len() as u32);
    }

    pub fn decide(&mut self, lit: Lit) {
        self.open_level();
        self.assign(lit, Reason::DECISION);
    }
}

impl Native {
    /// Undoes every level above `level`, and remembers the values as phases.
    pub(super) fn backtrack(&mut self, level: usize) {
        self.phases.save(&self.trail.lits[self.trail.len_at(level)..]);
        self.retract(level);
    }

    /// Undoes every level above `level`, as if it had never been tried.
    pub(super) fn retract(&mut self, level: usize) {
        let trail = &mut self.trail;
        if level >= trail.level() {
            return;
        }
        let kept = trail.len_at(level);
        let uses_scores = self.schedule.uses_scores();
        for &lit in &trail.lits[kept..] {
            trail.values[lit.index() & !1..][..2].fill(0);
            if uses_scores {
                self.heap.insert(lit.var());
            } else {
                self.queue.reopen(lit.var());
            }
        }
        trail.lits.truncate(kept);
        trail.level_starts.truncate(level);
        trail.propagated = trail.propagated.min(kept);
        while let Some((lit, home)) = trail.raised.pop_if(|(lit, _)| trail.values[lit.index()] == 0)
        {
            trail.to_repeat.push((lit, home, trail.assignment(lit).reason));
        }
        trail.to_repeat.retain(|&(_, home, _)| home <= level);

        self.phases.shorten_trail(kept);
        self.bridge.backtrack(level, kept);
        self.branching_order.backtrack(level);
        if let Some(lookahead) = &mut self.lookahead {
            lookahead.ranking.backtrack(level);
        }
    }

    /// Assigns the raised literals that backtracking has undone.
    #[inline]
    pub(super) fn repeat_raised(&mut self) {
        while let Some((lit, home, reason)) = self.trail.to_repeat.pop() {
            if self.trail.is_open(lit.var()) {
                self.trail.assign_since(lit, home, reason);
            } else if reason == Reason::UNIT {
                // No watch would ever bring this one back.
                self.insert(&[lit], None);
            }
        }
    }
}
