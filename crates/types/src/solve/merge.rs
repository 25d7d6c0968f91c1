//! The order in which pointers are said to point to the same type.
//!
//! Two structs of which little is known rarely clash, so a cast that is taken for a copy too early
//! melts them for good. Hence objects grow side by side: in each pass, a small one joins the
//! neighbour that it most resembles. By the time two large ones meet, the solver can tell them apart.

use backsolve::relax::TreeId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Solution;
use super::meeting::{Meeting, Merge};
use super::problem::Kind;
use crate::Error;
use crate::facts::Sharing;

/// Passes about halve the number of objects. Past this many, no object waits for another.
const CAREFUL_PASSES: usize = 48;
/// While learning, objects that differ need this much evidence: kept apart, they show what is generic.
const LEARNING_MARGIN: f64 = 3.0;

impl Solution<'_> {
    fn is_worth_trying(&self, meeting: &Meeting) -> bool {
        if !meeting.is_sure {
            let is_covered = 2 * meeting.likeness.common as usize >= meeting.fields;
            return is_covered && !meeting.has_differences() && meeting.balance >= 0.0;
        }
        let needed =
            if self.is_learning && meeting.has_differences() { LEARNING_MARGIN } else { 0.0 };
        self.is_strict || meeting.balance >= needed
    }

    /// Imposes as many of the pending merges as look right and the solver can keep.
    pub(super) fn merge_objects(&mut self) -> Result<(), Error> {
        let mut profiles = self.profiles(&self.held_kinds());
        let is_number = |end| matches!(self.problem.kind(end), Some(Kind::Integer | Kind::Float));
        let mut open = self.merges.clone();
        open.retain(|merge| {
            merge.sharing != Sharing::Never && !is_number(merge.hub) && !is_number(merge.other)
        });
        for pass in 0.. {
            self.check_budget()?;
            open.retain(|merge| !self.clashed.contains(&merge.constraint) && !self.holds(merge));
            let claims: Vec<_> = profiles
                .attested()
                .filter_map(|cell| self.claims.get(&cell.fact).copied())
                .collect();
            self.problem.solver.impose(&claims);
            let mut meetings = self.meetings(&open, &profiles);
            meetings.retain(|meeting| self.is_worth_trying(meeting));
            // Only once the sure copies have shown what each object is can the doubtful be judged.
            if meetings.iter().any(|meeting| meeting.is_sure) {
                meetings.retain(|meeting| meeting.is_sure);
            } else if meetings.is_empty() {
                break;
            }
            // A bound is what tells a struct from a larger one that begins with it, so those go first.
            meetings.sort_by_cached_key(|meeting| {
                (!meeting.is_bounded, (meeting.balance * -1000.0) as i64)
            });
            let (mut moved, mut grown) = (FxHashSet::default(), FxHashSet::default());
            for Meeting { objects: [poorer, richer], merges, .. } in meetings {
                let must_wait =
                    grown.contains(&poorer) || moved.contains(&richer) || moved.contains(&poorer);
                if !must_wait || pass >= CAREFUL_PASSES {
                    moved.insert(poorer);
                    grown.insert(richer);
                    self.impose_one_of(&merges);
                }
            }
            profiles = self.regrouped(&profiles);
        }
        Ok(())
    }

    /// The merges of one meeting stand or fall together, and a clash can be costly to find.
    fn impose_one_of(&mut self, merges: &[Merge]) {
        self.problem.solver.impose(&[merges[0].constraint]);
        if !self.holds(&merges[0]) {
            self.clashed.extend(merges.iter().map(|merge| merge.constraint));
        }
    }

    fn holds(&self, merge: &Merge) -> bool {
        self.problem.target(merge.hub) == self.problem.target(merge.other)
    }

    /// A generic place that only ever sees one type of object may as well have that type.
    pub(super) fn adopt_sole_types(&mut self) {
        let profiles = self.profiles(&[]);
        let mut by_hub: FxHashMap<TreeId, usize> = FxHashMap::default();
        let mut groups: Vec<Vec<Merge>> = Vec::new();
        for merge in self.merges.iter().filter(|merge| merge.sharing == Sharing::Never) {
            let group = *by_hub.entry(self.problem.identity(merge.hub)).or_insert(groups.len());
            groups.resize(groups.len().max(group + 1), Vec::new());
            groups[group].push(*merge);
        }
        let mut is_known: FxHashSet<TreeId> = FxHashSet::default();
        for group in std::iter::repeat_n(&groups, 3).flatten() {
            let has_fields = |target: &TreeId| {
                !profiles.of(*target).cells.is_empty() || is_known.contains(target)
            };
            let mut targets =
                group.iter().map(|merge| self.problem.target(merge.other)).filter(has_fields);
            let Some(first) = targets.next().filter(|&first| targets.all(|other| other == first))
            else {
                continue;
            };
            let hub = group[0].hub;
            if !has_fields(&self.problem.target(hub))
                && self.problem.kind(hub) == Some(Kind::Pointer)
            {
                let chosen = group.iter().find(|merge| self.problem.target(merge.other) == first);
                self.problem.solver.impose(chosen.map(|merge| merge.constraint).as_slice());
                is_known.insert(self.problem.target(hub));
            }
        }
    }
}
