//! The p-code steps of one block as SSA definitions.

use super::Builder;
use crate::flow::{Action, GraphBlock};
use crate::known::{Frame, Known, State};
use crate::pcode::{Space, Step, Varnode};
use crate::{Op, Opcode, Value};

/// Vectors are moved in lanes of this many bytes, so that the words in them stay apart.
const LANE: u16 = 8;

/// What the translation of a block carries along.
pub(super) struct Context<'a> {
    pub frame: &'a Frame,
    pub known: State,
    /// The frame offsets that were written since the last call, with whether that was by a push.
    pub fresh_slots: Vec<(i64, bool)>,
    /// The stack pointer where the current instruction began.
    height_before: Option<i64>,
}

impl Builder<'_> {
    pub(super) fn translate(&mut self, block: &GraphBlock, frame: &Frame) {
        let known = frame.states[self.block as usize].clone();
        let height_before = known.stack_offset(self.code.registers.stack_pointer);
        let mut context = Context { frame, known, fresh_slots: Vec::new(), height_before };
        self.address = block.address;
        for (address, action) in &block.actions {
            if std::mem::replace(&mut self.address, *address) != *address {
                context.known.forget_temporaries();
                context.height_before =
                    context.known.stack_offset(self.code.registers.stack_pointer);
            }
            match *action {
                Action::Step(step) => self.step(&mut context, step),
                Action::Call { callee, target, is_tail } => {
                    self.call(&mut context, callee, target, is_tail)
                }
                Action::Return => self.leave(),
                Action::Branch(condition) => self.transfer(&context, Op::Branch, condition),
                Action::Switch(target) => self.transfer(&context, Op::Switch, target),
            }
            context.known.apply(self.code, action);
        }
    }

    fn transfer(&mut self, context: &Context, op: Op, input: Varnode) {
        let operand = self.operand(context, input);
        self.emit(op, 0, &[operand]);
    }

    pub(super) fn operand(&mut self, context: &Context, input: Varnode) -> Value {
        match context.known.get(input) {
            Some(Known::Stack(offset)) => {
                if self.code.registers.mask(input) != 0 {
                    self.read(input);
                }
                self.shared(Op::StackAddress(offset), input.size)
            }
            Some(Known::Constant(0)) if Some(input) == self.code.registers.direction => {
                self.shared(Op::Constant(0), input.size)
            }
            _ => self.read(input),
        }
    }

    fn step(&mut self, context: &mut Context, step: &Step) {
        match *step {
            Step::Compute { opcode, output, inputs } => {
                if let Some(Known::Stack(offset)) = context.known.result(step) {
                    self.operand(context, inputs[0]);
                    let address = self.shared(Op::StackAddress(offset), output.size);
                    let copy = self.emit(Op::Compute(Opcode::Copy), output.size, &[address]);
                    return self.write(output, copy);
                }
                let is_lanewise =
                    matches!(opcode, Opcode::Copy | Opcode::And | Opcode::Or | Opcode::Xor);
                if !is_lanewise {
                    return self.compute(context, opcode, output, inputs);
                }
                for (skip, size) in lanes(output.size) {
                    let parts = inputs.map(|input| input.part(skip, size));
                    self.compute(context, opcode, output.part(skip, size), parts);
                }
            }
            Step::Load { output, address } => {
                let load = |(skip, size)| {
                    (skip, size, self.load(context, address, skip, size, output.size))
                };
                for (skip, size, value) in lanes(output.size).map(load).collect::<Vec<_>>() {
                    self.write(output.part(skip, size), value);
                }
            }
            Step::Store { address, value } => {
                for (skip, size) in lanes(value.size) {
                    let lane = self.operand(context, value.part(skip, size));
                    self.store(context, address, skip, lane, value.size);
                }
            }
            Step::Intrinsic { output, ref inputs } => {
                let operands: Vec<Value> =
                    inputs.iter().map(|&input| self.operand(context, input)).collect();
                let value =
                    self.emit(Op::Intrinsic, output.map_or(0, |output| output.size), &operands);
                if let Some(output) = output {
                    self.write(output, value);
                }
            }
            _ => {}
        }
    }

    fn compute(
        &mut self,
        context: &Context,
        opcode: Opcode,
        output: Varnode,
        [left, right]: [Varnode; 2],
    ) {
        let first = self.operand(context, left);
        let value = if opcode == Opcode::Subpiece {
            self.emit(Op::Extract(right.offset as u16), output.size, &[first])
        } else if opcode.is_unary() {
            self.emit(Op::Compute(opcode), output.size, &[first])
        } else {
            let second = if left == right { first } else { self.operand(context, right) };
            self.emit(Op::Compute(opcode), output.size, &[first, second])
        };
        if output.space != Space::Constant {
            self.write(output, value);
        }
    }

    fn load(
        &mut self,
        context: &Context,
        address: Varnode,
        skip: u16,
        size: u16,
        total: u16,
    ) -> Value {
        let value = match context.known.stack_offset(address) {
            Some(offset) => self.load_slot(context, offset + i64::from(skip), size),
            None => {
                let address = self.lane_address(context, address, skip);
                self.emit(Op::Load, size, &[address])
            }
        };
        self.definition(value).is_bulk = size < total || self.code.is_repeated(self.address);
        value
    }

    pub(super) fn load_slot(&mut self, context: &Context, offset: i64, size: u16) -> Value {
        let stored = self.peek(Varnode::frame(offset, size));
        let is_exposed = context.frame.is_exposed(offset);
        self.emit(
            if is_exposed { Op::Reload(offset) } else { Op::Compute(Opcode::Copy) },
            size,
            &[stored],
        )
    }

    fn store(
        &mut self,
        context: &mut Context,
        address: Varnode,
        skip: u16,
        value: Value,
        total: u16,
    ) {
        let size = self.function[value].size;
        let is_bulk = size < total || self.code.is_repeated(self.address);
        let Some(offset) = context.known.stack_offset(address) else {
            let address = self.lane_address(context, address, skip);
            let store = self.emit(Op::Store, size, &[address, value]);
            return self.definition(store).is_bulk = is_bulk;
        };
        let offset = offset + i64::from(skip);
        let is_push = context.height_before.is_some_and(|height| offset < height)
            && context.height_before
                != context.known.stack_offset(self.code.registers.stack_pointer);
        context.fresh_slots.push((offset, is_push));
        let mut content = value;
        let is_exposed = context.frame.is_exposed(offset);
        // Unoptimised code saves every parameter, which is the only sign of one that it ignores.
        if is_exposed || (self.block == 1 && !is_push) {
            let spill = self.emit(Op::Spill(offset), size, &[value]);
            self.definition(spill).is_bulk = is_bulk;
            content = if is_exposed { spill } else { value };
        }
        self.write(Varnode::frame(offset, size), content);
    }

    fn lane_address(&mut self, context: &Context, address: Varnode, skip: u16) -> Value {
        let start = self.operand(context, address);
        if skip == 0 {
            return start;
        }
        let distance = self.shared(Op::Constant(skip.into()), address.size);
        self.emit(Op::Compute(Opcode::Add), address.size, &[start, distance])
    }
}

/// The offsets and sizes of the parts in which `size` bytes are moved.
fn lanes(size: u16) -> impl Iterator<Item = (u16, u16)> {
    let lane = if size.is_multiple_of(LANE) { LANE } else { size };
    (0..size).step_by(lane.into()).map(move |skip| (skip, lane))
}
