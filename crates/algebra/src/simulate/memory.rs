//! Where a program's values live: one array of vectors. A value is a block of vectors for the
//! interpreter, and a single vector for machine code.

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use super::program::{Program, Source};

/// The interpreter does each step on this many vectors, to spread the cost of choosing it.
pub const BLOCK: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Vector(pub [u64; 8]);

// SAFETY: 64 bytes of plain integers, with no padding.
unsafe impl Zeroable for Vector {}
// SAFETY: as above.
unsafe impl Pod for Vector {}

impl Vector {
    /// The vector with `value` in every lane.
    pub fn splat(value: u64, lane_bits: u32) -> Vector {
        Vector([if lane_bits == 32 { value * 0x1_0000_0001 } else { value }; 8])
    }
}

/// Positions in the array.
#[derive(Debug)]
pub struct Layout {
    /// The block of each constant and each shared part.
    pub uniform: FxHashMap<Source, usize>,
    /// The first of the `batch` vectors of each pattern.
    pub patterns: FxHashMap<usize, usize>,
    /// The block of each step. Those of dead values are used again.
    pub steps: Vec<usize>,
    /// The first vector of each table.
    pub tables: Vec<usize>,
    /// The block that says which candidates satisfy the facts.
    pub result: usize,
    pub block: usize,
    /// Vectors in a batch, a multiple of `BLOCK`.
    pub batch: usize,
    pub size: usize,
}

impl Layout {
    pub fn new(program: &Program, batch: usize, block: usize) -> Layout {
        let mut size = block;
        let mut reserve = |vectors: usize| {
            size += vectors;
            size - vectors
        };
        let (mut uniform, mut patterns) = (FxHashMap::default(), FxHashMap::default());
        let mut last_use = vec![0; program.steps.len()];
        for (at, step) in program.steps.iter().enumerate() {
            for &source in &step.operands {
                match source {
                    Source::Step(earlier) => last_use[earlier] = at,
                    // The extra vector keeps patterns from all falling in one set of the cache.
                    Source::Pattern(input) => {
                        _ = patterns.entry(input).or_insert_with(|| reserve(batch + 1))
                    }
                    _ => _ = uniform.entry(source).or_insert_with(|| reserve(block)),
                }
            }
        }
        let lanes = 512 / program.lane_bits as usize;
        let tables =
            program.tables.iter().map(|table| reserve(table.len().div_ceil(lanes))).collect();
        let (mut steps, mut free): (Vec<usize>, Vec<usize>) = (Vec::new(), Vec::new());
        for (at, step) in program.steps.iter().enumerate() {
            for &source in &step.operands {
                if let Source::Step(earlier) = source
                    && last_use[earlier] == at
                {
                    free.push(steps[earlier]);
                    last_use[earlier] = 0;
                }
            }
            // A requirement has no value, but the last one's operand is the result.
            steps.push(if last_use[at] == 0 {
                0
            } else {
                free.pop().unwrap_or_else(|| reserve(block))
            });
        }
        Layout { uniform, patterns, steps, tables, result: 0, block, batch, size }
    }

    /// The array with the constants and the tables in it.
    pub fn memory(&self, program: &Program) -> Vec<Vector> {
        let mut memory = vec![Vector::default(); self.size];
        for (&source, &at) in &self.uniform {
            if let Source::Constant(value) = source {
                memory[at..][..self.block].fill(Vector::splat(value, program.lane_bits));
            }
        }
        for (table, &start) in program.tables.iter().zip(&self.tables) {
            for (lane, &entry) in table.iter().enumerate() {
                set_lane(&mut memory[start..], lane, entry, program.lane_bits);
            }
        }
        memory
    }
}

/// Sets a lane that was clear. Lanes of one bit are the candidates of a bit-sliced program.
pub fn set_lane(vectors: &mut [Vector], lane: usize, value: u64, lane_bits: u32) {
    match lane_bits {
        32 => bytemuck::cast_slice_mut::<_, u32>(vectors)[lane] = value as u32,
        64 => bytemuck::cast_slice_mut::<_, u64>(vectors)[lane] = value,
        _ => bytemuck::cast_slice_mut::<_, u64>(vectors)[lane / 64] |= value << (lane % 64),
    }
}

/// The lanes that are not zero.
pub fn set_lanes(vectors: &[Vector], lane_bits: u32) -> Vec<usize> {
    let is_set = |&lane: &usize| match lane_bits {
        32 => bytemuck::cast_slice::<_, u32>(vectors)[lane] != 0,
        64 => bytemuck::cast_slice::<_, u64>(vectors)[lane] != 0,
        _ => bytemuck::cast_slice::<_, u64>(vectors)[lane / 64] >> (lane % 64) & 1 == 1,
    };
    (0..vectors.len() * 512 / lane_bits as usize).filter(is_set).collect()
}
