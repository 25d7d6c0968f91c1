//! Lays out one object's accesses as the fields of a struct.
//!
//! An access that the solver dropped is a union member if it was sure of its size, and otherwise a
//! cast that leaves no trace. So is a value of another kind that often passes through a field.

use backsolve::relax::TreeId;

use super::read::Reader;
use super::{Field, Struct, Type, TypeId};
use crate::facts::{Event, Fact, Var};
use crate::language::CType;
use crate::solve::Kind;

/// How many elements apart two indexed accesses can be and still be taken for one array.
const NEIGHBOURING_ELEMENTS: u64 = 4;

/// A member of a union has at least one use for this many of another member.
const UNION_SHARE: usize = 3;

/// The accesses to one object that agree in offset and size.
pub(super) struct Cell {
    pub offset: u64,
    pub size: u16,
    pub var: Var,
    /// Some access has an index that is scaled by the size.
    is_indexed: bool,
    is_written: bool,
    is_pointer: bool,
    /// The solver gave it its bytes alone.
    is_claimed: bool,
    /// One value of each other kind that a fair share of its uses have.
    pub other_kinds: Vec<Var>,
    evidence: Vec<u64>,
}

impl Cell {
    fn covers(&self, other: &Cell) -> bool {
        self.offset <= other.offset && other.end() <= self.end()
    }

    fn end(&self) -> u64 {
        self.offset + u64::from(self.size)
    }
}

/// Of two overlapping cells, one is a cast and no member of a union if it is seldom used beside the
/// other, only reads part of it, or moves it together with a neighbour.
fn without_casts(cells: Vec<Cell>) -> Vec<Cell> {
    let is_cast = |(index, cell): (usize, &Cell)| {
        let below = cells[..index].iter().rev().take_while(|other| other.offset + 16 > cell.offset);
        let above = cells[index + 1..].iter().take_while(|other| other.offset < cell.end());
        below.filter(|other| other.end() > cell.offset).chain(above).any(|other| {
            let is_part = !cell.is_written && !other.is_pointer && other.covers(cell);
            let is_pair = !cell.is_pointer
                && cell.covers(other)
                && other.is_written
                && other.offset > cell.offset;
            let is_rare =
                !cell.is_claimed && cell.evidence.len() * UNION_SHARE < other.evidence.len();
            is_rare || (is_part || is_pair) && cell.evidence.len() <= other.evidence.len()
        })
    };
    let casts: Vec<bool> = cells.iter().enumerate().map(is_cast).collect();
    cells.into_iter().zip(casts).filter_map(|(cell, is_cast)| (!is_cast).then_some(cell)).collect()
}

