//! Unit propagation with two watched literals, where most of the time goes.
//!
//! A watch carries a blocker, another literal of its clause: if that is true the clause is not
//! read at all. The search for a new watch goes on where it last ended (Gent, 2013).

use super::Native;
use super::arena::{ClauseRef, HEADER, POSITION_MASK};
use super::trail::{Assignment, Reason, Trail};
use crate::Lit;

/// An entry in the list of a literal, which is visited when that literal becomes false.
#[derive(Clone, Copy)]
pub struct Watch {
    pub blocker: Lit,
    pub clause: ClauseRef,
}

impl Watch {
    /// The clause of a watch that is itself the whole binary clause.
    pub const BINARY: ClauseRef = ClauseRef(u32::MAX);

    #[inline]
    pub fn is_binary(self) -> bool {
        self.clause == Self::BINARY
    }
}

/// A clause whose literals are all false.
#[derive(Clone, Copy)]
pub enum Conflict {
    Binary([Lit; 2]),
    Clause(ClauseRef),
}

impl Native {
    /// Assigns all that the clauses force, or finds one that is false.
    pub(super) fn propagate(&mut self) -> Option<Conflict> {
        let Trail { values, assignments, lits: trail, level_starts, propagated, .. } =
            &mut self.trail;
        let (values, assignments) = (&mut values[..], &mut assignments[..]);
        let (words, watches) = (&mut self.arena.words[..], &mut self.watches);
        let level = level_starts.len() as u32;
        let mut ticks = 0;
        let mut conflict = None;

        while let (Some(&assigned), None) = (trail.get(*propagated), conflict) {
            *propagated += 1;
            let falsified = !assigned;
            let span = watches.spans[falsified.index()];
            let (mut read, mut write) = (span.start, span.start);
            let end = span.start + span.len as usize;
            ticks += 1 + u64::from(span.len / 8);

            // SAFETY: `write <= read <= end` lie in the span of `falsified`, which stays where it is
            // because no watch moves to a false literal. By the module's invariants every literal
            // indexes the tables, and a watched clause has its header and three or more literals
            // in the arena, with a saved position among them.
            unsafe {
                while read < end {
                    let watch = *watches.pool.get_unchecked(read);
                    *watches.pool.get_unchecked_mut(write) = watch;
                    read += 1;
                    write += 1;
                    let blocker_value = *values.get_unchecked(watch.blocker.index());
                    if blocker_value > 0 {
                        continue;
                    }
                    let (forced, reason) = if watch.is_binary() {
                        if blocker_value < 0 {
                            conflict = Some(Conflict::Binary([falsified, watch.blocker]));
                            break;
                        }
                        (watch.blocker, Reason::binary(falsified))
                    } else {
                        ticks += 1;
                        let header = words.as_mut_ptr().add(watch.clause.index());
                        let lits = header.add(HEADER);
                        let pair = (*lits).index() ^ (*lits.add(1)).index();
                        let other = Lit::from_index(pair ^ falsified.index());
                        let other_value = *values.get_unchecked(other.index());
                        if other_value > 0 {
                            watches.pool.get_unchecked_mut(write - 1).blocker = other;
                            continue;
                        }

                        let (len, flags) = ((*header).index(), (*header.add(1)).index());
                        let saved = flags & POSITION_MASK;
                        let is_free =
                            |&at: &usize| *values.get_unchecked((*lits.add(at)).index()) >= 0;
                        if let Some(at) =
                            (saved..len).find(is_free).or_else(|| (2..saved).find(is_free))
                        {
                            let replacement = *lits.add(at);
                            *header.add(1) = Lit::from_index(flags - saved + at.min(POSITION_MASK));
                            if *values.get_unchecked(replacement.index()) > 0 {
                                watches.pool.get_unchecked_mut(write - 1).blocker = replacement;
                            } else {
                                (*lits, *lits.add(1), *lits.add(at)) =
                                    (other, replacement, falsified);
                                watches.push(replacement, Watch { blocker: other, ..watch });
                                write -= 1;
                                ticks += 1;
                            }
                            continue;
                        }
                        if other_value < 0 {
                            conflict = Some(Conflict::Clause(watch.clause));
                            break;
                        }
                        (other, Reason::clause(watch.clause))
                    };
                    *values.get_unchecked_mut(forced.index()) = 1;
                    *values.get_unchecked_mut((!forced).index()) = -1;
                    *assignments.get_unchecked_mut(forced.var().index()) =
                        Assignment { level, position: trail.len() as u32, reason };
                    trail.push(forced);
                    ticks += 1;
                }
            }
            if write < read {
                if read < end {
                    watches.pool.copy_within(read..end, write);
                }
                watches.spans[falsified.index()].len -= (read - write) as u32;
            }
        }
        self.ticks += ticks;
        conflict
    }
}
