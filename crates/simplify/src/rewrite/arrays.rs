//! `select` and `store`. Consecutive stores at one base address plus constants form a *run* with
//! an index of its own, so a read skips the whole run in one lookup.

use std::collections::BTreeMap;

use backsolve_term::{Bits, Op, Sort, Term, TermMap};

use super::Builder;
use super::polynomial::Monomial;

/// A read at an unknown address goes through a run of constants as a table from this length on.
const MIN_TABLE_ENTRIES: usize = 4;

type Base = Vec<(Monomial, Bits)>;

#[derive(Clone, Debug)]
struct Run {
    base: Base,
    below: Term,
    length: usize,
    /// For each offset, the positions in the run at which it was written, with the elements.
    writes: BTreeMap<Bits, Vec<(usize, Term)>>,
}

impl Run {
    fn element(writes: &[(usize, Term)], position: usize) -> Option<Term> {
        writes[..writes.partition_point(|&(at, _)| at <= position)].last().map(|write| write.1)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stores {
    runs: Vec<Run>,
    /// Each store's run and its position there.
    places: TermMap<(usize, usize)>,
    /// For a store at the top of a table: what [`Builder::table`] found.
    tables: TermMap<Option<Table>>,
}

#[derive(Clone, Copy, Debug)]
struct Table {
    /// The entries alone, over a constant array.
    entries: Term,
    /// The least and the greatest index. Every one between them has an entry.
    bounds: [Term; 2],
    below: Term,
}

impl Builder<'_> {
    fn address(&self, index: Term) -> Option<(Base, Bits)> {
        let Sort::BitVec(_) = self.terms.sort(index) else { return None };
        let polynomial = self.polynomial(index);
        Some((polynomial.summands.clone(), polynomial.constant.clone()))
    }

    pub(super) fn rewrite_store(
        &mut self,
        array: Term,
        index: Term,
        element: Term,
    ) -> Option<Term> {
        // a[i := a[i]] = a
        let is_default =
            matches!(self.op(array), Op::ConstArray(_)) && self.terms.operands(array) == [element];
        if is_default || self.matching(element, Op::Select) == Some([array, index]) {
            return Some(array);
        }
        // a[i := v][i := w] = a[i := w]
        if let Some([below, earlier, _]) = self.matching(array, Op::Store)
            && earlier == index
        {
            return Some(self.build(Op::Store, &[below, index, element]));
        }
        let (base, offset) = self.address(index)?;
        let store = self.terms.make(Op::Store, &[array, index, element]);
        let Stores { runs, places, .. } = &mut self.memory.stores;
        if places.contains(store) {
            return Some(store);
        }
        let number = match places.get(array) {
            Some(&(run, at)) if runs[run].length == at + 1 && runs[run].base == base => run,
            _ => {
                runs.push(Run { base, below: array, length: 0, writes: BTreeMap::new() });
                runs.len() - 1
            }
        };
        let run = &mut runs[number];
        run.writes.entry(offset).or_default().push((run.length, element));
        places.insert(store, (number, run.length));
        run.length += 1;
        Some(store)
    }

    pub(super) fn rewrite_select(&mut self, mut array: Term, index: Term) -> Option<Term> {
        if let Some((base, offset)) = self.address(index) {
            // a[b + k1 := v][b + k2] = v if k1 = k2, else a[b + k2]
            let Stores { runs, places, .. } = &self.memory.stores;
            while let Some(&(run, position)) = places.get(array)
                && runs[run].base == base
            {
                let writes = runs[run].writes.get(&offset);
                if let Some(element) = writes.and_then(|writes| Run::element(writes, position)) {
                    return Some(element);
                }
                array = runs[run].below;
            }
        }
        let resolved = match (self.op(array), self.terms.operands(array)) {
            (Op::ConstArray(_), &[element]) => Some(element),
            (Op::Store, &[_, written, element]) if written == index => Some(element),
            (Op::Store, _) => self.read_table(array, index),
            _ => None,
        };
        Some(resolved.unwrap_or_else(|| self.terms.make(Op::Select, &[array, index])))
    }

    /// a[k1 := v1]…[kn := vn][i] = k1 ≤ i ≤ kn ? table[i] : a[i], for consecutive k and constant v
    fn read_table(&mut self, array: Term, index: Term) -> Option<Term> {
        if !self.memory.stores.tables.contains(array) {
            let table = self.table(array);
            self.memory.stores.tables.insert(array, table);
        }
        let Table { entries, bounds: [least, greatest], below } = self.memory.stores.tables[array]?;
        let bounds =
            [self.build(Op::BvUle, &[least, index]), self.build(Op::BvUle, &[index, greatest])];
        let inside = self.and(&bounds);
        let (entry, other) = (
            self.terms.make(Op::Select, &[entries, index]),
            self.build(Op::Select, &[below, index]),
        );
        Some(self.ite(inside, entry, other))
    }

    /// The stores of constants at consecutive constant indices on top of `array`, unless they
    /// stand on a constant array already.
    fn table(&mut self, array: Term) -> Option<Table> {
        let mut known = BTreeMap::new();
        let mut below = array;
        while let Some([inner, index, element]) = self.matching(below, Op::Store)
            && let (Some(key), Some(_)) = (self.bits(index), self.terms.bits(element))
        {
            known.entry(key).or_insert([index, element]);
            below = inner;
        }
        let ((least, first), (greatest, last)) =
            (known.first_key_value()?, known.last_key_value()?);
        let is_dense = (greatest - least).to_u64() == Some(known.len() as u64 - 1);
        if !is_dense
            || known.len() < MIN_TABLE_ENTRIES
            || matches!(self.op(below), Op::ConstArray(_))
        {
            return None;
        }
        let Sort::Array(sort) = self.terms.sort(array) else { return None };
        let mut entries = self.build(Op::ConstArray(sort), &[first[1]]);
        for &[index, element] in known.values() {
            entries = self.terms.make(Op::Store, &[entries, index, element]);
        }
        Some(Table { entries, bounds: [first[0], last[0]], below })
    }
}
