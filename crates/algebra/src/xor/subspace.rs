//! Sets of narrow values as affine subspaces: the least around a set, and large ones within it.

use backsolve_term::Bits;

use super::form::Form;
use crate::graph::small;

/// Says that the bits under `mask` have this parity.
#[derive(Clone, Copy, Debug)]
pub struct Parity {
    mask: u64,
    is_odd: bool,
}

impl Parity {
    /// The equation for the word with these bits.
    pub fn over(self, word: &[Form]) -> Form {
        let chosen = word.iter().enumerate().filter(|(at, _)| self.mask >> at & 1 == 1);
        chosen.fold(self.is_odd.into(), |sum, (_, bit)| &sum ^ bit)
    }
}

/// Independent equations that all of `values` satisfy, and that imply any other such equation.
pub fn hull(values: &[Bits]) -> Vec<Parity> {
    let Some(first) = values.first() else { return Vec::new() };
    let is_odd = |mask: u64, value: u64| (mask & value).count_ones() % 2 == 1;
    let origin = small(first);
    let mut masks: Vec<u64> = (0..first.width()).map(|at| 1 << at).collect();
    for direction in values.iter().map(|value| small(value) ^ origin) {
        if let Some(broken) = masks.iter().position(|&mask| is_odd(mask, direction)) {
            let broken = masks.remove(broken);
            masks
                .iter_mut()
                .filter(|mask| is_odd(**mask, direction))
                .for_each(|mask| *mask ^= broken);
        }
    }
    masks.into_iter().map(|mask| Parity { mask, is_odd: is_odd(mask, origin) }).collect()
}

/// The equations of a random affine subspace of `values`, which are bytes or narrower, that
/// cannot be extended.
pub fn within(values: &[Bits], random: &mut fastrand::Rng) -> Vec<Parity> {
    let mut order: Vec<usize> = values.iter().map(|value| small(value) as usize).collect();
    random.shuffle(&mut order);
    let mut is_left = [false; 256];
    order[1..].iter().for_each(|&value| is_left[value] = true);
    let mut members = vec![order[0]];
    for direction in order.iter().map(|value| value ^ order[0]) {
        if members.iter().all(|member| is_left[member ^ direction]) {
            members = members.iter().flat_map(|&member| [member, member ^ direction]).collect();
            members.iter().for_each(|&member| is_left[member] = false);
        }
    }
    hull(&Vec::from_iter(members.into_iter().map(|member| Bits::new(values[0].width(), member))))
}
