//! Keeps the equality of arrays right, though words have more patterns than floats have values.
//!
//! Lowered arrays might differ in spare patterns alone. So wherever two are compared, a side
//! condition demands that they be equal unless a witness shows a true difference. That loses no
//! model as long as equal arrays can also agree at the spare indices. For a small index sort, each
//! store therefore writes the spare indices too. For a large one, they can all follow some index
//! that no store touches.

use std::collections::{BTreeMap, BTreeSet};

use backsolve_term::{Bits, Float, FloatFormat, Function, Op, RoundingMode, Sort, Term};

use super::{Lowering, Unsupported, decode, lower_sort};
use crate::circuit::{Builder, Mode};

/// The widest float index whose spare patterns are written out.
const SMALL_INDEX_WIDTH: u32 = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Records {
    separated: BTreeSet<(Term, Term)>,
    /// The arrays that each function has had at each position.
    arguments: BTreeMap<(Function, usize), Vec<Term>>,
    stores: BTreeMap<FloatFormat, u64>,
}

impl Lowering {
    pub(super) fn store(
        &mut self,
        builder: Builder,
        operands: &[Term],
    ) -> Result<Term, Unsupported> {
        let [array, index, element] = [0, 1, 2].map(|at| self.encoded(builder, operands[at]));
        let store = |array, index| builder.make(Op::Store, &[array, index, element]);
        let (canonical, spare): (Bits, Vec<Bits>) = match builder.sort(operands[1]) {
            Sort::RoundingMode => {
                let last = RoundingMode::ALL.len() as u8 - 1;
                let pattern = |value| Bits::new(Mode::WIDTH, value);
                (pattern(last), (last + 1..1 << Mode::WIDTH).map(pattern).collect())
            }
            Sort::Float(format) if format.width() <= SMALL_INDEX_WIDTH => {
                let patterns =
                    (0..1u32 << format.width()).map(|value| Bits::new(format.width(), value));
                let is_spare = |bits: &Bits| Float::from_bits(format, bits.clone()).bits() != bits;
                (Float::nan(format).bits().clone(), patterns.filter(is_spare).collect())
            }
            Sort::Float(format) => {
                let count = self.arrays.stores.entry(format).or_default();
                *count += 1;
                if count.ilog2() >= format.width() - 1 {
                    return Err(Unsupported("stores that may cover every index of a float format"));
                }
                return Ok(store(array, index));
            }
            _ => return Ok(store(array, index)),
        };
        let has_spares = builder.word(index).equals(builder.bits(canonical));
        Ok(spare.into_iter().fold(store(array, index), |array, pattern| {
            store(array, has_spares.select(builder.constant(pattern), index))
        }))
    }

    /// If these are arrays with spare patterns, lets them differ only where the originals do.
    pub(super) fn separate(&mut self, builder: Builder, left: Term, right: Term) {
        let mut sort = builder.sort(left);
        let pair = (left.min(right), left.max(right));
        if !has_spare_patterns(builder, sort) || !self.arrays.separated.insert(pair) {
            return;
        }
        let arrays = [left, right].map(|array| self.encoded(builder, array));
        let mut parts = arrays;
        while let Sort::Array(array) = sort {
            let (index, element) = builder.0.borrow().array_parts(array);
            let lowered_index = lower_sort(&mut builder.0.borrow_mut(), index);
            let witness = builder.0.borrow_mut().variable("witness", lowered_index);
            let witness = decode(builder, index, witness).encoded(builder);
            parts = parts.map(|part| builder.make(Op::Select, &[part, witness]));
            sort = element;
        }
        let [left, right] = parts.map(|part| decode(builder, sort, part));
        let equal = builder.bit(builder.make(Op::Eq, &arrays));
        self.conditions.push((equal | !left.is_same(builder, right)).term);
    }

    /// A function compares its arguments with those of its other calls.
    pub(super) fn separate_arguments(
        &mut self,
        builder: Builder,
        function: Function,
        arguments: &[Term],
    ) {
        for (position, &argument) in arguments.iter().enumerate() {
            if has_spare_patterns(builder, builder.sort(argument)) {
                let seen = self.arrays.arguments.entry((function, position)).or_default();
                let others = seen.clone();
                seen.push(argument);
                others.into_iter().for_each(|other| self.separate(builder, argument, other));
            }
        }
    }
}

fn has_spare_patterns(builder: Builder, sort: Sort) -> bool {
    sort.is_array() && lower_sort(&mut builder.0.borrow_mut(), sort) != sort
}
