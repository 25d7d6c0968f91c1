//! Straight-line programs on vectors of 512 bits, and a builder that fuses bitwise operations.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The truth tables of the three operands of [`Operation::Logic`].
pub const A: u8 = 0xf0;
pub const B: u8 = 0xcc;
pub const C: u8 = 0xaa;

/// What is done to each lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// The bitwise function with this truth table.
    Logic(u8),
    Add,
    Sub,
    Mul,
    /// All ones for a zero divisor.
    Quotient,
    /// The dividend for a zero divisor.
    Remainder,
    RotateLeft(u32),
    /// A distance past the lane's width shifts everything out.
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    /// The third operand if the first two compare so, else zero.
    Equal,
    Less,
    /// An entry of the table with this number.
    Lookup(usize),
    /// Ends the program unless the operand has a bit set somewhere.
    Require,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// The same in every lane.
    Constant(u64),
    /// The part of an input that a whole batch shares.
    Shared(usize),
    /// The part of an input that differs within a batch, and is the same in every batch.
    Pattern(usize),
    /// The result of an earlier step.
    Step(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub operation: Operation,
    pub operands: SmallVec<[Source; 3]>,
}

/// The last step is a requirement, and its operand says which candidates satisfy the facts.
#[derive(Debug, Default)]
pub struct Program {
    /// 32 or 64.
    pub lane_bits: u32,
    pub steps: Vec<Step>,
    pub tables: Vec<Arc<[u64]>>,
}

/// Applies a truth table to three words.
pub fn logic(table: u8, [a, b, c]: [u64; 3]) -> u64 {
    let literal = |word: u64, is_set: bool| if is_set { word } else { !word };
    let rows = (0..8).filter(|row| table >> row & 1 == 1);
    rows.fold(0, |any, row| {
        any | literal(a, row & 4 != 0) & literal(b, row & 2 != 0) & literal(c, row & 1 != 0)
    })
}

#[derive(Debug)]
pub struct Builder {
    pub program: Program,
    known: FxHashMap<Step, usize>,
    /// Whether any function of three words is one instruction.
    has_ternary_logic: bool,
}

impl Builder {
    pub fn new(lane_bits: u32, has_ternary_logic: bool) -> Builder {
        Builder {
            program: Program { lane_bits, ..Program::default() },
            known: FxHashMap::default(),
            has_ternary_logic,
        }
    }

    pub fn ones(&self) -> u64 {
        u64::MAX >> (64 - self.program.lane_bits)
    }

    pub fn push(&mut self, operation: Operation, operands: &[Source]) -> Source {
        let step = Step { operation, operands: operands.into() };
        Source::Step(*self.known.entry(step).or_insert_with_key(|step| {
            self.program.steps.push(step.clone());
            self.program.steps.len() - 1
        }))
    }

    /// A bitwise function, which takes in those among its operands while three sources suffice.
    pub fn logic(&mut self, table: u8, operands: &[Source]) -> Source {
        let inner = |source: Source| match source {
            Source::Step(at) => match &self.program.steps[at] {
                Step { operation: Operation::Logic(table), operands } => {
                    Some((*table, &operands[..]))
                }
                _ => None,
            },
            _ => None,
        };
        let fused = |opened: u8| {
            let mut sources: SmallVec<[Source; 3]> = SmallVec::new();
            let mut column = |source: Source| match source {
                Source::Constant(0) => Some(0),
                Source::Constant(value) if value == self.ones() => Some(u64::MAX),
                _ => {
                    let at =
                        sources.iter().position(|&other| other == source).unwrap_or(sources.len());
                    sources.extend((at == sources.len()).then_some(source));
                    [A, B, C].get(at).map(|&table| table.into())
                }
            };
            let mut columns = [0; 3];
            for (at, &operand) in operands.iter().enumerate() {
                columns[at] = match opened >> at & 1 {
                    0 => column(operand)?,
                    _ => {
                        let (table, below) = inner(operand)?;
                        let mut lower = [0; 3];
                        for (lower, &source) in lower.iter_mut().zip(below) {
                            *lower = column(source)?;
                        }
                        logic(table, lower)
                    }
                };
            }
            let table = logic(table, columns) as u8;
            let is_cheap =
                self.has_ternary_logic || sources.len() < 3 || opened == 0 || is_simple(table);
            is_cheap.then_some((table, sources))
        };
        let (table, sources) =
            (0..1 << operands.len()).rev().find_map(fused).expect("the operands as they are");
        let constant = |source: &Source| {
            if let &Source::Constant(value) = source { Some(value) } else { None }
        };
        if let Some(mut values) = sources.iter().map(constant).collect::<Option<Vec<u64>>>() {
            values.resize(3, 0);
            return Source::Constant(logic(table, [values[0], values[1], values[2]]) & self.ones());
        }
        match [A, B, C].iter().position(|&column| column == table) {
            Some(at) => sources[at],
            None => self.push(Operation::Logic(table), &sources),
        }
    }

    /// The program without the steps that no requirement needs.
    pub fn finish(self, alive: Source) -> Program {
        let mut program = self.program;
        program.steps.push(Step { operation: Operation::Require, operands: [alive][..].into() });
        let mut is_needed = vec![false; program.steps.len()];
        for (at, step) in program.steps.iter().enumerate().rev() {
            is_needed[at] |= step.operation == Operation::Require;
            for &operand in &step.operands {
                if let (true, Source::Step(earlier)) = (is_needed[at], operand) {
                    is_needed[earlier] = true;
                }
            }
        }
        let mut moved = vec![0; is_needed.len()];
        for (at, mut step) in std::mem::take(&mut program.steps)
            .into_iter()
            .enumerate()
            .filter(|&(at, _)| is_needed[at])
        {
            for operand in &mut step.operands {
                if let Source::Step(earlier) = operand {
                    *earlier = moved[*earlier];
                }
            }
            moved[at] = program.steps.len();
            program.steps.push(step);
        }
        program
    }
}

/// Whether the interpreter has a short form for a function of three words.
fn is_simple(table: u8) -> bool {
    table == A ^ B ^ C
}

impl Program {
    /// About how many vector instructions run before all lanes have usually failed.
    pub fn cost(&self) -> u64 {
        let cost = |step: &Step| match step.operation {
            Operation::Quotient | Operation::Remainder => 200,
            Operation::Lookup(_) => 40,
            Operation::Mul => 2,
            _ => 1,
        };
        let first = self.steps.iter().position(|step| step.operation == Operation::Require);
        let (always, seldom) = self.steps.split_at(first.unwrap_or(0));
        4 + always.iter().map(cost).sum::<u64>() + seldom.iter().map(cost).sum::<u64>() / 8
    }
}
