//! Facts as a straight-line program over machine words, and its value at a point.

use backsolve_term::{Bits, FloatOp, Model, Op, RoundingMode, Sort, Term, Terms, Value, operate};
use smallvec::SmallVec;

use super::grid::{Grid, NAN, last_equal, magnitude};
use super::range::Range;

/// A value: a float's rank, a word's bits, or a mode's position. A formula is positive if true
/// and negative if false, and the further from zero, the more its operands must move to change it.
pub(super) type Cell = i64;

/// The distance of a formula whose operands need only move to their neighbours.
const LEAST_DISTANCE: Cell = 16 << 32;

/// Steps that an operation costs if it goes through [`Value`]s.
pub(super) const SOFTWARE_STEPS: u64 = 25;

/// What a node computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Constant(Cell),
    Input,
    Not,
    And,
    Ite,
    /// SMT-LIB's `=`.
    Same,
    /// IEEE's `==`.
    Equal,
    /// IEEE's `<` if strict, else `<=`.
    Less {
        strict: bool,
    },
    /// Whether a float, or only its magnitude, lies in a range.
    Class {
        range: Range,
        signed: bool,
    },
    Neg,
    Abs,
    /// An operator from a mode and floats to a float.
    Rounded(FloatOp),
    /// The encoding of a float.
    Encode,
    /// Any other operator.
    Other(Op),
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub kind: Kind,
    pub sort: Sort,
    pub operands: SmallVec<[usize; 3]>,
    pub steps: u64,
}

/// Nodes, each after its operands.
#[derive(Debug, Default)]
pub(super) struct Program {
    pub nodes: Vec<Node>,
    /// The nodes that must be true.
    pub facts: Vec<usize>,
    pub inputs: Vec<usize>,
    /// For each input, the term whose value it is or encodes.
    pub sources: Vec<(Term, Sort)>,
    steps: std::cell::Cell<u64>,
    /// [`operate`] wants an arena, but reads nothing from it for the sorts that nodes have.
    blank: Terms,
}

impl Node {
    /// The format of a float node.
    pub fn grid(&self) -> Grid {
        self.as_grid().expect("a float node")
    }

    /// Roughly how many gates its circuit has, if it computes a float.
    pub fn gates(&self) -> u64 {
        let digits = self.as_grid().map_or(0, |grid| u64::from(grid.0.significand()));
        match self.kind {
            Kind::Rounded(FloatOp::Mul | FloatOp::Div | FloatOp::Fma | FloatOp::Sqrt) => {
                digits * (3 * digits + 30)
            }
            Kind::Other(Op::Float(FloatOp::Rem)) => 50 * digits * digits,
            Kind::Rounded(_) | Kind::Other(_) => 30 * digits,
            _ => digits,
        }
    }

    pub fn as_grid(&self) -> Option<Grid> {
        match self.sort {
            Sort::Float(format) => Some(Grid(format)),
            _ => None,
        }
    }
}

impl Program {
    pub fn spend(&self, steps: u64) {
        self.steps.set(self.steps.get() + steps);
    }

    /// The steps since [`Program::take_steps`].
    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    pub fn take_steps(&self) -> u64 {
        self.steps.take()
    }

    /// Computes every node from the inputs in `cells`, and says whether all facts hold.
    pub fn evaluate(&self, cells: &mut [Cell]) -> bool {
        for (position, node) in self.nodes.iter().enumerate() {
            if node.kind != Kind::Input {
                cells[position] = self.compute(node, |operand| cells[operand]);
            }
        }
        self.facts.iter().all(|&fact| cells[fact] > 0)
    }

