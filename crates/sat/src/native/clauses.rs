//! Adding and removing clauses, at any point of the search.

use std::mem;

use super::Native;
use super::arena::{Arena, ClauseRef};
use super::lists::Lists;
use super::propagate::Watch;
use super::trail::Reason;
use crate::{ClauseSink, Lit};

impl Native {
    /// The common case while a problem is built: a short clause of distinct, open variables.
    #[inline]
    pub(super) fn is_ready_to_attach(&self, lits: &[Lit]) -> bool {
        let differ = |a: Lit, b: Lit| a.var() != b.var();
        let are_distinct = match *lits {
            [a, b] => differ(a, b),
            [a, b, c] => differ(a, b) & differ(a, c) & differ(b, c),
            [a, b, c, d] => {
                differ(a, b)
                    & differ(a, c)
                    & differ(b, c)
                    & differ(a, d)
                    & differ(b, d)
                    & differ(c, d)
            }
            _ => false,
        };
        let is_open = |lit: &Lit| self.trail.values.get(lit.index()) == Some(&0);
        are_distinct && lits.iter().all(is_open) && !self.arena.is_full()
    }

    /// Adds a clause over active variables, whatever their values. Only a learned one has a glue.
    pub(super) fn insert(&mut self, lits: &[Lit], glue: Option<usize>) {
        if self.arena.is_full() {
            self.arena.has_overflowed = true;
            return;
        }
        let mut clause = mem::take(&mut self.clause_buffer);
        if !self.is_unsat && self.normalize(lits, &mut clause) {
            if clause.len() < lits.len() {
                self.log_added(&clause);
            }
            match clause[..] {
                [] => self.is_unsat = true,
                [unit] => {
                    self.backtrack(0);
                    self.trail.assign(unit, Reason::UNIT);
                }
                [a, b, ..] if !self.trail.is_false(a) && !self.trail.is_false(b) => {
                    self.attach(&clause, glue);
                }
                _ => self.attach_among_false(&mut clause, glue),
            }
        }
        self.clause_buffer = clause;
    }

    /// Copies `lits` without repeats and what is false at level 0, unless the clause always holds.
    fn normalize(&self, lits: &[Lit], clause: &mut Vec<Lit>) -> bool {
        clause.clear();
        for &lit in lits {
            if self.trail.is_open(lit.var()) || self.trail.level_of(lit) > 0 {
                clause.push(lit);
            } else if self.trail.is_true(lit) {
                return false;
            }
        }
        let repeats = |at: usize| clause[..at].iter().any(|lit| lit.var() == clause[at].var());
        if clause.len() <= 8 && !(1..clause.len()).any(repeats) {
            return true;
        }
        clause.sort_unstable();
        clause.dedup();
        !clause.windows(2).any(|pair| pair[0] == !pair[1])
    }

    /// Watches the two literals that backtracking frees first, and goes back to where the clause
    /// would have propagated if it had been there.
    fn attach_among_false(&mut self, clause: &mut [Lit], glue: Option<usize>) {
        let trail = &self.trail;
        let false_since = |lit| if trail.is_false(lit) { trail.level_of(lit) } else { usize::MAX };
        for slot in 0..2 {
            let best = (slot..clause.len()).max_by_key(|&at| false_since(clause[at]));
            clause.swap(slot, best.unwrap_or(slot));
        }
        let (first, level) = (clause[0], false_since(clause[1]));
        let is_satisfied = trail.is_true(first) && trail.level_of(first) <= level;
        let is_tie = false_since(first) == level;
        let reason = self.attach(clause, glue);
        if level == usize::MAX || is_satisfied {
            return;
        }
        if is_tie {
            self.backtrack(level - 1);
        } else {
            self.backtrack(level);
            self.trail.assign(first, reason);
        }
    }

    /// Stores a clause of two or more literals, and returns it as a reason for the first.
    #[inline]
    pub(super) fn attach(&mut self, lits: &[Lit], glue: Option<usize>) -> Reason {
        if let [first, second] = *lits {
            self.watch(first, second, Watch::BINARY);
            return Reason::binary(second);
        }
        let clause = self.arena.add(lits, glue);
        self.watch(lits[0], lits[1], clause);
        Reason::clause(clause)
    }

