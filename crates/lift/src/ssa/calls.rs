//! Calls and returns, with everything that they might pass.

use super::Builder;
use super::translate::Context;
use crate::ir::Intent;
use crate::pcode::Varnode;
use crate::{Callee, Convention, Function, Op, Opcode, Slot, Value};

impl Builder<'_> {
    pub(super) fn call(
        &mut self,
        context: &mut Context,
        callee: Callee,
        target: Option<Varnode>,
        is_tail: bool,
    ) {
        let registers = self.code.registers;
        let mut operands: Vec<Value> =
            target.map(|target| self.operand(context, target)).into_iter().collect();
        let is_local = matches!(callee, Callee::Local(_));
        if is_local || self.code.convention() != Convention::Cdecl {
            for &(slot, register) in &registers.arguments {
                let content = self.peek(register);
                operands.push(self.emit(Op::Argument(slot), register.size, &[content]));
            }
        }
        self.add_stack_arguments(context, callee, is_tail, &mut operands);
        context.fresh_slots.clear();
        let call = self.emit(Op::Call(callee), 0, &operands);

        let effects = self.code.effects_of(callee);
        // What stays in a register that was offered to this call was not put there for the next.
        for register in registers.select(!effects.overwrites) {
            let content = self.peek(register);
            let copy = self.emit(Op::Compute(Opcode::Copy), register.size, &[content]);
            self.is_read[copy.index()] = true;
            self.write(register, copy);
        }
        for register in registers.select(effects.overwrites) {
            let value = match registers.results.iter().find(|result| result.1 == register) {
                Some(&(slot, _)) => self.emit(Op::Result(slot), register.size, &[call]),
                None => self.shared(Op::Undefined, register.size),
            };
            self.write(register, value);
        }
    }

    fn add_stack_arguments(
        &mut self,
        context: &Context,
        callee: Callee,
        is_tail: bool,
        operands: &mut Vec<Value>,
    ) {
        let Some(height) = context.known.stack_offset(self.code.registers.stack_pointer) else {
            return;
        };
        let convention = self.code.convention();
        let word = convention.word();
        let declared =
            self.code.signature(callee).map(|signature| signature.stack_words(convention));
        let known_words = declared.unwrap_or(self.code.effects_of(callee).argument_words);
        for index in 0..u16::from(u8::MAX) {
            let offset = height + convention.stack_arguments_offset() + i64::from(index * word);
            let fresh = context.fresh_slots.iter().rev().find(|slot| slot.0 == offset);
            if index >= known_words && fresh.is_none() {
                break;
            }
            let mut content = self.peek(Varnode::frame(offset, word));
            if let Op::Spill(_) = self.function[content].op {
                content = self.function[content].operands[0];
            }
            let argument = self.emit(Op::Argument(Slot::Stack(index)), word, &[content]);
            // A plain store next to the arguments may as well be to a local variable.
            let is_deliberate = fresh.is_some_and(|&(_, is_push)| is_push || is_tail);
            self.definition(argument).intent =
                if is_deliberate { Intent::Deliberate } else { Intent::Possible };
            operands.push(argument);
        }
    }

    pub(super) fn leave(&mut self) {
        let mut operands = Vec::new();
        for &(slot, register) in &self.code.registers.results {
            let content = self.peek(register);
            operands.push(self.emit(Op::Returned(slot), register.size, &[content]));
        }
        self.emit(Op::Return, 0, &operands);
    }
}

/// A variadic function saves the registers after its fixed parameters side by side, for `va_arg`
/// to fetch through a pointer. They are not parameters, or each caller would seem to pass them.
pub(super) fn drop_variadic_saves(function: &mut Function, convention: Convention) {
    let mut is_reloaded = vec![false; function.values.len()];
    let mut saves = Vec::new();
    for (value, definition) in function.definitions() {
        definition.operands.iter().for_each(|operand| is_reloaded[operand.index()] = true);
        if let Op::Spill(offset) = definition.op
            && let Op::Parameter(slot) = function[definition.operands[0]].op
        {
            saves.push((slot, offset, value));
        }
    }
    saves.retain(|save| !is_reloaded[save.2.index()]);
    let mut run: Vec<(Slot, i64, Value)> = Vec::new();
    for index in (1..convention.integer_registers()).rev() {
        let follows = |offset: i64| run.last().is_none_or(|above| above.1 == offset + 8);
        match saves.iter().find(|save| save.0 == Slot::Integer(index) && follows(save.1)) {
            Some(&save) => run.push(save),
            None => break,
        }
    }
    saves.retain(|save| matches!(save.0, Slot::Float(_)));
    if run.len() >= 2 || (run.len() == 1 && saves.len() == 8) {
        function.variadic = true;
        for (_, _, spill) in run.into_iter().chain(saves) {
            function.values[spill.index()].op = Op::Undefined;
            function.values[spill.index()].operands.clear();
        }
    }
}
