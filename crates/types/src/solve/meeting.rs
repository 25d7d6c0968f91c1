//! Weighs the evidence that two objects, between which pointers are copied, are of one type.
//!
//! The weights were fitted to the programs of bench/types/dev_programs.json.

use backsolve::relax::{ConstraintId, TreeId};

use super::Solution;
use super::profile::{Likeness, Profiles};
use crate::facts::{Sharing, Var};

/// One copy is some evidence, and each doubling of their number is more.
const FIRST_COPY: f64 = 1.0;
const DOUBLED_COPIES: f64 = 1.5;
/// Objects of one type are used alike, which tells the more the more they are used.
const AFFINITY: f64 = 2.0;
const NEUTRAL_AFFINITY: f64 = 0.5;
const COMMON_FIELD: f64 = 0.2;
const MIXED_FIELD: f64 = -1.5;
const CLASHING_FIELD: f64 = -3.0;
/// Below this, two objects are surely of different types.
const TELLING: f64 = -1.0;

/// A constraint that two variables point to the same memory.
#[derive(Clone, Copy, Debug)]
pub(super) struct Merge {
    pub constraint: ConstraintId,
    pub fact: usize,
    /// The fact's own, or less if it goes through a place that was found to be generic.
    pub sharing: Sharing,
    pub hub: Var,
    pub other: Var,
}

/// Two objects, and the copies between them.
pub(super) struct Meeting {
    /// The one with fewer known fields comes first.
    pub objects: [TreeId; 2],
    /// How many fields the first has, and whether its size is bounded.
    pub fields: usize,
    pub is_bounded: bool,
    /// Whether one of the copies has no end that may be generic.
    pub is_sure: bool,
    pub merges: Vec<Merge>,
    pub likeness: Likeness,
    /// The evidence that they are of one type, less the evidence that they are not.
    pub balance: f64,
}

impl Meeting {
    pub fn has_differences(&self) -> bool {
        self.likeness.mixed + self.likeness.clashing > 0
    }

    pub fn is_telling(&self) -> bool {
        self.balance < TELLING
    }
}

/// A logarithm from exact operations alone, so that every platform orders meetings alike.
fn log2(number: u32) -> f64 {
    let whole = number.max(1).ilog2();
    f64::from(whole) + f64::from(number.max(1)) / f64::from(1u32 << whole) - 1.0
}

fn balance(likeness: Likeness, copies: usize, [first, second]: [u32; 2]) -> f64 {
    // The Bhattacharyya coefficient of the two distributions of accesses over fields.
    let affinity =
        likeness.shared_use / (f64::from(first.max(1)) * f64::from(second.max(1))).sqrt();
    FIRST_COPY
        + DOUBLED_COPIES * log2(copies as u32)
        + AFFINITY * log2(first.min(second) + 1) * (affinity - NEUTRAL_AFFINITY)
        + COMMON_FIELD * f64::from(likeness.common)
        + MIXED_FIELD * f64::from(likeness.mixed)
        + CLASHING_FIELD * f64::from(likeness.clashing)
}

impl Solution<'_> {
    /// Groups the merges that do not hold yet by the objects that they would join.
    pub(super) fn meetings(&self, merges: &[Merge], profiles: &Profiles) -> Vec<Meeting> {
        let objects = |merge: &Merge| {
            let [hub, other] = [merge.hub, merge.other].map(|end| self.problem.target(end));
            [hub.max(other), hub.min(other)]
        };
        let mut keyed: Vec<_> = merges.iter().map(|merge| (objects(merge), *merge)).collect();
        keyed.retain(|([first, second], _)| first != second);
        keyed.sort_unstable_by_key(|(objects, merge)| (*objects, merge.constraint));
        let meeting = |group: &[([TreeId; 2], Merge)]| {
            let mut sides = group[0].0.map(|object| (object, profiles.of(object)));
            if sides[0].1.cells.len() > sides[1].1.cells.len() {
                sides.reverse();
            }
            let (objects, [poorer, richer]) = (sides.map(|side| side.0), sides.map(|side| side.1));
            let likeness = richer.likeness(poorer, 0);
            let balance = balance(likeness, group.len(), [poorer.accesses, richer.accesses]);
            Meeting {
                objects,
                fields: poorer.cells.len(),
                is_bounded: poorer.bound.is_some(),
                is_sure: group.iter().any(|keyed| keyed.1.sharing == Sharing::Always),
                merges: group.iter().map(|keyed| keyed.1).collect(),
                likeness,
                balance,
            }
        };
        keyed.chunk_by(|left, right| left.0 == right.0).map(meeting).collect()
    }
}
