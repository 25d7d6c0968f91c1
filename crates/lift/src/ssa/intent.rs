//! Judges from the code around it whether a register was meant as an argument or a result.
//!
//! This is all that there is to go by when the other side of the call is unknown.

use super::Builder;
use crate::ir::Intent;
use crate::{Op, Opcode, Slot, Value};

#[derive(Clone, Copy, Default, PartialEq)]
struct Sources {
    /// Some path brings rubbish.
    rubbish: bool,
    /// Some path brings a value that no instruction reads.
    unread: bool,
    /// Some path brings what another function left.
    foreign: bool,
}

impl Builder<'_> {
    /// The values that `value` merely hands on.
    fn handed_on(&self, value: Value) -> &[Value] {
        let definition = &self.function[value];
        match definition.op {
            Op::Phi | Op::Extract(_) => &definition.operands,
            Op::Compute(Opcode::Piece) => &definition.operands[1..],
            _ => &[],
        }
    }

    /// Must run before folding, while each write to a register still has a value of its own.
    pub(super) fn judge_intent(&mut self, needed: &[Value]) {
        let mut pending: Vec<Value> =
            needed.iter().copied().filter(|value| self.is_read[value.index()]).collect();
        let mut is_read = std::mem::take(&mut self.is_read);
        while let Some(value) = pending.pop() {
            let newly_read =
                |source: &&Value| !std::mem::replace(&mut is_read[source.index()], true);
            pending.extend(self.handed_on(value).iter().filter(newly_read));
        }

        let mut sources = vec![Sources::default(); self.function.values.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &value in needed {
                let mut found = Sources::default();
                match (self.function[value].op, self.handed_on(value)) {
                    (Op::Undefined | Op::Result(Slot::Integer(1)), _) => found.rubbish = true,
                    (Op::Parameter(_) | Op::Result(_), _) => found.foreign = true,
                    (Op::Compute(Opcode::Copy), _) => {
                        found.rubbish = sources[self.function[value].operands[0].index()].rubbish;
                        found.unread = !is_read[value.index()];
                    }
                    (_, []) => found.unread = !is_read[value.index()],
                    (_, inputs) => {
                        found.rubbish = inputs.iter().any(|input| sources[input.index()].rubbish);
                        found.foreign = inputs.iter().any(|input| sources[input.index()].foreign);
                        found.unread = inputs.iter().any(|input| sources[input.index()].unread);
                    }
                }
                changed |= std::mem::replace(&mut sources[value.index()], found) != found;
            }
        }
        for &value in needed {
            let definition = &mut self.function.values[value.index()];
            if let Op::Argument(slot) | Op::Returned(slot) = definition.op {
                let found = sources[definition.operands[0].index()];
                if found.rubbish {
                    definition.intent = Intent::Absent;
                } else if found.unread && is_telling(slot, found) {
                    definition.intent = Intent::Deliberate;
                }
            }
        }
        self.is_read = is_read;
    }
}

/// Most functions never touch the float registers, so there a foreign value is likely rubbish.
fn is_telling(slot: Slot, sources: Sources) -> bool {
    match slot {
        Slot::Integer(_) => true,
        Slot::Float(_) => !sources.foreign,
        Slot::Stack(_) => false,
    }
}