    /// The value of a node other than an input, given those of the others.
    #[inline]
    pub fn compute(&self, node: &Node, cell: impl Fn(usize) -> Cell) -> Cell {
        self.spend(node.steps);
        let operand = |at: usize| cell(node.operands[at]);
        let any_nan = || operand(0) == NAN || operand(1) == NAN;
        match node.kind {
            Kind::Constant(value) => value,
            Kind::Input => unreachable!("an input is not computed"),
            Kind::Not => -operand(0),
            Kind::And => {
                let all = || node.operands.iter().map(|&operand| cell(operand));
                match all().fold(0, |sum: Cell, next| (sum + next.min(0)).max(-1 << 60)) {
                    0 => all().min().expect("operands"),
                    shortfall => shortfall,
                }
            }
            Kind::Ite => operand(if operand(0) > 0 { 1 } else { 2 }),
            Kind::Same => graded(operand(0) == operand(1), operand(0).abs_diff(operand(1))),
            Kind::Equal | Kind::Less { .. } if any_nan() => graded(false, u64::MAX),
            Kind::Equal | Kind::Less { .. } => {
                let [x, y] = [0, 1].map(|at| last_equal(operand(at)));
                let holds = if node.kind == Kind::Equal {
                    x == y
                } else {
                    x < y || x == y && node.kind == Kind::Less { strict: false }
                };
                graded(holds, x.abs_diff(y))
            }
            Kind::Class { range, .. } if operand(0) == NAN => graded(range.nan, u64::MAX),
            Kind::Class { range, signed } => {
                let rank = if signed { operand(0) } else { magnitude(operand(0)) };
                graded(
                    range.contains(rank),
                    rank.abs_diff(range.low).min(rank.abs_diff(range.high)),
                )
            }
            Kind::Neg if operand(0) == NAN => NAN,
            Kind::Neg => !operand(0),
            Kind::Abs => magnitude(operand(0)),
            Kind::Rounded(op) => {
                let last = node.operands.len() - 1;
                let ranks = [1, 2, 3].map(|at| operand(at.min(last)));
                self.nodes[node.operands[1]].grid().operate(op, operand(0), &ranks[..last])
            }
            Kind::Encode => self.nodes[node.operands[0]].grid().encode(operand(0)) as Cell,
            Kind::Other(op) => {
                let value = |&operand: &usize| to_value(self.nodes[operand].sort, cell(operand));
                let values: SmallVec<[Value; 4]> = node.operands.iter().map(value).collect();
                let operands: SmallVec<[&Value; 4]> = values.iter().collect();
                to_cell(&operate(&self.blank, op, &operands))
            }
        }
    }

    /// For each input, its value in `model` if it has one.
    pub fn input_cells(&self, model: &Model) -> Vec<Option<Cell>> {
        let cell = |(&input, &(term, _)): (&usize, &(Term, Sort))| {
            Some(match (self.nodes[input].as_grid(), model.get(term)?) {
                (Some(grid), word @ Value::Bits(_)) => grid.decode(to_cell(word) as u64),
                (_, value) => to_cell(value),
            })
        };
        self.inputs.iter().zip(&self.sources).map(cell).collect()
    }

    pub fn input_values(&self, cells: &[Cell]) -> impl Iterator<Item = (Term, Value)> {
        self.inputs.iter().zip(&self.sources).map(|(&input, &(term, sort))| {
            let cell = match (self.nodes[input].as_grid(), sort) {
                (Some(grid), Sort::BitVec(_)) => grid.encode(cells[input]) as Cell,
                _ => cells[input],
            };
            (term, to_value(sort, cell))
        })
    }
}

/// A formula's cell, given how many places an operand is from changing it.
pub(super) fn graded(holds: bool, places: u64) -> Cell {
    // The encoding of a float is close to a logarithm of its value.
    let logarithm = ((places as f64 + 1.0).to_bits() - 1f64.to_bits()) >> 20;
    let distance = LEAST_DISTANCE + logarithm as Cell;
    if holds { distance } else { -distance }
}

pub(super) fn to_cell(value: &Value) -> Cell {
    match value {
        Value::Bool(holds) => graded(*holds, 0),
        Value::RoundingMode(mode) => *mode as Cell,
        Value::Float(float) => Grid(float.format()).rank(float),
        word => word.as_bits().to_u64().expect("at most 64 bits") as Cell,
    }
}

fn to_value(sort: Sort, cell: Cell) -> Value {
    match sort {
        Sort::RoundingMode => RoundingMode::ALL[cell as usize].into(),
        Sort::Float(format) => Grid(format).float(cell).into(),
        Sort::BitVec(width) => Bits::new(width, cell as u64).into(),
        _ => (cell > 0).into(),
    }
}