impl Reader<'_> {
    /// Sorted by offset. An array has those of one element.
    pub(super) fn cells(&self, object: TreeId) -> Vec<Cell> {
        let facts = &self.solution.facts.list;
        let stride =
            self.strides.get(&object).copied().filter(|_| !self.declared.contains_key(&object));
        let mut placed = Vec::new();
        for access in self.accesses.get(&object).into_iter().flatten() {
            let fact = &facts[access.fact];
            let offset = stride.map_or(fact.offset, |stride| fact.offset.rem_euclid(stride));
            let fits =
                offset >= 0 && stride.is_none_or(|stride| offset + i64::from(fact.size) <= stride);
            let is_aligned = offset % i64::from(fact.size.clamp(1, self.typing.word)) == 0;
            let is_field = access.is_kept
                && offset == fact.offset
                && (is_aligned || fact.is_pinned || self.is_read_alone(object, fact));
            if fits && (is_field || fact.event == Event::Access) {
                placed.push((offset as u64, fact.size, !is_field, access.fact));
            }
        }
        placed.sort_unstable();
        let cell = |same: &[(u64, u16, bool, usize)]| {
            let (offset, size, is_unclaimed, first) = same[0];
            let var = facts[first].b?;
            let is_pointer = self.solution.problem.kind(var) == Some(Kind::Pointer);
            let mut cell = Cell {
                offset,
                size,
                var,
                is_pointer,
                is_claimed: !is_unclaimed,
                is_written: false,
                is_indexed: false,
                other_kinds: Vec::new(),
                evidence: Vec::new(),
            };
            for &(.., index) in same {
                cell.is_indexed |= facts[index].stride == u32::from(size) && stride.is_none();
                cell.is_written |= facts[index].is_pinned
                    || facts[index]
                        .b
                        .is_some_and(|field| self.solution.facts.written.contains(&field));
                cell.other_kinds.extend(
                    facts[index].b.and_then(|field| self.casts.get(&field)).into_iter().flatten(),
                );
                cell.evidence.extend(
                    [facts[index].address]
                        .iter()
                        .chain(self.repeats.get(&index).into_iter().flatten()),
                );
            }
            cell.evidence.sort_unstable();
            cell.evidence.dedup();
            cell.evidence.retain(|&address| address != 0);
            let is_declared = same.iter().any(|access| facts[access.3].is_pinned);
            let kind = |var: &Var| self.solution.problem.kind(*var);
            cell.other_kinds.sort_by_key(kind);
            let kinds = cell.other_kinds.chunk_by(|left, right| kind(left) == kind(right));
            let frequent = kinds
                .filter(|same| 8 * same.len() >= cell.evidence.len() && size >= 4 && !is_declared);
            cell.other_kinds = frequent.map(|same| same[0]).collect();
            Some(cell)
        };
        let same_place = placed.chunk_by(|left, right| (left.0, left.1) == (right.0, right.1));
        without_casts(same_place.filter_map(cell).collect())
    }

    /// A misaligned access is a field of a packed struct only if no other access touches its bytes.
    fn is_read_alone(&self, object: TreeId, access: &Fact) -> bool {
        self.profiles.of(object).overlapping(access.offset, access.size).count() == 1
    }

    pub(super) fn record(&mut self, object: TreeId) -> Struct {
        let mut cells = self.cells(object);
        let declared = self.declared.get(&object).map(|&index| &self.knowledge.records[index]);
        let declared_size = declared.map(|record| record.size).filter(|&size| size > 0);
        cells.retain(|cell| declared_size.is_none_or(|size| cell.end() <= size));
        let mut record = Struct {
            name: declared.map(|record| record.name.clone()).unwrap_or_default(),
            ..Struct::default()
        };
        let mut rest = &cells[..];
        while let Some(first) = rest.first() {
            let (field, taken) = self.field(rest);
            record.size = first.offset + self.typing.size(field.ty);
            record.fields.push(field);
            rest = &rest[taken..];
        }
        let stride = self.strides.get(&object).map(|&stride| stride as u64);
        record.size =
            record.size.max(declared_size.or(stride).or(self.allocated_size(object)).unwrap_or(0));
        for member in declared.iter().flat_map(|record| &record.members) {
            let Ok(index) =
                record.fields.binary_search_by_key(&member.offset, |field| field.offset)
            else {
                continue;
            };
            record.fields[index].name = Some(member.name.clone());
            let room = record.fields.get(index + 1).map_or(record.size, |next| next.offset)
                - member.offset;
            let of = match self.typing.types[record.fields[index].ty] {
                Type::Array { of, .. } => of,
                _ => record.fields[index].ty,
            };
            record.fields[index].ty = match &member.ctype {
                &CType::Array(_, count @ 1..) => self
                    .add(Type::Array { of, count: Some(count.min(room / self.typing.size(of))) }),
                _ => of,
            };
        }
        record
    }

    /// The size that the heap gives the object, unless it has several.
    fn allocated_size(&self, object: TreeId) -> Option<u64> {
        self.profiles.of(object).allocated.map(|size| size as u64)
    }

    /// The field that begins with the first of `cells`, and how many cells it takes up.
    fn field(&mut self, cells: &[Cell]) -> (Field, usize) {
        let first = &cells[0];
        let mut end = first.end();
        let overlaps =
            |cell: &&Cell| (cell.offset < end).then(|| end = end.max(cell.end())).is_some();
        let mut taken = cells.iter().take_while(overlaps).count();
        let mut members: Vec<Field> =
            cells[..taken].iter().flat_map(|cell| self.alternatives(cell, first.offset)).collect();
        let ty = match &mut members[..] {
            [only] if first.is_indexed => {
                let size = u64::from(first.size);
                let is_element = |cell: &&Cell| {
                    let distance = cell.offset - first.offset;
                    cell.is_indexed
                        && cell.size == first.size
                        && distance.is_multiple_of(size)
                        && distance < NEIGHBOURING_ELEMENTS * size
                };
                taken = cells.iter().take_while(is_element).count();
                let count = cells.get(taken).map(|next| (next.offset - first.offset) / size);
                self.add(Type::Array { of: only.ty, count })
            }
            [only] => only.ty,
            _ => self.add(Type::Union(members)),
        };
        let mut evidence: Vec<u64> =
            cells[..taken].iter().flat_map(|cell| &cell.evidence).copied().collect();
        evidence.sort_unstable();
        evidence.dedup();
        (Field { offset: first.offset, ty, name: None, evidence }, taken)
    }

    /// The cell's own type and those of its other kinds, as members of a union at `start`.
    fn alternatives(&mut self, cell: &Cell, start: u64) -> Vec<Field> {
        let vars = [&cell.var].into_iter().chain(&cell.other_kinds);
        let mut types: Vec<TypeId> = vars.map(|&var| self.scalar(var, cell.size)).collect();
        types.dedup_by_key(|ty| std::mem::discriminant(&self.typing.types[*ty]));
        types
            .into_iter()
            .map(|ty| Field { offset: cell.offset - start, ty, name: None, evidence: Vec::new() })
            .collect()
    }
}
