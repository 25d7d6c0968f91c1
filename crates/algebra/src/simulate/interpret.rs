//! Runs a program step by step. The loops over lanes are plain Rust, which the compiler turns
//! into vector code once for each instruction set.

use std::cell::Cell;
use std::sync::Arc;

use super::memory::{BLOCK, Layout, Vector};
use super::program::{A, B, C, Operation, Program, Source};

/// The vector instructions to run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instructions {
    /// Those that every processor of the architecture has.
    Portable,
    /// AVX2.
    Avx2,
    /// AVX-512.
    Avx512,
    /// AVX-512, in machine code that is generated for the problem.
    Generated,
}

impl Instructions {
    /// Those that this processor has, the fastest last.
    pub fn available() -> Vec<Instructions> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            let mut all = vec![Instructions::Portable, Instructions::Avx2];
            if is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq") {
                all.extend([Instructions::Avx512, Instructions::Generated]);
            }
            return all;
        }
        vec![Instructions::Portable]
    }
}

/// Where an operand's vectors are: at `start`, plus the block's position in the batch under `moves`.
#[derive(Clone, Copy, Debug, Default)]
struct Place {
    start: usize,
    moves: usize,
}

#[derive(Debug)]
struct Instruction {
    operation: Operation,
    operands: [Place; 3],
    result: usize,
}

#[derive(Debug)]
pub struct Interpreter {
    code: Vec<Instruction>,
    tables: Vec<Arc<[u64]>>,
    lane_bits: u32,
    /// The processor has these.
    instructions: Instructions,
}

macro_rules! run_on_lanes {
    ($name:ident, $lane:ty, $signed:ty, $count:literal) => {
        #[inline(always)]
        fn $name(interpreter: &Interpreter, memory: &mut [Vector], block: usize) -> bool {
            // A result may take the place of an operand.
            let memory = Cell::from_mut(memory).as_slice_of_cells();
            let vectors = |start: usize| memory[start..].first_chunk::<BLOCK>().expect("a block");
            for &Instruction { operation, operands: [a, b, c], result } in &interpreter.code {
                let operand = |place: Place| vectors(place.start + (block & place.moves));
                let (operands, result) = ([operand(a), operand(b), operand(c)], vectors(result));
                macro_rules! each {
                    (|$a:pat_param, $b:pat_param, $c:pat_param| $value:expr) => {
                        for at in 0..BLOCK {
                            let load = |from: usize| -> [$lane; $count] {
                                bytemuck::cast(operands[from][at].get())
                            };
                            let (a, b, c) = (load(0), load(1), load(2));
                            let mut lanes: [$lane; $count] = [0; $count];
                            for lane in 0..$count {
                                let ($a, $b, $c) = (a[lane], b[lane], c[lane]);
                                lanes[lane] = $value;
                            }
                            result[at].set(bytemuck::cast(lanes));
                        }
                    };
                }
                let bits = <$lane>::from(<$lane>::BITS);
                match operation {
                    Operation::Logic(table) if table == A ^ B => each!(|a, b, _| a ^ b),
                    Operation::Logic(table) if table == A & B => each!(|a, b, _| a & b),
                    Operation::Logic(table) if table == !A & B => each!(|a, b, _| !a & b),
                    Operation::Logic(table) if table == A | B => each!(|a, b, _| a | b),
                    Operation::Logic(table) if table == A ^ B ^ C => each!(|a, b, c| a ^ b ^ c),
                    Operation::Logic(table) => {
                        // The function as an XOR of conjunctions, each of which a mask keeps or drops.
                        let mut form = table;
                        for (column, by) in [(A, 4), (B, 2), (C, 1)] {
                            form ^= form << by & column;
                        }
                        let mask = |row: u8| <$lane>::from(form >> row & 1).wrapping_neg();
                        let (one, c1, b1, bc) = (mask(0), mask(1), mask(2), mask(3));
                        let (a1, ac, ab, abc) = (mask(4), mask(5), mask(6), mask(7));
                        if form & C == 0 {
                            each!(|a, b, _| one ^ b & b1 ^ a & (a1 ^ b & ab))
                        } else {
                            each!(|a, b, c| one
                                ^ c & c1
                                ^ b & (b1 ^ c & bc)
                                ^ a & (a1 ^ c & ac ^ b & (ab ^ c & abc)))
                        }
                    }
                    Operation::Add => each!(|a, b, _| a.wrapping_add(b)),
                    Operation::Sub => each!(|a, b, _| a.wrapping_sub(b)),
                    Operation::Mul => each!(|a, b, _| a.wrapping_mul(b)),
                    Operation::Quotient => {
                        each!(|a, b, _| a.checked_div(b).unwrap_or(<$lane>::MAX))
                    }
                    Operation::Remainder => each!(|a, b, _| a.checked_rem(b).unwrap_or(a)),
                    Operation::RotateLeft(by) => each!(|a, _, _| a.rotate_left(by)),
                    Operation::ShiftLeft => {
                        each!(|a, b, _| a << (b % bits) & <$lane>::from(b < bits).wrapping_neg())
                    }
                    Operation::ShiftRight => {
                        each!(|a, b, _| a >> (b % bits) & <$lane>::from(b < bits).wrapping_neg())
                    }
                    Operation::ShiftRightSigned => {
                        each!(|a, b, _| (a as $signed >> b.min(bits - 1)) as $lane)
                    }
                    Operation::Equal => each!(|a, b, c| if a == b { c } else { 0 }),
                    Operation::Less => each!(|a, b, c| if a < b { c } else { 0 }),
                    Operation::Lookup(table) => {
                        let entries = &*interpreter.tables[table];
                        each!(|a, _, _| entries[a as usize] as $lane)
                    }
                    Operation::Require => {
                        each!(|a, _, _| a);
                        if result
                            .iter()
                            .flat_map(|vector| vector.get().0)
                            .fold(0, |any, bits| any | bits)
                            == 0
                        {
                            return false;
                        }
                    }
                }
            }
            true
        }
    };
}

