//! Drops dead values and puts the rest in order of execution.

use crate::{Definition, Function, Op, Value};

impl Definition {
    /// Whether it stays even if its value is not used.
    pub(crate) fn is_root(&self) -> bool {
        self.op.has_effect() || (self.op == Op::Intrinsic && self.size == 0)
    }
}

impl Function {
    /// A key that sorts values in order of execution.
    pub(super) fn place(&self, value: Value) -> (u32, u8, Value) {
        let stage = match self[value].op {
            Op::Phi => 0,
            Op::Branch | Op::Switch | Op::Return => 2,
            _ if self[value].block == 0 && self[value].operands.is_empty() => 0,
            _ => 1,
        };
        (self[value].block, stage, value)
    }
}

/// For each value, whether an effect depends on it.
pub(super) fn reachable(function: &Function) -> Vec<bool> {
    let mut live: Vec<bool> = function.values.iter().map(Definition::is_root).collect();
    let mut pending: Vec<Value> =
        function.definitions().map(|found| found.0).filter(|v| live[v.index()]).collect();
    while let Some(value) = pending.pop() {
        let newly_live = |operand: &&Value| !std::mem::replace(&mut live[operand.index()], true);
        pending.extend(function[value].operands.iter().filter(newly_live));
    }
    live
}

/// Renumbers the values that are `live`. Any other operand of theirs is dropped.
pub(crate) fn keep_only(function: &mut Function, live: &[bool]) {
    let mut order: Vec<Value> =
        function.definitions().map(|found| found.0).filter(|v| live[v.index()]).collect();
    order.sort_by_key(|&value| function.place(value));
    let mut numbers = vec![None; live.len()];
    for (number, value) in order.iter().enumerate() {
        numbers[value.index()] = Some(Value(number as u32));
    }
    function.blocks.iter_mut().for_each(|block| block.values.clear());
    let mut values = Vec::with_capacity(order.len());
    for old in order {
        let mut definition = function[old].clone();
        definition.operands =
            definition.operands.iter().filter_map(|old| numbers[old.index()]).collect();
        function.blocks[definition.block as usize].values.push(Value(values.len() as u32));
        values.push(definition);
    }
    function.values = values;
    for parameter in &mut function.parameters {
        parameter.value = parameter.value.and_then(|old| numbers[old.index()]);
    }
}
