//! Infers parameters and results from what the whole program needs.
//!
//! Demand flows backwards from every effect, as the number of low bytes of a value that matter. It
//! crosses calls both ways: a parameter that is needed makes each caller's argument needed, and a
//! result that one caller needs makes the callee's returned values needed. What remains open, such
//! as the arguments of an indirect call, is guessed from the [`Intent`] of the code around it.

use backsolve_budget::{Budget, Stop};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::flow::Code;
use crate::ir::Intent;
use crate::{Callee, Convention, Function, Op, Opcode, Parameter, Slot, Value, ssa};

/// How long a chain of tail calls a guessed result is sure to be handed back along.
const TAIL_CALL_DEPTH: usize = 4;

/// A value in the function with this index.
type Place = (usize, Value);

struct Demand<'a> {
    functions: &'a [Function],
    code: &'a Code<'a>,
    used: Vec<Vec<u16>>,
    pending: Vec<Place>,
    /// For each function, the calls to it.
    calls: Vec<Vec<Place>>,
    /// For each function, its returns.
    returns: Vec<Vec<Value>>,
    /// How much is needed of each function's results.
    results: FxHashMap<(usize, Slot), u16>,
}

pub(crate) fn infer_signatures(
    functions: &mut [Function],
    code: &Code,
    budget: &Budget,
) -> Result<(), Stop> {
    let mut demand = Demand {
        functions,
        code,
        used: functions.iter().map(|function| vec![0; function.values.len()]).collect(),
        pending: Vec::new(),
        calls: vec![Vec::new(); functions.len()],
        returns: vec![Vec::new(); functions.len()],
        results: FxHashMap::default(),
    };
    demand.start_from_effects();
    demand.spread(budget)?;
    for index in std::iter::repeat_n(0..functions.len(), TAIL_CALL_DEPTH).flatten() {
        demand.guess_result(index);
        demand.spread(budget)?;
    }
    (0..functions.len()).for_each(|index| demand.guess_arguments(index));
    demand.spread(budget)?;
    let slots: Vec<Vec<Slot>> =
        (0..functions.len()).map(|index| demand.parameter_slots(index)).collect();
    demand.spread(budget)?;

    let Demand { used, results, .. } = demand;
    let finish = |(index, ((function, used), slots)): (usize, ((&mut Function, Vec<u16>), _))| {
        let mut candidates = [Slot::Integer(0), Slot::Float(0)].into_iter();
        function.result = candidates.find(|&slot| results.contains_key(&(index, slot)));
        apply(function, &used, slots);
    };
    functions.par_iter_mut().zip(used).zip(slots).enumerate().for_each(finish);
    Ok(())
}

fn apply(function: &mut Function, used: &[u16], slots: Vec<Slot>) {
    let value_of = |slot| function.definitions().find(|found| found.1.op == Op::Parameter(slot));
    let parameter = |slot| Parameter { slot, value: value_of(slot).map(|found| found.0) };
    function.parameters = slots.into_iter().map(parameter).collect();
    let mut live: Vec<bool> = used.iter().map(|&bytes| bytes > 0).collect();
    for index in 0..function.values.len() {
        let definition = &mut function.values[index];
        definition.used = used[index].min(definition.size);
        live[index] |= definition.is_root();
        // The high part of a value whose low part alone matters can be anything.
        if live[index]
            && definition.op == Op::Compute(Opcode::Piece)
            && used[definition.operands[0].index()] == 0
        {
            definition.op = Op::Compute(Opcode::ZeroExtend);
            definition.operands.remove(0);
        }
    }
    ssa::keep_only(function, &live);
}

