//! The clauses of eliminated variables: to give those variables values in a model, and to bring
//! one back when a later clause, assumption or atom names it (Nadel, Ryvchin and Strichman, 2012).

use std::ops::Range;

use super::trail::ELIMINATED;
use super::{Native, Role};
use crate::{ClauseList, Lit, Var};

struct Record {
    /// True only if one of the first `with_pivot` clauses needs it.
    pivot: Lit,
    with_pivot: usize,
    /// Those with the pivot, then those with its negation.
    clauses: Range<usize>,
    is_restored: bool,
}

#[derive(Default)]
pub struct Eliminated {
    records: Vec<Record>,
    clauses: ClauseList,
    /// By variable, for those that were ever eliminated.
    record_indices: Vec<u32>,
    count: usize,
}

impl Eliminated {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn push<'a>(
        &mut self,
        pivot: Lit,
        with_pivot: usize,
        clauses: impl Iterator<Item = &'a [Lit]>,
    ) {
        let (start, index) = (self.clauses.len(), pivot.var().index());
        clauses.for_each(|lits| self.clauses.push(lits));
        self.record_indices.resize(self.record_indices.len().max(index + 1), 0);
        self.record_indices[index] = self.records.len() as u32;
        let clauses = start..self.clauses.len();
        self.records.push(Record { pivot, with_pivot, clauses, is_restored: false });
        self.count += 1;
    }

    /// Gives the eliminated variables values in `model`, a table by literal.
    pub fn complete(&self, model: &mut [i8]) {
        for record in self.records.iter().rev().filter(|record| !record.is_restored) {
            let pivot = record.pivot;
            model[pivot.index()] = -1;
            let is_false = |index| self.clauses.get(index).iter().all(|lit| model[lit.index()] < 0);
            let value =
                if record.clauses.clone().take(record.with_pivot).any(is_false) { 1 } else { -1 };
            (model[pivot.index()], model[(!pivot).index()]) = (value, -value);
        }
    }
}

impl Native {
    /// Brings back `var` for good, and with it the variables in its clauses that went after it.
    #[cold]
    pub(super) fn restore(&mut self, var: Var) {
        self.roles[var.index()] = Role::Frozen;
        let (mut pending, mut clauses) = (vec![var], ClauseList::default());
        while let Some(var) = pending.pop() {
            let values = &mut self.trail.values[var.positive().index()..][..2];
            if values[0] != ELIMINATED {
                continue;
            }
            values.fill(0);
            self.queue.reopen(var);
            self.heap.insert(var);
            let store = &mut self.eliminated;
            let record = &mut store.records[store.record_indices[var.index()] as usize];
            record.is_restored = true;
            store.count -= 1;
            for lits in record.clauses.clone().map(|index| store.clauses.get(index)) {
                pending.extend(lits.iter().map(|lit| lit.var()));
                clauses.push(lits);
            }
        }
        // An order that skipped them as assigned would never see them again.
        self.lookahead = self.lookahead.take().map(|_| Default::default());
        clauses.iter().for_each(|lits| self.insert(lits, None));
    }
}
