//! Choosing the next decision, and going back to choose again.

use super::trail::Trail;
use super::{Native, Role};
use crate::{ClauseSink, Lit, Theory, Var};

/// A fixed order of literals that finds its first open one in amortised constant time.
#[derive(Default)]
pub struct Sequence {
    lits: Vec<Lit>,
    /// Pairs of a level, and how many leading literals were assigned by that level.
    skips: Vec<(usize, usize)>,
}

impl Sequence {
    pub fn new(lits: Vec<Lit>) -> Self {
        Sequence { lits, skips: Vec::new() }
    }

    pub fn push(&mut self, lit: Lit) {
        self.lits.push(lit);
    }

    /// The literals from the first open one on.
    pub fn rest(&mut self, trail: &Trail) -> &[Lit] {
        let known = self.skips.last().map_or(0, |&(_, count)| count);
        let more = self.lits[known..].iter().take_while(|lit| !trail.is_open(lit.var())).count();
        if more > 0 {
            self.skips.push((trail.level(), known + more));
        }
        &self.lits[known + more..]
    }

    pub fn backtrack(&mut self, level: usize) {
        while self.skips.pop_if(|&mut (since, _)| since > level).is_some() {}
    }
}

impl Native {
    pub(super) fn is_fully_assigned(&self) -> bool {
        self.trail.lits.len() + self.eliminated.count() == self.var_count()
    }

    /// The variable that the user's order puts next.
    pub(super) fn next_in_branching_order(&mut self) -> Option<Var> {
        self.branching_order.rest(&self.trail).first().map(|lit| lit.var())
    }

    /// Some variable must be open.
    pub(super) fn most_active_var(&mut self) -> Var {
        let var = if self.schedule.uses_scores() {
            self.heap.first_open(&self.trail)
        } else {
            self.queue.first_open(&self.trail)
        };
        var.expect("every open variable is queued")
    }

    pub(super) fn decide_on(&mut self, var: Var, theory: &mut dyn Theory) {
        let is_atom = self.bridge.is_connected && self.roles[var.index()] == Role::Atom;
        let suggested = if is_atom { self.synchronized(theory).phase(var) } else { None };
        let value = suggested.unwrap_or_else(|| self.phases.choose(var, self.schedule.is_stable));
        self.trail.decide(var.lit(value));
    }

    /// Goes back to the assumptions, but keeps the decisions that would only be made again.
    pub(super) fn restart(&mut self) {
        let next = self.most_active_var();
        let outranks_next = |var: Var| match self.schedule.uses_scores() {
            true => self.heap.score(var) > self.heap.score(next),
            false => self.queue.stamp(var) > self.queue.stamp(next),
        };
        let decisions = self.trail.level_starts.iter().skip(self.assumptions.len());
        let decisions = decisions.map(|&start| self.trail.lits[start as usize].var());
        let kept = decisions.take_while(|&var| outranks_next(var)).count();
        self.backtrack(self.assumptions.len() + kept);
    }

    /// Brings the order that the schedule now uses up to date.
    pub(super) fn refresh_order(&mut self) {
        if self.schedule.uses_scores() {
            (0..self.var_count()).for_each(|index| self.heap.insert(Var::from_index(index)));
        } else {
            self.queue.rewind();
        }
    }
}
