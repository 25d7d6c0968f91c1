//! Forgetting learned clauses, and closing the gaps that they leave.
//!
//! The lower a clause's glue, the longer it may go unused. Of those that are overdue, the worst
//! three quarters go.

use std::cmp::Reverse;
use std::mem;

use super::Native;
use super::arena::{Arena, ClauseRef};
use super::propagate::Watch;
use super::trail::{Cause, Reason};

/// The glues that bound the first and second tier.
pub const CORE_GLUE: usize = 2;
pub const MIDDLE_GLUE: usize = 6;

impl Native {
    pub(super) fn reduce(&mut self) {
        let is_learned = |&clause: &ClauseRef| self.arena.glue(clause).is_some();
        let learned: Vec<ClauseRef> = self.arena.clauses().filter(is_learned).collect();
        let mut overdue = Vec::new();
        for clause in learned {
            let glue = self.arena.glue(clause).unwrap_or(0);
            let patience = match glue {
                ..=CORE_GLUE => 15,
                _ if glue <= MIDDLE_GLUE => 2,
                _ => 0,
            };
            if self.arena.age(clause) >= patience && !self.is_reason(clause) {
                overdue.push((Reverse((glue, self.arena.len(clause))), clause));
            }
        }
        overdue.sort_unstable();
        overdue.truncate(overdue.len() * 3 / 4);
        overdue.into_iter().for_each(|(_, clause)| self.discard(clause));
        self.collect_garbage();
    }

    fn is_reason(&self, clause: ClauseRef) -> bool {
        self.arena.lits(clause)[..2].iter().any(|&lit| {
            self.trail.is_true(lit) && self.trail.assignment(lit).reason == Reason::clause(clause)
        })
    }

    /// Works on any level, once propagation is complete.
    pub(super) fn collect_garbage(&mut self) {
        let new = Arena::with_room_for(&self.arena);
        let mut old = mem::replace(&mut self.arena, new);
        old.move_live_clauses(&mut self.arena);
        for lit in &self.trail.lits {
            let assignment = &mut self.trail.assignments[lit.var().index()];
            if assignment.level == 0 {
                assignment.reason = Reason::UNIT;
            } else if let Cause::Clause(clause) = assignment.reason.cause() {
                let place = old.new_place(clause);
                assignment.reason =
                    Reason::clause(place.unwrap_or_else(|| self.arena.copy_from(&old, clause)));
            }
        }
        self.watches.compact(|watches, kept| {
            kept.extend(watches.iter().filter(|watch| watch.is_binary()));
            let moved =
                |watch: &Watch| Some(Watch { clause: old.new_place(watch.clause)?, ..*watch });
            kept.extend(watches.iter().filter(|watch| !watch.is_binary()).filter_map(moved));
        });
    }
}
