//! The given clauses indexed by all of their literals, for the time of an elimination, and what
//! that index makes cheap: applying units, and subsumption with strengthening.
//!
//! Learned clauses stay outside. They are implied by the original problem whatever happens here.

use std::collections::VecDeque;

use super::Native;
use super::arena::ClauseRef;
use super::lists::Lists;
use super::trail::Reason;
use crate::{ClauseSink, Lit, Var};

/// A clause looks for others to subsume only if one of its variables is this rare.
const LONGEST_SCAN: u32 = 1000;

#[derive(Clone, Copy)]
struct Occurrence {
    clause: ClauseRef,
    /// One bit for each variable of the clause, by a hash.
    signature: u32,
}

fn signature(lits: &[Lit]) -> u32 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.var().index() % 32))
}

pub struct Occurrences<'a> {
    pub solver: &'a mut Native,
    /// May still name garbage.
    lists: Lists<Occurrence>,
    /// By literal: the clauses that have it and are not garbage.
    counts: Vec<u32>,
    /// By literal; clear between operations.
    pub marks: Vec<bool>,
    /// By variable: whether its clauses changed since it was last tried.
    pub is_touched: Vec<bool>,
    /// Clauses that have not yet looked for others to subsume.
    fresh: VecDeque<ClauseRef>,
    /// How much of the trail was applied to the clauses.
    applied: usize,
    scan: Vec<Occurrence>,
}

impl<'a> Occurrences<'a> {
    /// The solver's clauses must be detached.
    pub fn new(solver: &'a mut Native) -> Self {
        let (arena, vars) = (&solver.arena, solver.var_count());
        let given: Vec<_> = arena.clauses().filter(|&c| arena.glue(c).is_none()).collect();
        let mut index = Occurrences {
            solver,
            lists: Lists::with_vars(vars),
            counts: vec![0; 2 * vars],
            marks: vec![false; 2 * vars],
            is_touched: vec![true; vars],
            fresh: VecDeque::new(),
            applied: 0,
            scan: Vec::new(),
        };
        given.into_iter().for_each(|clause| index.connect(clause));
        index.apply_units();
        index
    }

    pub fn count(&self, lit: Lit) -> u32 {
        self.counts[lit.index()]
    }

    /// Appends the clauses that have `lit`.
    pub fn collect(&mut self, lit: Lit, clauses: &mut Vec<ClauseRef>) {
        self.solver.ticks += 1 + self.lists.get(lit).len() as u64;
        self.lists.retain(lit, |entry| !self.solver.arena.is_garbage(entry.clause));
        clauses.extend(self.lists.get(lit).iter().map(|entry| entry.clause));
    }

    fn connect(&mut self, clause: ClauseRef) {
        let lits = self.solver.arena.lits(clause);
        let entry = Occurrence { clause, signature: signature(lits) };
        for &lit in lits {
            self.lists.push(lit, entry);
            self.counts[lit.index()] += 1;
        }
        self.fresh.push_back(clause);
    }

    /// Adds a derived clause. Any assigned literal in it must be one that is yet to be applied.
    pub fn add(&mut self, lits: &[Lit]) {
        let solver = &mut *self.solver;
        solver.log_added(lits);
        solver.ticks += lits.len() as u64;
        match *lits {
            [] => solver.is_unsat = true,
            [unit] if solver.trail.is_open(unit.var()) => solver.trail.assign(unit, Reason::UNIT),
            [unit] => solver.is_unsat |= solver.trail.is_false(unit),
            _ => {
                let clause = solver.arena.add(lits, None);
                self.connect(clause);
            }
        }
    }

    /// Takes a clause out, but leaves it in the proof.
    pub fn set_aside(&mut self, clause: ClauseRef) {
        self.disconnect(clause);
        self.solver.arena.mark_garbage(clause);
    }

    fn remove(&mut self, clause: ClauseRef) {
        self.disconnect(clause);
        self.solver.discard(clause);
    }

    fn disconnect(&mut self, clause: ClauseRef) {
        for lit in self.solver.arena.lits(clause) {
            self.counts[lit.index()] -= 1;
            self.is_touched[lit.var().index()] = true;
        }
    }

    /// Replaces a clause by one without `needless` and without what is false.
    fn strengthen(&mut self, clause: ClauseRef, needless: Lit) {
        let mut lits = self.solver.arena.lits(clause).to_vec();
        lits.retain(|&lit| lit != needless && !self.solver.trail.is_false(lit));
        if !lits.iter().any(|&lit| self.solver.trail.is_true(lit)) {
            self.add(&lits);
        }
        self.remove(clause);
    }

    /// Afterwards no clause has an assigned literal, unless the problem is refuted.
    pub fn apply_units(&mut self) {
        let mut clauses = Vec::new();
        while let Some(&unit) = self.solver.trail.lits.get(self.applied) {
            self.applied += 1;
            self.collect(unit, &mut clauses);
            self.collect(!unit, &mut clauses);
            for clause in clauses.drain(..) {
                if self.solver.is_unsat {
                    return;
                }
                self.strengthen(clause, !unit);
            }
        }
    }

    /// Lets one fresh clause subsume and strengthen others. False if there is none.
    pub fn subsume_with_next(&mut self) -> bool {
        let Some(clause) = self.fresh.pop_front() else { return false };
        if self.solver.arena.is_garbage(clause) {
            return true;
        }
        let lits = self.solver.arena.lits(clause);
        let frequency = |var: &Var| self.count(var.positive()) + self.count(var.negative());
        let rarest = lits.iter().map(|lit| lit.var()).min_by_key(frequency);
        let Some(rarest) = rarest.filter(|var| frequency(var) <= LONGEST_SCAN) else { return true };

        let (wanted, len) = (signature(lits), lits.len());
        let mut scan = std::mem::take(&mut self.scan);
        for list in [true, false].map(|value| self.lists.get(rarest.lit(value))) {
            self.solver.ticks += 1 + list.len() as u64 / 8;
            scan.extend(
                list.iter().filter(|e| e.signature & wanted == wanted && e.clause != clause),
            );
        }
        self.mark(clause, true);
        for Occurrence { clause: other, .. } in scan.drain(..) {
            let lits = self.solver.arena.lits(other);
            self.solver.ticks += 1 + lits.len() as u64 / 8;
            if self.solver.arena.is_garbage(other) || self.solver.is_unsat {
                continue;
            }
            let shared = lits.iter().filter(|lit| self.marks[lit.index()]).count();
            if shared == len {
                self.remove(other);
            } else if shared + 1 == len
                && let Some(&opposed) = lits.iter().find(|&&lit| self.marks[(!lit).index()])
            {
                self.strengthen(other, opposed);
            }
        }
        self.mark(clause, false);
        self.scan = scan;
        self.apply_units();
        true
    }

    pub fn drop_fresh(&mut self) {
        self.fresh.clear();
    }

    pub fn mark(&mut self, clause: ClauseRef, value: bool) {
        self.solver.arena.lits(clause).iter().for_each(|lit| self.marks[lit.index()] = value);
    }
}
