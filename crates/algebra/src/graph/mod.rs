//! The facts as a dense graph of words, which is what most methods read.
//!
//! Truth values are words of one bit, a lookup is one node however it was written, and a flag
//! that is one wide variable is cut into bytes. What is not about words becomes an opaque leaf,
//! so a refutation of the graph refutes the facts.

mod build;
mod table;

use std::sync::Arc;

use backsolve_term::{Bits, Model, Sort, Term, Terms};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// A node's position, which is past those of its operands.
pub type Id = usize;

/// What a node computes.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Constant(Bits),
    /// The input at this position in [`Graph::inputs`].
    Input(usize),
    Opaque,
    Not,
    And,
    Xor,
    Add,
    Sub,
    Mul,
    Quotient,
    Remainder,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    Equal,
    Less,
    LessSigned,
    Choose,
    /// The most significant part comes first.
    Concat,
    /// The operand's bits from this one up.
    Extract(u32),
    SignExtend,
    /// One entry for each value of the operand.
    Table(Arc<[Bits]>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    pub width: u32,
    pub operands: SmallVec<[Id; 3]>,
}

/// A variable, or the part of one that starts at bit `low`.
#[derive(Clone, Debug)]
pub struct Input {
    pub node: Id,
    pub variable: Term,
    pub low: u32,
}

/// The inputs that a node depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Support {
    Nothing,
    One(usize),
    /// Several, or something opaque.
    Many,
}

#[derive(Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub inputs: Vec<Input>,
    /// Nodes that must be 1, each with the fact that it stands for.
    pub facts: Vec<(Id, Term)>,
    /// Variables that facts fix outright; the graph has constants for them.
    pub given: Model,
    pub support: Vec<Support>,
    pub has_opaque: bool,
}

impl Node {
    /// The node's value, from those of its operands. Leaves other than constants give zero.
    pub fn apply<'a>(&'a self, operand: impl Fn(usize) -> &'a Bits) -> Bits {
        let truth = |holds: bool| Bits::new(1, holds);
        match &self.kind {
            Kind::Constant(value) => value.clone(),
            Kind::Input(_) | Kind::Opaque => Bits::zero(self.width),
            Kind::Not => !operand(0),
            Kind::And => operand(0) & operand(1),
            Kind::Xor => operand(0) ^ operand(1),
            Kind::Add => operand(0) + operand(1),
            Kind::Sub => operand(0) - operand(1),
            Kind::Mul => operand(0) * operand(1),
            Kind::Quotient => operand(0).udiv(operand(1)),
            Kind::Remainder => operand(0).urem(operand(1)),
            Kind::ShiftLeft => operand(0).shl(operand(1).to_distance()),
            Kind::ShiftRight => operand(0).lshr(operand(1).to_distance()),
            Kind::ShiftRightSigned => operand(0).ashr(operand(1).to_distance()),
            Kind::Equal => truth(operand(0) == operand(1)),
            Kind::Less => truth(operand(0) < operand(1)),
            Kind::LessSigned => truth(operand(0).slt(operand(1))),
            Kind::Choose => operand(if operand(0).is_one() { 1 } else { 2 }).clone(),
            Kind::Concat => (1..self.operands.len())
                .fold(operand(0).clone(), |high, part| high.concat(operand(part))),
            Kind::Extract(low) => operand(0).extract(low + self.width - 1, *low),
            Kind::SignExtend => operand(0).sign_extend(self.width - operand(0).width()),
            Kind::Table(entries) => entries[small(operand(0)) as usize].clone(),
        }
    }
}

/// The value of a word that is known to have at most 64 bits.
pub fn small(word: &Bits) -> u64 {
    word.to_u64().expect("a narrow word")
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Graph {
    pub fn constant(&self, id: Id) -> Option<&Bits> {
        match &self[id].kind {
            Kind::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// For a binary node with a constant operand: that constant, and the other operand.
    pub fn constant_and_other(&self, id: Id) -> Option<(&Bits, Id)> {
        let &[left, right] = &self[id].operands[..] else { return None };
        let pair = |constant, other| Some((self.constant(constant)?, other));
        pair(left, right).or_else(|| pair(right, left))
    }

    /// The node under any negations, and the value that it must have for `id` to be 1.
    pub fn literal(&self, mut id: Id) -> (Id, bool) {
        let mut positive = true;
        while self[id].kind == Kind::Not {
            (id, positive) = (self[id].operands[0], !positive);
        }
        (id, positive)
    }

    pub fn input_width(&self, input: usize) -> u32 {
        self[self.inputs[input].node].width
    }

    /// The nodes that `roots` reach, in order, without looking below those that fail `enter`.
    pub fn cone(&self, roots: impl IntoIterator<Item = Id>, enter: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut seen = FxHashSet::default();
        let mut cone: Vec<Id> = roots.into_iter().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&id) = cone.get(next) {
            next += 1;
            if enter(id) {
                cone.extend(self[id].operands.iter().filter(|&&operand| seen.insert(operand)));
            }
        }
        cone.sort_unstable();
        cone
    }

    /// Room for a value of each node.
    pub fn scratch(&self) -> Vec<Bits> {
        vec![Bits::zero(1); self.nodes.len()]
    }

    /// Computes `nodes` in turn; `values` must hold any other operands.
    pub fn evaluate<'a>(
        &self,
        nodes: impl IntoIterator<Item = Id>,
        input: impl Fn(usize) -> &'a Bits,
        values: &mut [Bits],
    ) {
        for id in nodes {
            let node = &self[id];
            values[id] = match node.kind {
                Kind::Input(position) => input(position).clone(),
                _ => node.apply(|position| &values[node.operands[position]]),
            };
        }
    }

    /// The model in which the inputs have these values.
    pub fn model(&self, terms: &Terms, inputs: &[Bits]) -> Model {
        let mut model = self.given.clone();
        for (input, value) in self.inputs.iter().zip(inputs) {
            let value = match terms.sort(input.variable) {
                Sort::BitVec(width) => {
                    let part = value.resize(width).shl(input.low);
                    let others = model.get(input.variable);
                    others.map_or(part.clone(), |others| others.as_bits() | &part).into()
                }
                _ => value.is_one().into(),
            };
            model.assign(input.variable, value);
        }
        model
    }
}