impl Demand<'_> {
    fn index_of(&self, callee: Callee) -> Option<usize> {
        let Callee::Local(address) = callee else { return None };
        let index =
            self.functions.binary_search_by_key(&address, |function| function.address).ok()?;
        (!self.functions[index].blocks.is_empty()).then_some(index)
    }

    fn need(&mut self, (function, value): Place, bytes: u16) {
        let bytes = bytes.min(self.functions[function][value].size.max(1));
        let used = &mut self.used[function][value.index()];
        if bytes > *used {
            *used = bytes;
            self.pending.push((function, value));
        }
    }

    /// Needs what the call or return at `place` passes in `slot`.
    fn need_passed(&mut self, (function, transfer): Place, slot: Slot, bytes: u16) {
        if let Some((_, value)) =
            self.functions[function].passed(transfer).find(|found| found.0 == slot)
        {
            self.need((function, value), bytes);
        }
    }

    fn need_result(&mut self, function: usize, slot: Slot, bytes: u16) {
        let needed = self.results.entry((function, slot)).or_default();
        if bytes > *needed {
            *needed = bytes;
            for exit in self.returns[function].clone() {
                self.need_passed((function, exit), slot, bytes);
            }
        }
    }

    fn start_from_effects(&mut self) {
        let word = self.code.convention().word();
        for (index, function) in self.functions.iter().enumerate() {
            for (value, definition) in function.definitions().filter(|found| found.1.is_root()) {
                let (place, bytes) = match definition.op {
                    Op::Load => (definition.operands[0], word),
                    _ => (value, u16::MAX),
                };
                self.need((index, place), bytes);
                self.returns[index].extend((definition.op == Op::Return).then_some(value));
                let Op::Call(callee) = definition.op else { continue };
                if let Some(callee) = self.index_of(callee) {
                    self.calls[callee].push((index, value));
                }
                for &(slot, size) in
                    self.code.signature(callee).iter().flat_map(|found| &found.parameters)
                {
                    self.need_passed((index, value), slot, size);
                    if let (Slot::Stack(first), true) = (slot, size > word) {
                        self.need_passed(
                            (index, value),
                            Slot::Stack(first.saturating_add(1)),
                            word,
                        );
                    }
                }
            }
        }
    }

    fn spread(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut meter = budget.meter();
        while let Some((index, value)) = self.pending.pop() {
            meter.spend(1)?;
            let function = &self.functions[index];
            let (definition, bytes) = (&function[value], self.used[index][value.index()]);
            match definition.op {
                Op::Parameter(slot) => {
                    for call in self.calls[index].clone() {
                        self.need_passed(call, slot, bytes);
                    }
                }
                Op::Result(slot) => {
                    if let Op::Call(callee) = function[definition.operands[0]].op
                        && let Some(callee) = self.index_of(callee)
                    {
                        self.need_result(callee, slot, bytes);
                    }
                }
                _ => {
                    for (position, &operand) in definition.operands.iter().enumerate() {
                        self.need(
                            (index, operand),
                            operand_demand(function, value, position, bytes),
                        );
                    }
                }
            }
        }
        Ok(())
    }

    /// A function that no caller takes a result from has one if it takes pains to leave one.
    fn guess_result(&mut self, index: usize) {
        let slots = [Slot::Integer(0), Slot::Float(0)];
        if slots.iter().any(|&slot| self.results.contains_key(&(index, slot))) {
            return;
        }
        let function = &self.functions[index];
        for slot in slots {
            let returned = self.returns[index].iter().flat_map(|&exit| function.passed(exit));
            let intents = returned
                .filter(|found| found.0 == slot)
                .map(|found| self.returned_intent(function, slot, found.1));
            if intents.clone().min() > Some(Intent::Absent)
                && (intents.max() == Some(Intent::Deliberate)
                    || self.computes_only_for(index, slot))
            {
                return self.need_result(index, slot, self.code.convention().word().max(8));
            }
        }
    }

    /// Whether the function leaves in `slot` something that it has no other need of.
    fn computes_only_for(&self, index: usize, slot: Slot) -> bool {
        let function = &self.functions[index];
        let returned = self.returns[index].iter().flat_map(|&exit| function.passed(exit));
        let mut pending: Vec<Value> =
            returned.filter(|found| found.0 == slot).map(|found| found.1).collect();
        let mut seen = FxHashSet::default();
        while let Some(value) = pending.pop() {
            let operands = &function[value].operands;
            match function[value].op {
                _ if self.used[index][value.index()] > 0 || !seen.insert(value) => {}
                Op::Returned(_) | Op::Phi | Op::Extract(_) => pending.extend(operands),
                Op::Compute(Opcode::ZeroExtend | Opcode::Piece) => pending.extend(operands.last()),
                Op::Compute(Opcode::Add) if self.used[index][operands[0].index()] > 0 => {}
                Op::Compute(_) => return true,
                _ => {}
            }
        }
        false
    }

    /// A tail call means to return whatever its callee returns.
    fn returned_intent(&self, function: &Function, slot: Slot, returned: Value) -> Intent {
        let content = &function[function[returned].operands[0]];
        if content.op != Op::Result(slot) {
            return function[returned].intent;
        }
        let Op::Call(callee) = function[content.operands[0]].op else { return Intent::Absent };
        let has_result = match self.index_of(callee) {
            Some(index) => Some(self.results.contains_key(&(index, slot))),
            None => self.code.signature(callee).map(|signature| signature.result == Some(slot)),
        };
        match has_result {
            Some(false) => Intent::Absent,
            Some(true) if content.address == function[returned].address => Intent::Deliberate,
            _ => Intent::Possible,
        }
    }

    /// Whether the value was put in place for this call and is more than padding.
    fn is_deliberate(&self, (index, argument): Place) -> bool {
        let function = &self.functions[index];
        let content = function[argument].operands[0];
        let is_padding = matches!(function[argument].op, Op::Argument(Slot::Stack(_)))
            && matches!(function[content].op, Op::Parameter(Slot::Integer(_)) | Op::Result(_))
            && self.used[index][content.index()] == 0;
        function[argument].intent == Intent::Deliberate && !is_padding
    }

    /// A call to something unknown or variadic passes all up to the last deliberate argument.
    fn guess_arguments(&mut self, index: usize) {
        let function = &self.functions[index];
        let convention = self.code.convention();
        for (call, definition) in function.definitions() {
            let Op::Call(callee) = definition.op else { continue };
            let is_open = match self.index_of(callee) {
                Some(callee) => self.functions[callee].variadic,
                None => self.code.signature(callee).is_none_or(|signature| signature.variadic),
            };
            if !is_open {
                continue;
            }
            let mut slots: Vec<Slot> = function
                .passed(call)
                .filter(|found| self.is_deliberate((index, found.1)))
                .map(|found| found.0)
                .collect();
            slots.extend(
                (callee == Callee::Indirect && convention != Convention::Cdecl)
                    .then_some(Slot::Integer(0)),
            );
            let last_register = Slot::Integer(convention.integer_registers() - 1);
            if convention != Convention::Cdecl && !slots.contains(&last_register) {
                slots.retain(|slot| !matches!(slot, Slot::Stack(_)));
            }
            let slots = with_gaps_filled(convention, slots);
            for (slot, argument) in function.passed(call) {
                let is_settled = self.used[index][argument.index()] > 0;
                if slots.contains(&slot)
                    && function[argument].intent != Intent::Absent
                    && !is_settled
                {
                    self.need_guessed((index, argument));
                }
            }
        }
    }

    /// A guess must not widen a value whose size is known from its other uses.
    fn need_guessed(&mut self, (index, argument): Place) {
        let content = self.functions[index][argument].operands[0];
        let is_parameter =
            matches!(self.functions[index][content].op, Op::Parameter(_) | Op::Result(_) | Op::Phi);
        let known = self.used[index][content.index()];
        self.need((index, argument), if is_parameter && known > 0 { known } else { u16::MAX });
    }

    /// The slots that the function needs, and those that most of its callers fill all the same.
    fn parameter_slots(&mut self, index: usize) -> Vec<Slot> {
        let (function, convention) = (&self.functions[index], self.code.convention());
        let mut slots = Vec::new();
        for (value, definition) in function.definitions() {
            if let (Op::Parameter(slot), 1..) = (definition.op, self.used[index][value.index()]) {
                slots.push(slot);
            }
        }
        let calls = self.calls[index].clone();
        let mut votes = std::collections::BTreeMap::<Slot, usize>::new();
        for &(caller, call) in calls.iter().filter(|_| !function.variadic) {
            for (slot, argument) in self.functions[caller].passed(call) {
                let is_usual = matches!(slot, Slot::Stack(_)) == (convention == Convention::Cdecl);
                *votes.entry(slot).or_default() +=
                    usize::from(is_usual && self.is_deliberate((caller, argument)));
            }
        }
        slots.extend(
            votes.into_iter().filter(|&(_, votes)| 4 * votes > 3 * calls.len()).map(|vote| vote.0),
        );
        let slots = with_gaps_filled(convention, slots);
        for (caller, call) in calls {
            for (slot, argument) in self.functions[caller].passed(call) {
                let content = self.functions[caller][argument].operands[0];
                let is_meant = self.is_deliberate((caller, argument))
                    || self.used[caller][content.index()] > 0;
                if slots.contains(&slot) && self.used[caller][argument.index()] == 0 && is_meant {
                    self.need_guessed((caller, argument));
                }
            }
        }
        slots
    }
}