run_on_lanes!(run_narrow, u32, i32, 16);
run_on_lanes!(run_wide, u64, i64, 8);

impl Interpreter {
    pub fn new(program: &Program, layout: &Layout, wanted: Instructions) -> Interpreter {
        let place = |source: &Source| match *source {
            Source::Step(at) => Place { start: layout.steps[at], moves: 0 },
            Source::Pattern(at) => Place { start: layout.patterns[&at], moves: usize::MAX },
            _ => Place { start: layout.uniform[source], moves: 0 },
        };
        let code = program.steps.iter().zip(&layout.steps).map(|(step, &result)| Instruction {
            operation: step.operation,
            operands: std::array::from_fn(|at| {
                step.operands.get(at).map(place).unwrap_or_default()
            }),
            result,
        });
        let is_available = Instructions::available().contains(&wanted);
        let instructions = if is_available { wanted } else { Instructions::Portable };
        Interpreter {
            code: code.collect(),
            tables: program.tables.clone(),
            lane_bits: program.lane_bits,
            instructions,
        }
    }

    /// Runs the block that starts at a vector of the batch. True if the result has a lane set.
    pub fn run(&self, memory: &mut [Vector], block: usize) -> bool {
        match self.instructions {
            // SAFETY: `new` checked that the processor has these instructions.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 | Instructions::Generated => unsafe {
                self.run_avx512(memory, block)
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { self.run_avx2(memory, block) },
            _ => self.run_anywhere(memory, block),
        }
    }

    #[inline(always)]
    fn run_anywhere(&self, memory: &mut [Vector], block: usize) -> bool {
        match self.lane_bits {
            32 => run_narrow(self, memory, block),
            _ => run_wide(self, memory, block),
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn run_avx2(&self, memory: &mut [Vector], block: usize) -> bool {
        self.run_anywhere(memory, block)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f,avx512dq")]
    fn run_avx512(&self, memory: &mut [Vector], block: usize) -> bool {
        self.run_anywhere(memory, block)
    }
}
