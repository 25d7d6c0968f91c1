//! Reading and writing registers and stack slots as ranges of bytes.
//!
//! A read takes whatever last wrote each of its bytes, so sub-registers need no table of their
//! own, and a slot that is used twice simply has two values.

use smallvec::SmallVec;

use super::Builder;
use crate::pcode::{Space, Varnode};
use crate::{MAX_FUNCTION_VALUES, Op, Opcode, Slot, Value};

/// Some storage, and the bytes of a value that it holds.
#[derive(Clone, Copy)]
struct Holding {
    storage: Varnode,
    value: Value,
    skip: u16,
}

impl Holding {
    fn within(self, start: u64, end: u64) -> Holding {
        let (start, end) = (start.max(self.storage.offset), end.min(self.storage.end()));
        let cut = (start - self.storage.offset) as u16;
        Holding {
            storage: self.storage.part(cut, (end - start) as u16),
            skip: self.skip + cut,
            ..self
        }
    }
}

/// What one block has written: sorted, and without overlaps.
#[derive(Default)]
pub(super) struct Written(Vec<Holding>);

impl Written {
    fn overlapping(&self, storage: Varnode) -> std::ops::Range<usize> {
        let start = (storage.space, storage.offset);
        let first =
            self.0.partition_point(|held| (held.storage.space, held.storage.end()) <= start);
        first
            ..first
                + self.0[first..].iter().take_while(|held| held.storage.overlaps(storage)).count()
    }
}

impl Builder<'_> {
    pub(super) fn write(&mut self, storage: Varnode, value: Value) {
        let written = &mut self.written[self.block as usize];
        let range = written.overlapping(storage);
        let old = &written.0[range.clone()];
        let below = old.first().filter(|held| held.storage.offset < storage.offset);
        let above = old.last().filter(|held| held.storage.end() > storage.end());
        let new = [
            below.map(|held| held.within(0, storage.offset)),
            Some(Holding { storage, value, skip: 0 }),
            above.map(|held| held.within(storage.end(), u64::MAX)),
        ];
        match new {
            [None, Some(only), None] if range.len() == 1 => written.0[range.start] = only,
            _ => drop(written.0.splice(range, new.into_iter().flatten())),
        }
    }

    /// What `storage` holds now, without counting as a use by the program.
    pub(super) fn peek(&mut self, storage: Varnode) -> Value {
        match storage.space {
            Space::Constant => return self.shared(Op::Constant(storage.offset), storage.size),
            Space::Address => return self.shared(Op::Address(storage.offset), storage.size),
            _ if self.block == 0 => return self.on_entry(storage),
            _ => {}
        }
        let written = &self.written[self.block as usize];
        let held: SmallVec<[Holding; 4]> = written.0[written.overlapping(storage)].into();
        let mut whole = None;
        let mut next = storage.offset;
        let gap =
            |from: u64, to: u64| storage.part((from - storage.offset) as u16, (to - from) as u16);
        for holding in held {
            let holding = holding.within(storage.offset, storage.end());
            if next < holding.storage.offset {
                let part = self.incoming(gap(next, holding.storage.offset));
                whole = Some(self.append(whole, part));
            }
            let part = self.extract(holding.value, holding.skip, holding.storage.size);
            whole = Some(self.append(whole, part));
            next = holding.storage.end();
        }
        match whole {
            Some(value) if next == storage.end() => value,
            _ => {
                let part = self.incoming(gap(next, storage.end()));
                self.append(whole, part)
            }
        }
    }

    /// What `storage` holds now, as an instruction's operand.
    pub(super) fn read(&mut self, storage: Varnode) -> Value {
        let written = &self.written[self.block as usize];
        let held = &written.0[written.overlapping(storage)];
        for holding in held {
            // An instruction reads its own result to set the flags.
            self.is_read[holding.value.index()] |=
                self.function[holding.value].address != self.address;
        }
        let is_incoming = held.is_empty();
        let value = self.peek(storage);
        self.is_read[value.index()] |= is_incoming;
        value
    }

    fn extract(&mut self, value: Value, skip: u16, size: u16) -> Value {
        if size == self.function[value].size {
            value
        } else {
            self.emit(Op::Extract(skip), size, &[value])
        }
    }

    fn append(&mut self, low: Option<Value>, high: Value) -> Value {
        let Some(low) = low else { return high };
        let size = self.function[low].size + self.function[high].size;
        self.emit(Op::Compute(Opcode::Piece), size, &[high, low])
    }

    fn incoming(&mut self, storage: Varnode) -> Value {
        if let Some(&phi) = self.incoming.get(&(self.block, storage)) {
            return phi;
        }
        let phi = self.emit(Op::Phi, storage.size, &[]);
        self.definition(phi).address = self.function.blocks[self.block as usize].address;
        self.incoming.insert((self.block, storage), phi);
        self.unfilled.insert(phi, storage);
        phi
    }

    /// The argument slot that the first byte of `storage` lies in.
    fn slot_at(&self, storage: Varnode) -> Option<(Slot, Varnode)> {
        let Some(offset) = storage.frame_offset() else {
            let first = storage.part(0, 1);
            return self
                .code
                .registers
                .arguments
                .iter()
                .find(|slot| slot.1.overlaps(first))
                .copied();
        };
        let convention = self.code.convention();
        let (first, word) = (convention.stack_arguments_offset(), convention.word());
        let index = u8::try_from((offset - first).div_euclid(word.into())).ok()?;
        Some((
            Slot::Stack(index.into()),
            Varnode::frame(first + i64::from(index) * i64::from(word), word),
        ))
    }

    fn on_entry(&mut self, mut storage: Varnode) -> Value {
        let mut whole = None;
        loop {
            let part = match self.slot_at(storage) {
                Some((slot, place)) => {
                    let parameter = self.shared(Op::Parameter(slot), place.size);
                    let skip = (storage.offset - place.offset) as u16;
                    self.extract(parameter, skip, storage.size.min(place.size - skip))
                }
                None => self.shared(Op::Undefined, storage.size),
            };
            let (value, size) = (self.append(whole, part), self.function[part].size);
            if size == storage.size {
                return value;
            }
            whole = Some(value);
            storage = storage.part(size, storage.size - size);
        }
    }

    /// Gives operands to every phi that an effect depends on, and returns all such values.
    pub(super) fn fill_phis(&mut self) -> Option<Vec<Value>> {
        let roots = self.function.definitions().filter(|(_, found)| found.is_root());
        let mut pending: Vec<Value> = roots.map(|(value, _)| value).collect();
        let mut seen = Vec::new();
        let mut needed = Vec::new();
        let mut operand_count = 0;
        while let Some(value) = pending.pop() {
            seen.resize(self.function.values.len(), false);
            if std::mem::replace(&mut seen[value.index()], true) {
                continue;
            }
            needed.push(value);
            if let Some(storage) = self.unfilled.remove(&value) {
                let block = self.function[value].block as usize;
                self.address = self.function[value].address;
                for predecessor in self.function.blocks[block].predecessors.clone() {
                    self.block = predecessor;
                    let operand = self.peek(storage);
                    self.definition(value).operands.push(operand);
                    operand_count += 1;
                }
                if self.function.values.len().max(operand_count / 4) > MAX_FUNCTION_VALUES {
                    return None;
                }
            }
            pending.extend(&self.function[value].operands);
        }
        needed.sort_unstable_by_key(|&value| self.function.place(value));
        Some(needed)
    }
}
