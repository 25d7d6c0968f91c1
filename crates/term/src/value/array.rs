//! Array values: a default and the entries that differ from it. Versions share their structure,
//! so a chain of `n` stores costs `n log n`.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use rpds::RedBlackTreeMapSync;

use crate::{Bits, Float, RoundingMode, Sort, Value};

/// A total map. Two arrays are equal when they agree at every index.
#[derive(Clone, Debug)]
pub struct Array {
    index_sort: Sort,
    default: Value,
    entries: RedBlackTreeMapSync<Value, Value>,
}

impl Array {
    /// The array that holds `default` everywhere.
    pub fn constant(index_sort: Sort, default: Value) -> Array {
        Array { index_sort, default, entries: RedBlackTreeMapSync::new_sync() }
    }

    /// The sort of the indices.
    pub fn index_sort(&self) -> Sort {
        self.index_sort
    }

    /// What the array holds wherever it has no entry.
    pub fn default(&self) -> &Value {
        &self.default
    }

    /// The indices that hold something other than the default, in order, with their elements.
    pub fn entries(&self) -> impl Iterator<Item = (&Value, &Value)> {
        self.entries.iter()
    }

    /// The element at an index.
    pub fn select(&self, index: &Value) -> &Value {
        self.entries.get(index).unwrap_or(&self.default)
    }

    /// Puts `element` at `index`.
    pub fn store(&mut self, index: Value, element: Value) {
        if element == self.default {
            self.entries.remove_mut(&index);
        } else {
            self.entries.insert_mut(index, element);
        }
    }

    /// The same map with its most frequent element as the default, which makes the form unique.
    fn canonical(&self) -> Cow<'_, Array> {
        let Some(indices) = members(self.index_sort, 2 * self.entries.size()) else {
            return Cow::Borrowed(self);
        };
        let mut counts = BTreeMap::new();
        for index in &indices {
            *counts.entry(self.select(index)).or_insert(0usize) += 1;
        }
        let commonest = counts.into_iter().max_by_key(|&(_, count)| count).expect("an index").0;
        let mut array = Array::constant(self.index_sort, commonest.clone());
        for index in indices {
            let element = self.select(&index).clone();
            array.store(index, element);
        }
        Cow::Owned(array)
    }
}

/// All values of a sort, at least whenever there are no more than `most`.
fn members(sort: Sort, most: usize) -> Option<Vec<Value>> {
    let words = |width: u32, most: usize| {
        let count = 1usize.checked_shl(width).filter(|&count| count <= most)?;
        Some((0..count).map(move |value| Bits::new(width, value)))
    };
    match sort {
        Sort::Bool => Some(vec![false.into(), true.into()]),
        Sort::RoundingMode => Some(RoundingMode::ALL.map(Value::from).into()),
        Sort::BitVec(width) => Some(words(width, most)?.map(Value::from).collect()),
        Sort::Float(format) => {
            // Fewer than half of the bit patterns are NaN, and those are one value.
            let patterns = words(format.width(), 2 * most)?;
            let mut floats: Vec<_> = patterns.map(|b| Float::from_bits(format, b).into()).collect();
            floats.sort();
            floats.dedup();
            Some(floats)
        }
        _ => None,
    }
}

impl Ord for Array {
    fn cmp(&self, other: &Self) -> Ordering {
        let (left, right) = (self.canonical(), other.canonical());
        left.default.cmp(&right.default).then_with(|| left.entries().cmp(right.entries()))
    }
}

impl PartialOrd for Array {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Array {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Array {}

impl Hash for Array {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let array = self.canonical();
        array.default.hash(state);
        array.entries().for_each(|entry| entry.hash(state));
    }
}
