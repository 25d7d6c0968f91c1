//! Functions in SSA form.
//!
//! Registers and private stack slots are gone: each assignment to one is a [`Value`]. Memory is
//! little-endian, and changes only through stores, spills and calls, in the order of each block.

use std::fmt;
use std::ops::Index;

use smallvec::SmallVec;

use crate::{Opcode, Slot};

/// The index of a [`Definition`] in its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub(crate) u32);

impl Value {
    /// Its place in [`Function::values`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Whom a call calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// The function at this address.
    Local(u64),
    /// An index into [`crate::Image::imports`].
    Import(usize),
    /// Whatever the call's first operand points to.
    Indirect,
}

/// What a definition does with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A number, zero-extended to the size.
    Constant(u64),
    /// A constant that moves with the program when it is loaded, and so is surely an address.
    Address(u64),
    /// What a register held on entry or after a call, or a slot that was never written.
    Undefined,
    /// What the caller passed.
    Parameter(Slot),
    /// The stack pointer on entry, plus this offset.
    StackAddress(i64),
    /// One operand for each predecessor of the block.
    Phi,
    /// A pure operation. `Piece` has its high part first; `Subpiece` is written as `Extract`.
    Compute(Opcode),
    /// The operand without this many of its least significant bytes, cut to the size.
    Extract(u16),
    /// Reads memory at the operand.
    Load,
    /// Writes the second operand to memory at the first.
    Store,
    /// Writes the operand to the frame at this offset, where a pointer may reach it.
    Spill(i64),
    /// Reads such a place. The operand says which spills reach here if nobody else wrote to it.
    Reload(i64),
    /// An operation that p-code does not model.
    Intrinsic,
    /// Passes the operand to the next call.
    Argument(Slot),
    /// The operands are the target of an indirect call, then the arguments.
    Call(Callee),
    /// What the call that is its operand left in a register.
    Result(Slot),
    /// Passes the operand to the next return.
    Returned(Slot),
    /// Ends the function. The operands are its `Returned` values.
    Return,
    /// Goes to the block's first successor if the operand is true, or else to the second.
    Branch,
    /// Goes to the successor that begins at the operand.
    Switch,
}

impl Op {
    /// Whether it must run even if its value is not used.
    pub(crate) fn has_effect(self) -> bool {
        use Op::*;
        matches!(self, Load | Store | Spill(_) | Call(_) | Return | Branch | Switch)
    }
}

/// What the code around an argument or a returned value says about whether it is one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Intent {
    /// On some path the place holds rubbish.
    Absent,
    /// It holds a value, which may be there for another reason.
    #[default]
    Possible,
    /// A value was put there that nothing else reads.
    Deliberate,
}

/// One operation, and the value that it yields.
#[derive(Clone, Debug)]
pub struct Definition {
    /// What it does.
    pub op: Op,
    /// With what.
    pub operands: SmallVec<[Value; 4]>,
    /// The size of the value in bytes.
    pub size: u16,
    /// How many of its least significant bytes can affect the program.
    pub used: u16,
    /// The instruction that it comes from.
    pub address: u64,
    /// The index of its block. Constants, parameters and the like belong to block 0.
    pub block: u32,
    /// It is a load or store for one lane of a vector, or one round of a string instruction.
    pub is_bulk: bool,
    pub(crate) intent: Intent,
}

/// A straight run of code.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// The instruction that it begins in.
    pub address: u64,
    /// Its definitions in order of execution.
    pub values: Vec<Value>,
    /// Where control comes from.
    pub predecessors: SmallVec<[u32; 4]>,
    /// Where it goes.
    pub successors: SmallVec<[u32; 4]>,
}

/// Something that a function takes.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// Where.
    pub slot: Slot,
    /// Its value, unless the function ignores it.
    pub value: Option<Value>,
}

/// A function.
#[derive(Clone, Debug, Default)]
pub struct Function {
    /// Its entry point.
    pub address: u64,
    /// In reverse postorder. Block 0 is the entry and has no predecessor.
    pub blocks: Vec<Block>,
    /// Every definition, block by block, so that only a phi refers to a later one.
    pub values: Vec<Definition>,
    /// Its fixed parameters, in the order that a C prototype would give them.
    pub parameters: Vec<Parameter>,
    /// Where its result goes, if it has one.
    pub result: Option<Slot>,
    /// Whether it takes further arguments.
    pub variadic: bool,
}

impl Index<Value> for Function {
    type Output = Definition;

    fn index(&self, value: Value) -> &Definition {
        &self.values[value.index()]
    }
}

impl Function {
    /// Every value with its definition.
    pub fn definitions(&self) -> impl DoubleEndedIterator<Item = (Value, &Definition)> {
        self.values.iter().enumerate().map(|(index, found)| (Value(index as u32), found))
    }

    /// The number that `value` is, if it is a constant.
    pub fn constant(&self, value: Value) -> Option<u64> {
        match self[value].op {
            Op::Constant(number) | Op::Address(number) => Some(number),
            _ => None,
        }
    }

    /// The `Argument` values of a call, or the `Returned` values of a return, with their slots.
    pub fn passed(&self, transfer: Value) -> impl Iterator<Item = (Slot, Value)> + Clone {
        self[transfer].operands.iter().filter_map(|&operand| match self[operand].op {
            Op::Argument(slot) | Op::Returned(slot) => Some((slot, operand)),
            _ => None,
        })
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let slots: Vec<Slot> = self.parameters.iter().map(|parameter| parameter.slot).collect();
        writeln!(f, "function {:#x} {slots:?} -> {:?}", self.address, self.result)?;
        for (index, block) in self.blocks.iter().enumerate() {
            writeln!(f, " block {index} -> {:?}", block.successors)?;
            for &value in &block.values {
                let Definition { op, operands, size, used, address, .. } = &self[value];
                write!(f, "  {address:x}  v{}:{used}/{size} = {op:x?}", value.0)?;
                operands.iter().try_for_each(|operand| write!(f, " v{}", operand.0))?;
                writeln!(f)?;
            }
        }
        Ok(())
    }
}
