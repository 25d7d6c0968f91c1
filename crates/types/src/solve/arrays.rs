//! Which objects are arrays: those that a pointer steps through, or that an index is scaled for.

use backsolve::relax::TreeId;
use rustc_hash::FxHashMap;

use super::Solution;
use super::profile::{Cell, Profile, Profiles};

/// The size of the elements, for each object that is an array.
pub(crate) type Strides = FxHashMap<TreeId, i64>;

impl Solution<'_> {
    /// The objects that are stepped through or indexed, and whose fields bear that out.
    pub(crate) fn strides(&self, profiles: &Profiles) -> Strides {
        let mut votes = Vec::new();
        for step in self.moves() {
            let object = self.problem.target(step.from);
            if step.by != 0 && object == self.problem.target(step.to) {
                votes.push((object, step.by.abs()));
            } else if step.by.unsigned_abs() < step.stride.into() {
                votes.push((object, step.stride.into()));
            }
        }
        for fact in self.layout_facts.iter().map(|&index| &self.facts.list[index]) {
            if let Some(pointer) =
                fact.a.filter(|_| fact.offset.unsigned_abs() < fact.stride.into())
            {
                votes.push((self.problem.target(pointer), fact.stride.into()));
            }
        }
        votes.sort_unstable();
        let mut strides = Strides::default();
        for votes in votes.chunk_by(|left, right| left.0 == right.0) {
            let (object, profile) = (votes[0].0, profiles.of(votes[0].0));
            let mut candidates = votes.chunk_by(|left, right| left.1 == right.1);
            let chosen = candidates.find(|same| {
                8 * same.len() >= votes.len() && repeats_every(profile, same[0].1, same.len())
            });
            strides.extend(chosen.map(|same| (object, same[0].1)));
        }
        // Nobody declares a struct of nothing but bytes in a row.
        for (object, profile) in profiles.all() {
            let mut sure = profile.cells.iter().filter(|cell| cell.is_sure || cell.size == 1);
            let count = sure.clone().count() as i64;
            if count >= 2 && sure.all(|cell| cell.size == 1 && cell.offset <= 2 * count) {
                strides.entry(object).or_insert(1);
            }
        }
        strides
    }
}

/// Whether the fields fit an array with elements of `stride` bytes, given so many signs of one.
fn repeats_every(profile: Profile, stride: i64, votes: usize) -> bool {
    let mut folded: Vec<_> = profile.cells.iter().filter(|cell| cell.is_sure).collect();
    let beyond = folded.iter().filter(|cell| !(0..stride).contains(&cell.offset)).count();
    folded.sort_by_key(|cell| (cell.offset.rem_euclid(stride), std::cmp::Reverse(cell.count)));
    let (mut misfits, mut total) = (0, 0);
    for same in folded.chunk_by(|left, right| (left.offset - right.offset) % stride == 0) {
        let differs = |cell: &Cell| {
            let is_mixed = cell.kinds != 0 && same[0].kinds != 0 && cell.kinds & same[0].kinds == 0;
            cell.offset.rem_euclid(stride) + i64::from(cell.size) > stride
                || (cell.offset != same[0].offset && (cell.size != same[0].size || is_mixed))
        };
        misfits += same.iter().filter(|cell| differs(cell)).map(|cell| cell.count).sum::<u32>();
        total += same.iter().map(|cell| cell.count).sum::<u32>();
    }
    8 * misfits <= total && (stride <= 2 || beyond <= 4 * votes)
}
