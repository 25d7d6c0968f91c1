//! Jump tables: where an indirect jump can lead.
//!
//! The target's SSA expression is searched for a load from a fixed address plus an index, and then
//! evaluated for one entry after another. The table ends at the bound that the code checks, at the
//! next table, or at the first entry that leads out of the function.

use crate::flow::Code;
use crate::pcode::extract;
use crate::{Callee, Function, Op, Opcode, Value, ssa};

const MAX_ENTRIES: u64 = 1 << 14;
/// How deep an expression is followed. Every table idiom is shallower.
const MAX_DEPTH: u32 = 8;

/// The jumps of this function that turn out to go through a table, each with its targets.
pub(crate) fn resolve(code: &Code, entry: u64) -> Vec<(u64, Vec<u64>)> {
    let Ok(function) = ssa::build(code, entry) else { return Vec::new() };
    let reader = Reader { code, function: &function };
    let mut jumps = Vec::new();
    let mut starts = Vec::new();
    for (value, definition) in function.definitions() {
        if matches!(definition.op, Op::Call(Callee::Indirect) | Op::Switch)
            && code.is_indirect_jump(definition.address)
            && let Some(table) = reader.find_table(definition.operands[0], MAX_DEPTH)
        {
            starts.push(table.start);
            jumps.extend((definition.op != Op::Switch).then_some((value, table)));
        }
    }
    let read = |(jump, table): (Value, Table)| {
        let end = starts.iter().copied().filter(|&start| start > table.start).min();
        let targets = reader.targets(jump, table, end.unwrap_or(u64::MAX));
        (!targets.is_empty()).then_some((function[jump].address, targets))
    };
    jumps.into_iter().filter_map(read).collect()
}

#[derive(Clone, Copy)]
struct Table {
    /// The load that reads an entry.
    load: Value,
    start: u64,
}

struct Reader<'a> {
    code: &'a Code<'a>,
    function: &'a Function,
}

impl Reader<'_> {
    fn find_table(&self, value: Value, depth: u32) -> Option<Table> {
        let definition = &self.function[value];
        let depth = depth.checked_sub(1)?;
        match definition.op {
            Op::Load if self.evaluate(definition.operands[0], None, depth).is_none() => {
                let start = self.fixed_part(definition.operands[0], MAX_DEPTH);
                let start = extract(start, 0, self.code.convention().word());
                (start != 0 && self.code.image.is_mapped(start))
                    .then_some(Table { load: value, start })
            }
            Op::Compute(_) | Op::Extract(_) | Op::Spill(_) | Op::Reload(_) | Op::Phi => definition
                .operands
                .iter()
                .take(2)
                .find_map(|&operand| self.find_table(operand, depth)),
            _ => None,
        }
    }

    /// The sum of the constant terms of an address.
    fn fixed_part(&self, value: Value, depth: u32) -> u64 {
        let definition = &self.function[value];
        self.evaluate(value, None, depth).unwrap_or_else(|| match definition.operands[..] {
            [left, right] if definition.op == Op::Compute(Opcode::Add) && depth > 0 => {
                self.fixed_part(left, depth - 1).wrapping_add(self.fixed_part(right, depth - 1))
            }
            _ => 0,
        })
    }

    /// The number that `value` is, given what one load yields.
    fn evaluate(&self, value: Value, given: Option<(Value, u64)>, depth: u32) -> Option<u64> {
        if let Some((_, entry)) = given.filter(|&(load, _)| load == value) {
            return Some(entry);
        }
        let definition = &self.function[value];
        let operand = |&operand: &Value| self.evaluate(operand, given, depth.checked_sub(1)?);
        match definition.op {
            Op::Constant(number) | Op::Address(number) => Some(number),
            Op::Spill(_) | Op::Reload(_) => operand(&definition.operands[0]),
            Op::Extract(skip) => {
                Some(extract(operand(&definition.operands[0])?, skip, definition.size))
            }
            Op::Compute(opcode) => {
                let (first, last) = (definition.operands.first()?, definition.operands.last()?);
                let input = self.function[*first].size;
                opcode.evaluate(operand(first)?, operand(last)?, input, definition.size)
            }
            // Threaded interpreters share one jump among many loads from the same table.
            Op::Phi if given.is_some() => definition.operands.iter().take(2).find_map(operand),
            _ => None,
        }
    }

    /// The largest index that the branch before the jump lets through.
    fn checked_bound(&self, jump: Value) -> Option<u64> {
        let mut block = &self.function.blocks[self.function[jump].block as usize];
        for _ in 0..3 {
            let [predecessor] = block.predecessors[..] else { return None };
            block = &self.function.blocks[predecessor as usize];
            if let Some(branch) =
                block.values.last().filter(|&&last| self.function[last].op == Op::Branch)
            {
                return self.compared_constant(*branch, MAX_DEPTH / 2);
            }
        }
        None
    }

    fn compared_constant(&self, value: Value, depth: u32) -> Option<u64> {
        let definition = &self.function[value];
        let mut operands = definition.operands.iter();
        match definition.op {
            Op::Compute(Opcode::Less | Opcode::LessEqual) => {
                operands.find_map(|&operand| self.function.constant(operand))
            }
            Op::Branch | Op::Compute(Opcode::BoolNot | Opcode::BoolAnd | Opcode::BoolOr) => {
                operands.find_map(|&operand| self.compared_constant(operand, depth.checked_sub(1)?))
            }
            _ => None,
        }
    }

    fn targets(&self, jump: Value, table: Table, end: u64) -> Vec<u64> {
        let size = self.function[table.load].size;
        let last = self.checked_bound(jump).unwrap_or(MAX_ENTRIES).min(MAX_ENTRIES);
        let places = (table.start..end).step_by(size.into()).take(last as usize + 1);
        let target = |place| {
            let given = Some((table.load, self.code.image.read(place, size)?));
            let target = self.evaluate(self.function[jump].operands[0], given, MAX_DEPTH)?;
            self.is_inside(self.function[jump].address, target).then_some(target)
        };
        let mut targets: Vec<u64> = places.map_while(target).collect();
        targets.sort_unstable();
        targets.dedup();
        targets
    }

    /// Whether `target` can be a label of the function that has a jump at `jump`.
    fn is_inside(&self, jump: u64, target: u64) -> bool {
        let (image, entries) = (self.code.image, &self.code.entries);
        if !image.is_code(target) {
            return false;
        }
        let is_near = |origin: u64| match image.unwound_range(origin) {
            // A case that cannot happen points just past the end.
            Some(range) => range.start < target && target <= range.end,
            None => origin < target && entries.range(origin + 1..=target).next().is_none(),
        };
        let is_moved_out = image.unwound_range(target).is_some_and(|range| {
            image.unwind[&range.start].is_fragment
                || range.start < self.function.address && self.code.dead_ends.contains(&range.start)
        });
        is_near(self.function.address) || is_near(jump) || is_moved_out
    }
}
