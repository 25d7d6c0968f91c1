//! What the solution so far says about each object: the fields that are accessed through it.
//!
//! Profiles only order the constraints and suggest new ones. They unify nothing.

use backsolve::relax::TreeId;
use rustc_hash::FxHashMap;

use super::Solution;
use super::problem::Kind;
use crate::facts::{Event, Fact, Var};

/// Fewer accesses than this may be a quirk of the compiler, and must not keep two objects apart.
const ATTESTED: u32 = 3;

/// The accesses to one object that agree in offset and size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub offset: i64,
    pub size: u16,
    /// A mask of the kinds that were loaded or stored.
    pub kinds: u8,
    pub count: u32,
    /// Whether some access is sure of its size.
    pub is_sure: bool,
    /// The index of one access among the facts, a sure one if there is any.
    pub fact: usize,
}

impl Cell {
    pub fn end(&self) -> i64 {
        self.offset + i64::from(self.size)
    }
}

pub(super) fn mask(kind: Option<Kind>) -> u8 {
    kind.map_or(0, |kind| 1 << kind as u8)
}

/// How two objects compare.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Likeness {
    /// The fields that both have.
    pub common: u32,
    /// The fields that both have, but with different kinds.
    pub mixed: u32,
    /// The fields that overlap one of another size, or lie past the other's end.
    pub clashing: u32,
    /// The sum over shared fields of the geometric mean of their numbers of accesses.
    pub shared_use: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Profile<'a> {
    /// Sorted by offset and size.
    pub cells: &'a [Cell],
    /// How many there are, over all cells.
    pub accesses: u32,
    /// The size of the smallest allocation that it is the type of.
    pub bound: Option<i64>,
    /// The size of its allocations on the heap, if they all agree.
    pub allocated: Option<i64>,
}

impl Profile<'_> {
    /// The cells that share a byte with `size` bytes at `offset`.
    pub fn overlapping(&self, offset: i64, size: u16) -> impl Iterator<Item = &Cell> + Clone {
        let first = self.cells.partition_point(|cell| cell.offset + 16 <= offset);
        let near = self.cells[first..]
            .iter()
            .take_while(move |cell| cell.offset < offset + i64::from(size));
        near.filter(move |cell| cell.end() > offset)
    }

    /// How `other` would fit if it began `shift` bytes into this.
    pub(super) fn likeness(&self, other: Profile, shift: i64) -> Likeness {
        let mut likeness = Likeness::default();
        for cell in other.cells {
            let offset = cell.offset + shift;
            let mut near = self.overlapping(offset, cell.size);
            match near.clone().find(|own| own.offset == offset && own.size == cell.size) {
                Some(own) if own.kinds != 0 && cell.kinds != 0 && own.kinds & cell.kinds == 0 => {
                    likeness.mixed += 1
                }
                Some(own) => {
                    likeness.common += 1;
                    likeness.shared_use += (f64::from(own.count) * f64::from(cell.count)).sqrt();
                }
                None => {
                    let is_outside = self.bound.is_some_and(|bound| offset >= bound);
                    likeness.clashing +=
                        u32::from(cell.is_sure && (is_outside || near.any(|own| own.is_sure)));
                }
            }
        }
        if let Some(bound) = other.bound.filter(|_| shift == 0) {
            let outside = &self.cells[self.cells.partition_point(|cell| cell.offset < bound)..];
            likeness.clashing += outside.iter().filter(|cell| cell.is_sure).count() as u32;
        }
        likeness
    }
}

/// The profile of every object, as of one moment.
#[derive(Default)]
pub(crate) struct Profiles {
    objects: Vec<TreeId>,
    /// The size of each allocation, and whether it is on the heap.
    extents: Vec<(TreeId, i64, bool)>,
    cells: Vec<Cell>,
    /// Where each object's cells begin and end, and the number of its accesses.
    ranges: FxHashMap<TreeId, (usize, usize, u32)>,
    bounds: FxHashMap<TreeId, i64>,
    allocations: FxHashMap<TreeId, Option<i64>>,
}

