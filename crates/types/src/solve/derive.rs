//! The constraints that only make sense once the solution has taken shape.
//!
//! In the paper, `q = p + 8` makes the memory around `q` that around `p`, shifted. Said outright,
//! that ties everything that follows an embedded struct in one container to what follows it in
//! every other. So it is said a field at a time, and only outwards: what is found through `q` is
//! in `p`'s object too. If `q` turns out to have the type of `p`, the move is a step in an array.

use backsolve::relax::TreeId;
use rustc_hash::FxHashSet;

use super::Solution;
use super::arrays::Strides;
use super::problem::Kind;
use super::profile::{Profile, Profiles};
use crate::facts::{Event, Fact, Move, Sharing, Var};

/// An object with more fields than this is more likely several that melted than an embedded one.
const MAX_EMBEDDED_FIELDS: usize = 160;

/// The new facts of one pass.
struct Derivation {
    profiles: Profiles,
    strides: Strides,
    /// The fields that were added, by object, offset and size.
    added: FxHashSet<(TreeId, i64, u16)>,
    /// The most facts that there may be afterwards.
    limit: usize,
}

impl Solution<'_> {
    /// Adds facts, and says whether there were any.
    pub(super) fn derive(&mut self) -> bool {
        let profiles = self.profiles(&self.held_kinds());
        let (strides, before) = (self.strides(&profiles), self.facts.list.len());
        let limit = before + before / 8 + 1000;
        let mut derivation = Derivation { strides, profiles, added: FxHashSet::default(), limit };
        self.fold_arrays(&mut derivation);
        self.fill_areas(&mut derivation);
        let mut seen = FxHashSet::default();
        for step in self.moves() {
            let (outer, inner) = (self.problem.target(step.from), self.problem.target(step.to));
            if outer == inner || !seen.insert((outer, step.by, inner)) {
                continue;
            }
            let stride = derivation.strides.get(&outer);
            if step.by != 0 && stride.is_some_and(|stride| step.by % stride == 0) {
                if self.copies.insert((step.from, step.to)) {
                    let fact = Fact::between(Event::Phi, step.address, step.from, step.to);
                    self.facts.list.push(fact);
                }
            } else if step.by >= 0 {
                self.embed(&mut derivation, step);
            }
        }
        self.link_callbacks();
        self.facts.list.len() > before
    }

    /// Every move of a pointer: those by a constant, those by a word that the solver took for a
    /// number, and the calls that pass an object as a smaller one that it begins with.
    pub(super) fn moves(&self) -> Vec<Move> {
        let is_pointer = |var: &Var| self.problem.kind(*var) == Some(Kind::Pointer);
        let sums = self.facts.sums.iter().map(|&index| &self.facts.list[index]).filter_map(|sum| {
            let from = [sum.a, sum.b].into_iter().flatten().find(is_pointer)?;
            Some(Move { from, by: 0, stride: 1, to: sum.r?, address: sum.address })
        });
        let prefixes = self.merges.iter().filter_map(|merge| {
            let fact = &self.facts.list[merge.fact];
            let step =
                Move { from: merge.other, by: 0, stride: 0, to: merge.hub, address: fact.address };
            (fact.event == Event::Argument && merge.sharing == Sharing::Always).then_some(step)
        });
        let all = self.facts.moves.iter().copied().chain(sums).chain(prefixes);
        all.filter(|step| is_pointer(&step.to)).collect()
    }

    /// Says that the object of `pointer` has `field` at this offset, unless that is known.
    fn add_field(&mut self, derivation: &mut Derivation, pointer: Var, field: Var, access: Fact) {
        // Deriving must not outgrow the program, or time would not grow in step with it.
        if self.facts.list.len() >= derivation.limit {
            return;
        }
        let object = self.problem.target(pointer);
        let profile = derivation.profiles.of(object);
        let known = profile
            .overlapping(access.offset, access.size)
            .find(|cell| (cell.offset, cell.size) == (access.offset, access.size));
        let own = known.and_then(|cell| self.facts.list[cell.fact].b);
        match own {
            Some(own) if self.problem.target(own) == self.problem.target(field) => {}
            Some(own) if self.copies.insert((own, field)) => {
                self.facts.list.push(Fact::between(Event::Store, access.address, own, field));
            }
            None if derivation.added.insert((object, access.offset, access.size)) => {
                let own = self.facts.variable();
                self.facts.list.push(Fact {
                    a: Some(pointer),
                    b: Some(own),
                    is_pinned: false,
                    event: Event::WeakAccess,
                    ..access
                });
                self.facts.list.push(Fact::between(Event::Store, access.address, own, field));
                self.copies.insert((own, field));
            }
            _ => {}
        }
    }

    /// Every element of an array has the type of the first.
    fn fold_arrays(&mut self, derivation: &mut Derivation) {
        let mut arrays: Vec<_> =
            derivation.strides.iter().map(|(&object, &stride)| (object, stride)).collect();
        arrays.sort_unstable();
        for (object, stride) in arrays {
            for cell in derivation.profiles.of(object).cells.to_vec() {
                let access = self.facts.list[cell.fact];
                let offset = cell.offset.rem_euclid(stride);
                if let Some((pointer, field)) = access
                    .ends()
                    .filter(|_| offset != cell.offset && offset + i64::from(cell.size) <= stride)
                {
                    self.add_field(derivation, pointer, field, Fact { offset, ..access });
                }
            }
        }
    }

    fn embed(&mut self, derivation: &mut Derivation, step: Move) {
        let (outer, inner) = (self.problem.target(step.from), self.problem.target(step.to));
        let stride = derivation.strides.get(&inner).copied();
        let [known, found] = [outer, inner].map(|object| derivation.profiles.of(object).cells);
        // An object that is passed as one that it begins with is the larger of the two.
        let is_prefix = step.by == 0 && step.stride == 0;
        if found.len() > MAX_EMBEDDED_FIELDS || (is_prefix && found.len() > known.len()) {
            return;
        }
        let mut cells = found.to_vec();
        cells.retain(|cell| cell.offset >= 0 && stride.is_none_or(|stride| cell.end() <= stride));
        let likeness = derivation
            .profiles
            .of(outer)
            .likeness(Profile { cells: &cells, ..Profile::default() }, step.by);
        if 4 * likeness.clashing + likeness.mixed > likeness.common {
            return;
        }
        for cell in cells {
            let access = self.facts.list[cell.fact];
            let stride = if step.stride > 0 {
                step.stride
            } else {
                stride.map_or(access.stride, |stride| stride as u32)
            };
            let stride = if is_prefix { 0 } else { stride };
            if let Some(field) = access.b {
                self.add_field(
                    derivation,
                    step.from,
                    field,
                    Fact { offset: cell.offset + step.by, stride, ..access },
                );
            }
        }
    }

    /// A stack slot or a global belongs to an object whose address is taken if it lies within the
    /// fields that are found through that address.
    fn fill_areas(&mut self, derivation: &mut Derivation) {
        let areas = std::mem::take(&mut self.facts.areas);
        for area in &areas {
            for (index, &(start, pointer)) in area.objects.iter().enumerate() {
                let object = self.problem.target(pointer);
                let cells = derivation.profiles.of(object).cells;
                let reach = cells.iter().rev().find(|cell| cell.is_sure).map(|cell| cell.end());
                let stride = derivation.strides.get(&object).copied().unwrap_or(i64::MAX);
                let mut end = start.saturating_add(reach.unwrap_or(1).clamp(1, stride));
                let next_object = area.objects.get(index + 1).map_or(i64::MAX, |next| next.0);
                for direct in &area.accesses
                    [area.accesses.partition_point(|access| access.position < start)..]
                {
                    // A table of functions goes on for as long as its entries do.
                    if direct.is_initial
                        && direct.position < next_object.min(end.saturating_add(stride))
                        && stride < i64::MAX
                    {
                        end = end.max(direct.position + 1);
                    } else if direct.position >= end || self.facts.list.len() >= derivation.limit {
                        break;
                    }
                    let fact = Fact::new(Event::WeakAccess, direct.address, None, None);
                    let access = Fact {
                        offset: (direct.position - start) % stride,
                        size: direct.size,
                        ..fact
                    };
                    if let Some(value) = direct.value.filter(|_| direct.size <= 16) {
                        self.add_field(derivation, pointer, value, access);
                    }
                }
            }
        }
        self.facts.areas = areas;
    }
}