    #[inline]
    fn watch(&mut self, first: Lit, second: Lit, clause: ClauseRef) {
        self.watches.push(first, Watch { blocker: second, clause });
        self.watches.push(second, Watch { blocker: first, clause });
    }

    pub(super) fn unwatch(&mut self, clause: ClauseRef) {
        for &lit in &self.arena.lits(clause)[..2] {
            self.ticks += self.watches.get(lit).len() as u64 / 8;
            self.watches.retain(lit, |watch| watch.clause != clause);
        }
    }

    /// Marks a clause as garbage. Its watches must be gone before the next propagation.
    pub(super) fn discard(&mut self, clause: ClauseRef) {
        if let Some(proof) = &mut self.proof {
            proof.delete(self.arena.lits(clause), &self.trail);
        }
        self.arena.mark_garbage(clause);
    }

    pub(super) fn log_added(&mut self, clause: &[Lit]) {
        if let Some(proof) = &mut self.proof {
            proof.add(clause);
        }
    }

    pub(super) fn binary_clauses(&self) -> impl Iterator<Item = [Lit; 2]> {
        (0..2 * self.var_count()).map(Lit::from_index).flat_map(|lit| {
            let is_own = move |watch: &&Watch| watch.is_binary() && lit < watch.blocker;
            self.watches.get(lit).iter().filter(is_own).map(move |watch| [lit, watch.blocker])
        })
    }

    /// Visits the open literals of each clause that is neither learned nor satisfied.
    pub(super) fn for_each_open_clause(&self, mut visit: impl FnMut(&[Lit])) {
        let mut open = Vec::new();
        let mut consider = |lits: &[Lit]| {
            if !lits.iter().any(|&lit| self.trail.is_true(lit)) {
                open.clear();
                open.extend(lits.iter().filter(|&&lit| !self.trail.is_false(lit)));
                visit(&open);
            }
        };
        self.binary_clauses().for_each(|lits| consider(&lits));
        let given = self.arena.clauses().filter(|&clause| self.arena.glue(clause).is_none());
        given.for_each(|clause| consider(self.arena.lits(clause)));
    }

    /// Roughly the ticks of one pass over all clauses.
    pub(super) fn size(&self) -> u64 {
        (self.arena.words.len() + self.watches.pool.len() / 2 + self.var_count()) as u64
    }

    /// At level 0: drops all watches, and puts the binary clauses into the arena with the others.
    pub(super) fn detach_all(&mut self) {
        let binaries: Vec<[Lit; 2]> = self.binary_clauses().collect();
        self.watches = Lists::default();
        for lits in binaries {
            self.arena.add(&lits, None);
        }
    }

    /// Undoes `detach_all`, leaving out what level 0 has made needless.
    pub(super) fn attach_all(&mut self) {
        for &lit in &self.trail.lits {
            self.trail.assignments[lit.var().index()].reason = Reason::UNIT;
        }
        self.watches = Lists::with_vars(self.var_count());
        let new = Arena::with_room_for(&self.arena);
        let old = mem::replace(&mut self.arena, new);
        // Binary clauses come first in each list, so that they are tried first.
        let binaries = old.clauses().filter(|&clause| old.len(clause) == 2);
        for clause in binaries.chain(old.clauses().filter(|&clause| old.len(clause) > 2)) {
            let lits = old.lits(clause);
            if lits.iter().all(|lit| self.trail.is_open(lit.var())) {
                let is_binary = lits.len() == 2;
                let copy =
                    if is_binary { Watch::BINARY } else { self.arena.copy_from(&old, clause) };
                self.watch(lits[0], lits[1], copy);
                continue;
            }
            if !lits.iter().any(|&lit| self.trail.is_true(lit)) {
                self.insert(lits, old.glue(clause));
            }
            if let Some(proof) = &mut self.proof {
                proof.delete(lits, &self.trail);
            }
        }
    }
}
