//! The facts of parameters, calls and returns.

use backsolve_lift::{Callee, Op, Opcode, Slot, Value};

use super::places::{MAX_OFFSET, Places};
use super::values::Walk;
use super::{Event, Fact, Gatherer, IndirectCall, Port, Sharing, Signature};
use crate::language::Prototype;

impl<'a> Gatherer<'a> {
    pub(super) fn add_signature(&mut self, places: &Places) {
        let (function, word) = (places.function, self.word());
        let mut port = |slot, size: u16| {
            let var = self.facts.variable();
            let size = if size > 8 { 8 } else { size };
            Port { slot, var, size, name: None, pair: None }
        };
        let size_of = |value: Option<Value>| value.map_or(0, |value| places.width(value));
        let parameters = function
            .parameters
            .iter()
            .map(|found| port(found.slot, size_of(found.value)))
            .collect();
        let result = function.result.map(|slot| port(slot, result_size(places, slot)));
        let (address, variadic) = (function.address, function.variadic);
        let name = self.image.name(address).map(str::to_owned);
        let signature =
            Signature { address, name, parameters, result, variadic, ..Signature::default() };
        for port in signature.parameters.iter().chain(&signature.result) {
            self.add(port.last_resort(word, address));
        }
        // A function that only ever returns zero most likely returns a status.
        if let Some(port) = signature.result.as_ref().filter(|port| port.size == 0) {
            self.add(Fact::about(Event::IntSlot, address, port.var));
        }
        self.facts.signatures.push(signature);
    }

    pub(super) fn imported(&self, callee: Callee) -> Option<&'a Prototype> {
        let Callee::Import(index) = callee else { return None };
        self.knowledge.prototype(&self.image.imports()[index])
    }

    pub(super) fn local(&self, callee: Callee) -> Option<usize> {
        let Callee::Local(address) = callee else { return None };
        self.function_index(address)
    }
}

/// Writing half a register clears the rest, which does not make the value any wider.
fn significant_size(places: &Places, value: Value) -> u16 {
    let (function, definition) = (places.function, &places.function[value]);
    let size = match definition.op {
        Op::Compute(Opcode::ZeroExtend) => function[definition.operands[0]].size.max(4),
        Op::Constant(1..=0xffff) => 4,
        Op::Constant(0) | Op::Undefined => 0,
        _ => definition.size,
    };
    size.min(definition.used.next_power_of_two())
}

fn result_size(places: &Places, slot: Slot) -> u16 {
    let leaves = super::summaries::returned_leaves(places, slot);
    leaves.into_iter().map(|leaf| significant_size(places, leaf)).max().unwrap_or(0)
}

impl Walk<'_, '_> {
    fn argument(&self, call: Value, slot: Slot) -> Option<Value> {
        self.function.passed(call).find(|passed| passed.0 == slot).map(|passed| passed.1)
    }

    fn significant_width(&self, argument: Value) -> u16 {
        significant_size(self.places, self.places.source(argument)).min(self.places.width(argument))
    }

    pub(super) fn call(&mut self, call: Value, callee: Callee) {
        if callee == Callee::Indirect {
            let target = self.var(self.function[call].operands[0]);
            self.add(Event::Called, target, None);
            let function = self.function;
            let port = |(slot, argument)| {
                let var = self.gatherer.facts.variable();
                self.flow(Event::Phi, var, argument, Sharing::Always);
                Port { slot, var, size: self.significant_width(argument), name: None, pair: None }
            };
            let (address, arguments) =
                (function[call].address, function.passed(call).map(port).collect());
            self.gatherer.facts.indirect_calls.extend(target.map(|target| IndirectCall {
                address,
                target,
                arguments,
            }));
        } else if let Some(index) = self.gatherer.local(callee) {
            for (slot, argument) in self.function.passed(call) {
                let ports = &mut self.gatherer.facts.signatures[index].parameters;
                let Some(port) = ports.iter_mut().find(|port| port.slot == slot) else { continue };
                let hub = port.var;
                self.flow(Event::Argument, hub, argument, Sharing::Always);
            }
        } else if let Some(prototype) = self.gatherer.imported(callee) {
            let slots = prototype.slots(self.gatherer.image.convention());
            for ((_, ctype), (slot, size)) in prototype.parameters.iter().zip(slots) {
                let argument = self.argument(call, slot).filter(|_| size <= self.gatherer.word());
                if let Some(var) = argument.and_then(|argument| self.var(argument)) {
                    self.gatherer.declare(var, ctype, self.address);
                }
            }
        }
    }

    pub(super) fn result(&mut self, result: Value, slot: Slot) {
        let call = self.function[result].operands[0];
        let (Op::Call(callee), Some(var)) = (self.function[call].op, self.var(result)) else {
            return;
        };
        if let Some(index) = self.gatherer.local(callee) {
            let port = self.gatherer.facts.signatures[index].result.as_ref();
            let Some(hub) = port.filter(|port| port.slot == slot).map(|port| port.var) else {
                return;
            };
            self.flow(Event::Result, hub, result, Sharing::Always);
        } else if let Some(prototype) =
            self.gatherer.imported(callee).filter(|found| found.result_slot() == Some(slot))
        {
            self.gatherer.declare(var, &prototype.result, self.address);
        } else {
            return;
        }
        let summary = self.gatherer.summary(callee);
        if let Some(argument) = summary
            .returns
            .and_then(|slot| self.argument(call, slot))
            .filter(|_| slot == Slot::Integer(0))
        {
            self.flow(Event::Phi, var, argument, Sharing::Always);
        }
        let factor = |&slot: &Slot| self.places.signed_constant(self.argument(call, slot)?);
        let size =
            summary.allocates.iter().try_fold(1i64, |size, slot| size.checked_mul(factor(slot)?));
        if let Some(size @ 2..MAX_OFFSET) = size {
            self.gatherer
                .add(Fact { offset: size, ..Fact::about(Event::Allocation, self.address, var) });
        }
    }

    pub(super) fn leave(&mut self, exit: Value) {
        let Some(port) = &self.gatherer.facts.signatures[self.index].result else { return };
        let hub = port.var;
        if let Some(returned) = self.argument(exit, port.slot) {
            let fact = self.flow(Event::Result, hub, returned, Sharing::Always);
            self.gatherer.returns.extend(fact);
        }
    }
}
