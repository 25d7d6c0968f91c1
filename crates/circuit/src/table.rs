//! A read from a table of known entries, as a tree of multiplexers over the bits of the index.

use std::collections::BTreeMap;

use backsolve_budget::{Meter, Stop};
use backsolve_term::{Bits, Op, Term, Terms};

use crate::{Gates, Wire};

/// An array that is constant stores over a constant array, all of words.
#[derive(Debug)]
pub struct Table<'a> {
    entries: BTreeMap<&'a Bits, &'a Bits>,
    default: &'a Bits,
}

impl<'a> Table<'a> {
    /// The table that `array` is, if it is one.
    pub fn of(terms: &'a Terms, mut array: Term) -> Option<Table<'a>> {
        let mut entries = BTreeMap::new();
        while let Some([below, index, element]) = terms.matching(array, Op::Store) {
            entries.entry(terms.bits(index)?).or_insert(terms.bits(element)?);
            array = below;
        }
        match terms.op(array) {
            Op::ConstArray(_) => {
                Some(Table { entries, default: terms.bits(terms.operands(array)[0])? })
            }
            _ => None,
        }
    }

    pub(crate) fn read(
        &self,
        gates: &mut Gates,
        index: &[Wire],
        meter: &mut Meter,
    ) -> Result<Vec<Wire>, Stop> {
        let wires = |bits: &Bits| bits.iter().map(Wire::from).collect::<Vec<_>>();
        let default = wires(self.default);
        // Each level halves the keys, and joins the two neighbours that then share one.
        let mut level: Vec<(Bits, Vec<Wire>)> =
            self.entries.iter().map(|(&key, &element)| (key.clone(), wires(element))).collect();
        for &bit in index {
            meter.spend(level.len() * default.len())?;
            let joined = level.chunk_by(|low, high| low.0.lshr(1) == high.0.lshr(1)).map(|pair| {
                let side = |odd| pair.iter().find(|(key, _)| key.bit(0) == odd);
                let [odd, even] = [true, false].map(|odd| side(odd).map_or(&default, |at| &at.1));
                (pair[0].0.lshr(1), gates.choose(bit, odd, even))
            });
            level = joined.collect();
        }
        Ok(level.pop().map_or(default, |(_, word)| word))
    }
}
