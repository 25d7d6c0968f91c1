//! Finds the places that hold pointers to different types, as a `void *` or a base struct does.
//!
//! Within a round, the first type to reach such a place takes it, and the copies of the others
//! fail. The next round leaves out all the copies through it.

use backsolve::relax::TreeId;
use rustc_hash::FxHashMap;

use super::Solution;
use super::problem::Kind;
use crate::facts::{Event, Sharing};

/// A place is generic if at least one copy through it in this many fails.
const GENERIC_SHARE: usize = 5;
/// A pointer has variants if this many of its fields overlap another.
const VARIANT_FIELDS: usize = 4;

impl Solution<'_> {
    /// A pointer that one function uses with several layouts is cast to one type after another.
    pub(super) fn mark_variants(&mut self) {
        let profiles = self.profiles(&[]);
        let has_variants = |var| {
            let profile = profiles.of(self.problem.target(var));
            let sure = profile.cells.iter().filter(|cell| cell.is_sure);
            let overlapped = sure.filter(|cell| {
                profile.overlapping(cell.offset, cell.size).filter(|other| other.is_sure).count()
                    > 1
            });
            overlapped.count() >= VARIANT_FIELDS
        };
        let flows = self
            .facts
            .list
            .iter()
            .enumerate()
            .filter(|(_, fact)| fact.event.is_flow() && !fact.is_pinned);
        let touched = flows.filter(|(_, fact)| {
            fact.ends().is_some_and(|(a, b)| has_variants(a) || has_variants(b))
        });
        self.generic = touched.map(|found| found.0).collect();
    }

    /// Learns from the merges that do not hold.
    pub(super) fn learn(&mut self) {
        let profiles = self.profiles(&self.held_kinds());
        let mut merges = self.merges.clone();
        merges.retain(|merge| {
            let fact = &self.facts.list[merge.fact];
            let are_pointers = [merge.hub, merge.other]
                .iter()
                .all(|&end| self.problem.kind(end) == Some(Kind::Pointer));
            fact.sharing != Sharing::Never && fact.event != Event::Compare && are_pointers
        });
        let mut failures: FxHashMap<TreeId, usize> = FxHashMap::default();
        for meeting in
            self.meetings(&merges, &profiles).iter().filter(|meeting| meeting.is_telling())
        {
            for merge in &meeting.merges {
                *failures.entry(self.problem.identity(merge.hub)).or_default() += 1;
            }
        }
        let mut uses: FxHashMap<TreeId, usize> = FxHashMap::default();
        merges
            .iter()
            .for_each(|merge| *uses.entry(self.problem.identity(merge.hub)).or_default() += 1);

        for merge in &merges {
            let hub = self.problem.identity(merge.hub);
            if failures.get(&hub).is_some_and(|&failures| failures * GENERIC_SHARE >= uses[&hub]) {
                self.generic.insert(merge.fact);
            }
        }
    }
}