/// How many bytes of the operand at `position` matter to the low `bytes` of `value`.
fn operand_demand(function: &Function, value: Value, position: usize, bytes: u16) -> u16 {
    use Opcode::*;
    let definition = &function[value];
    match definition.op {
        Op::Call(_) | Op::Return => match function[definition.operands[position]].op {
            Op::Argument(_) | Op::Returned(_) => 0,
            _ => u16::MAX,
        },
        Op::Phi | Op::Argument(_) | Op::Returned(_) => bytes,
        // A mask is how code discards the rubbish above a byte that it has just set.
        Op::Compute(And)
            if function[definition.operands[0]].op == Op::Compute(Piece)
                && let Some(mask) =
                    function.constant(definition.operands[1]).filter(|_| position == 0) =>
        {
            bytes.min((71 - mask.leading_zeros() as u16) / 8).max(1)
        }
        Op::Compute(
            Add | Subtract | Multiply | Negate | And | Or | Xor | Not | ZeroExtend | SignExtend,
        ) => bytes,
        Op::Compute(ShiftLeft) if position == 0 => bytes,
        Op::Compute(Piece) if position == 0 => {
            bytes.saturating_sub(function[definition.operands[1]].size)
        }
        Op::Compute(Piece) => bytes,
        Op::Extract(skip) => skip + bytes,
        _ => u16::MAX,
    }
}

/// A prototype that uses a slot also uses those before it. The result is in prototype order.
fn with_gaps_filled(convention: Convention, slots: Vec<Slot>) -> Vec<Slot> {
    let (mut integers, mut floats, mut words) = (0, 0, 0);
    for &slot in &slots {
        match slot {
            Slot::Integer(index) => integers = integers.max(index + 1),
            Slot::Float(index) => floats = floats.max(index + 1),
            Slot::Stack(index) => words = words.max(index + 1),
        }
    }
    if words > 0 && convention != Convention::Cdecl && floats < 8 {
        integers = convention.integer_registers();
    }
    let stack = (0..words).map(Slot::Stack);
    if convention == Convention::Win64 {
        let at = |index| {
            if slots.contains(&Slot::Float(index)) {
                Slot::Float(index)
            } else {
                Slot::Integer(index)
            }
        };
        return (0..integers.max(floats)).map(at).chain(stack).collect();
    }
    (0..integers).map(Slot::Integer).chain((0..floats).map(Slot::Float)).chain(stack).collect()
}
