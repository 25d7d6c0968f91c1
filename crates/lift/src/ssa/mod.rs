//! Builds the SSA form of one function.
//!
//! Each block is translated on its own, with a phi that has no operands yet for whatever it reads
//! from earlier blocks. Only the phis that some effect needs are then filled in, so the form is
//! pruned from the start and dead flags cost little. Folding removes copies and needless phis.
//!
//! Calls and returns pass everything that they might pass. `demand` later decides what they do.

mod calls;
mod fold;
mod intent;
mod storage;
mod tidy;
mod translate;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::flow::{Code, Graph};
use crate::ir::Intent;
use crate::known::Frame;
use crate::pcode::Varnode;
use crate::{Block, Definition, Function, Op, Value};

pub(crate) use tidy::keep_only;

/// A function under construction.
struct Builder<'a> {
    code: &'a Code<'a>,
    function: Function,
    /// What each block has written so far.
    written: Vec<storage::Written>,
    /// The phi for some storage on entry to a block.
    incoming: FxHashMap<(u32, Varnode), Value>,
    /// The storage of each phi that has no operands yet.
    unfilled: FxHashMap<Value, Varnode>,
    /// The one value for each constant, parameter and the like.
    shared: FxHashMap<(Op, u16), Value>,
    /// For each value, whether a later instruction reads it from its register.
    is_read: Vec<bool>,
    block: u32,
    address: u64,
}

pub(crate) fn build(code: &Code, entry: u64) -> Result<Function, &'static str> {
    if !code.instructions.contains_key(&entry) {
        return Err("its first instruction cannot be decoded");
    }
    let graph = Graph::new(code, entry);
    let frame = Frame::analyse(code, &graph);
    let mut builder = Builder {
        code,
        function: Function { address: entry, blocks: empty_blocks(&graph), ..Function::default() },
        written: graph.blocks.iter().map(|_| storage::Written::default()).collect(),
        incoming: FxHashMap::default(),
        unfilled: FxHashMap::default(),
        shared: FxHashMap::default(),
        is_read: Vec::new(),
        block: 0,
        address: entry,
    };
    for (index, block) in graph.blocks.iter().enumerate() {
        builder.block = index as u32;
        builder.translate(block, &frame);
    }
    let needed = builder.fill_phis().ok_or("it is too large")?;
    builder.judge_intent(&needed);
    builder.fold(&needed);
    let mut function = builder.function;
    calls::drop_variadic_saves(&mut function, code.convention());
    let live = tidy::reachable(&function);
    keep_only(&mut function, &live);
    Ok(function)
}

fn empty_blocks(graph: &Graph) -> Vec<Block> {
    let mut blocks = vec![Block::default(); graph.blocks.len()];
    for (index, block) in graph.blocks.iter().enumerate() {
        blocks[index].address = block.address;
        blocks[index].successors = block.successors.clone();
        for &next in &block.successors {
            blocks[next as usize].predecessors.push(index as u32);
        }
    }
    blocks
}

impl Builder<'_> {
    fn emit(&mut self, op: Op, size: u16, operands: &[Value]) -> Value {
        self.function.values.push(Definition {
            op,
            operands: SmallVec::from_slice(operands),
            size,
            used: size,
            address: self.address,
            block: self.block,
            is_bulk: false,
            intent: Intent::Possible,
        });
        self.is_read.push(false);
        Value(self.function.values.len() as u32 - 1)
    }

    fn definition(&mut self, value: Value) -> &mut Definition {
        &mut self.function.values[value.index()]
    }

    /// The value of an operation that has no operands and no place.
    fn shared(&mut self, op: Op, size: u16) -> Value {
        if let Some(&value) = self.shared.get(&(op, size)) {
            return value;
        }
        let value = self.emit(op, size, &[]);
        self.definition(value).block = 0;
        self.definition(value).address = self.function.address;
        self.shared.insert((op, size), value);
        value
    }
}