impl Profiles {
    fn new(mut cells: Vec<(TreeId, Cell)>, extents: Vec<(TreeId, i64, bool)>) -> Self {
        let mut profiles = Profiles::default();
        for &(object, size, is_heap) in &extents {
            profiles
                .bounds
                .entry(object)
                .and_modify(|bound| *bound = size.min(*bound))
                .or_insert(size);
            if is_heap {
                let agreed = profiles.allocations.entry(object).or_insert(Some(size));
                *agreed = agreed.filter(|&other| other == size);
            }
        }
        // A stable sort makes use of the long runs that are in order already.
        cells.sort_by_key(|(object, cell)| {
            (*object, cell.offset, cell.size, !cell.is_sure, cell.fact)
        });
        for object in cells.chunk_by(|left, right| left.0 == right.0) {
            let start = profiles.cells.len();
            let place = |(_, cell): &(TreeId, Cell)| (cell.offset, cell.size);
            for same in object.chunk_by(|left, right| place(left) == place(right)) {
                let kinds = same.iter().fold(0, |kinds, (_, cell)| kinds | cell.kinds);
                let count = same.iter().map(|(_, cell)| cell.count).sum();
                profiles.cells.push(Cell { kinds, count, ..same[0].1 });
            }
            let accesses = object.iter().map(|(_, cell)| cell.count).sum();
            profiles.objects.push(object[0].0);
            profiles.ranges.insert(object[0].0, (start, profiles.cells.len(), accesses));
        }
        Profiles { extents, ..profiles }
    }

    /// Every object that has a field, in a fixed order.
    pub(super) fn all(&self) -> impl Iterator<Item = (TreeId, Profile<'_>)> {
        self.objects.iter().map(|&object| (object, self.of(object)))
    }

    /// The cells that several accesses agree on, and more than on any that overlaps them.
    pub(super) fn attested(&self) -> impl Iterator<Item = &Cell> {
        self.all().flat_map(|(_, profile)| {
            profile.cells.iter().filter(move |cell| {
                let outnumbers = |other: &Cell| {
                    other.fact == cell.fact || !other.is_sure || other.count < cell.count
                };
                cell.is_sure
                    && cell.count >= ATTESTED
                    && profile.overlapping(cell.offset, cell.size).all(outnumbers)
            })
        })
    }

    pub fn of(&self, target: TreeId) -> Profile<'_> {
        let (start, end, accesses) = self.ranges.get(&target).copied().unwrap_or_default();
        let allocated = self.allocations.get(&target).copied().flatten();
        Profile {
            cells: &self.cells[start..end],
            accesses,
            bound: self.bounds.get(&target).copied(),
            allocated,
        }
    }
}

impl Solution<'_> {
    /// For each field's variable, a mask of the kinds that are loaded from it or stored to it.
    pub(super) fn held_kinds(&self) -> Vec<u8> {
        let mut kinds = vec![0; self.facts.variables as usize];
        for fact in
            self.facts.list.iter().filter(|fact| matches!(fact.event, Event::Load | Event::Store))
        {
            if let Some((field, value)) = fact.ends() {
                kinds[field.index()] |= mask(self.problem.kind(value));
            }
        }
        kinds
    }

    pub(crate) fn profiles(&self, held_kinds: &[u8]) -> Profiles {
        let kinds = |field: Var| {
            held_kinds.get(field.index()).unwrap_or(&0) | mask(self.problem.kind(field))
        };
        let (mut cells, mut extents) = (Vec::new(), Vec::new());
        for &index in &self.layout_facts {
            let Fact { event, a: Some(pointer), b, offset, size, .. } = self.facts.list[index]
            else {
                continue;
            };
            let object = self.problem.target(pointer);
            if let Some(field) = b {
                let is_sure = event == Event::Access;
                cells.push((
                    object,
                    Cell { offset, size, kinds: kinds(field), count: 1, is_sure, fact: index },
                ));
            } else {
                extents.push((object, offset, event == Event::Allocation));
            }
        }
        Profiles::new(cells, extents)
    }

    /// The profiles after some more merges, which is cheaper than starting from the accesses.
    pub(super) fn regrouped(&self, profiles: &Profiles) -> Profiles {
        let class = |object| self.problem.solver.class(object);
        let cells = profiles.all().flat_map(|(object, profile)| {
            let object = class(object);
            profile.cells.iter().map(move |&cell| (object, cell))
        });
        let extents =
            profiles.extents.iter().map(|&(object, size, is_heap)| (class(object), size, is_heap));
        Profiles::new(cells.collect(), extents.collect())
    }
}
