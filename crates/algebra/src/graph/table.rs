//! Finds lookup tables: reads of known memory at an address that comes from a narrow index.

use std::sync::Arc;

use backsolve_budget::Stop;
use backsolve_term::{Bits, Op, Term, TermMap, Terms};
use rustc_hash::FxHashMap;

use super::{Graph, Id, Kind};
use crate::effort::Effort;

const WIDEST_INDEX: u32 = 12;
/// The most operations between an index and the address that is computed from it.
const LONGEST_CHAIN: usize = 16;

/// What is known of an array of words.
#[derive(Clone, Default)]
struct Contents {
    entries: FxHashMap<Bits, Bits>,
    default: Option<Bits>,
}

/// The contents of the arrays that were read so far.
#[derive(Default)]
pub(super) struct Lookups(TermMap<Option<Contents>>);

impl Lookups {
    fn contents(&self, terms: &Terms, mut array: Term, steps: &mut usize) -> Option<Contents> {
        let mut stores = Vec::new();
        while let Some([below, index, element]) = terms.matching(array, Op::Store)
            && !self.0.contains(array)
        {
            *steps += 4;
            stores.push((terms.bits(index)?, terms.bits(element)?));
            array = below;
        }
        let mut contents = self.0.get(array).cloned().unwrap_or(Some(Contents::default()))?;
        if let Op::ConstArray(_) = terms.op(array) {
            contents.default = terms.bits(terms.operands(array)[0]).cloned();
        }
        let owned = |&(index, element): &(&Bits, &Bits)| (index.clone(), element.clone());
        contents.entries.extend(stores.iter().rev().map(owned));
        *steps += 2 * contents.entries.len();
        Some(contents)
    }

    /// The node for a read, if every entry that it can reach is known.
    pub fn read(
        &mut self,
        terms: &Terms,
        graph: &mut Graph,
        array: Term,
        index: Id,
        effort: &mut Effort,
    ) -> Result<Option<Id>, Stop> {
        if !self.0.contains(array) {
            let mut steps = 0;
            self.0.insert(array, self.contents(terms, array, &mut steps));
            effort.spend(steps)?;
        }
        let Some(Contents { entries, default }) = &self.0[array] else { return Ok(None) };
        let entry = |index: &Bits| entries.get(index).or(default.as_ref()).cloned();
        if let Some(index) = graph.constant(index) {
            return Ok(entry(index).map(|element| graph.push_constant(element)));
        }
        if entries.is_empty() {
            return Ok(None);
        }
        let Some((source, addresses)) = graph.tabulate(index) else { return Ok(None) };
        effort.spend(3 * addresses.len())?;
        let table: Option<Arc<[Bits]>> = addresses.iter().map(entry).collect();
        Ok(table.map(|table| {
            let width = table[0].width();
            graph.push(Kind::Table(table), width, &[source])
        }))
    }
}

impl Graph {
    /// The only operand of a node that is not a constant.
    fn sole_operand(&self, id: Id) -> Option<Id> {
        let mut varying = self[id].operands.iter().filter(|&&at| self.constant(at).is_none());
        let first = *varying.next()?;
        varying.all(|&other| other == first).then_some(first)
    }

    /// The nodes from `id` down to the deepest narrow word of which it is a function.
    fn chain(&self, id: Id) -> Option<Vec<Id>> {
        let below = |&id: &Id| match self[id].kind {
            Kind::Table(_) | Kind::Choose => None,
            _ => self.sole_operand(id),
        };
        let mut chain: Vec<Id> =
            std::iter::successors(Some(id), below).take(LONGEST_CHAIN).collect();
        chain.truncate(chain.iter().rposition(|&id| self[id].width <= WIDEST_INDEX)? + 1);
        Some(chain)
    }

    fn apply_to(&self, id: Id, varying: &Bits) -> Bits {
        self[id].apply(|position| self.constant(self[id].operands[position]).unwrap_or(varying))
    }

    /// A narrow word of which a node is a function, and that function's values.
    pub fn tabulate(&self, id: Id) -> Option<(Id, Vec<Bits>)> {
        let mut chain = self.chain(id)?;
        let source = chain.pop()?;
        let width = self[source].width;
        let value = |index: u32| {
            chain.iter().rfold(Bits::new(width, index), |value, &id| self.apply_to(id, &value))
        };
        Some((source, (0..1 << width).map(value).collect()))
    }

    /// The value of a condition that is the same for every value of a narrow word, as a check on
    /// the bounds of a table is.
    pub(super) fn certain_truth(&self, condition: Id) -> Option<bool> {
        let (condition, is_plain) = self.literal(condition);
        let (_, values) = self.tabulate(condition)?;
        values.iter().all(|value| *value == values[0]).then(|| values[0].is_one() == is_plain)
    }
}
