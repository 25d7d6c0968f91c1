//! A compiled program with the candidates that it runs on, a batch at a time.
//!
//! A few digits of the space vary within a batch, and their patterns are laid out once. The other
//! digits make one point for each batch, which all its lanes share.

use backsolve_budget::Stop;
use backsolve_term::Terms;

use super::generate::MachineCode;
use super::interpret::{Instructions, Interpreter};
use super::memory::{BLOCK, Layout, Vector, set_lane, set_lanes};
use super::program::{Builder, Program, Source};
use super::space::{Change, Space, apply, field};
use super::{sliced, words};
use crate::effort::Effort;
use crate::graph::{Id, Support};
use crate::problem::Problem;
use crate::xor::Atom;

/// With more batches than this, they are drawn at random and never run out.
const MOST_BATCHES: u64 = 1 << 62;

/// How candidates lie in a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// One to a lane of 32 or 64 bits.
    Words,
    /// One to a bit, with a vector for each wire of the circuit.
    Sliced,
}

#[derive(Debug)]
enum Runner {
    Interpreter(Interpreter),
    MachineCode(MachineCode),
}

#[derive(Debug)]
pub struct Kernel {
    runner: Runner,
    layout: Layout,
    /// Constants, tables and patterns; each thread works on a copy.
    pub memory: Vec<Vector>,
    /// The first bit and the width of each of the program's inputs.
    fields: Vec<(Atom, u32)>,
    /// The width of a candidate's lane: 1, 32 or 64.
    lane_bits: u32,
    base: Vec<u64>,
    inner: Vec<Vec<Change>>,
    outer: Vec<Vec<Change>>,
    pub candidates_in_batch: usize,
    /// None if there are too many to count.
    pub batches: Option<u64>,
    /// Steps of effort.
    pub batch_cost: u64,
    seed: u64,
}

/// Applies the choices that a number's digits make, the first digit being the least significant.
fn choose(digits: &[Vec<Change>], mut number: u64, point: &mut [u64]) {
    for choices in digits {
        apply(&choices[(number % choices.len() as u64) as usize], point);
        number /= choices.len() as u64;
    }
}

impl Kernel {
    /// None if the facts cannot be packed that way.
    pub fn new(
        terms: &Terms,
        problem: &Problem,
        space: &Space,
        (packing, instructions): (Packing, Instructions),
        seed: u64,
        effort: &mut Effort,
    ) -> Result<Option<Kernel>, Stop> {
        let graph = &problem.graph;
        let (lane_bits, fields): (u32, Vec<(Atom, u32)>) = match (packing, words::lane_bits(graph))
        {
            (Packing::Sliced, _) => (1, (0..problem.input_bits()).map(|atom| (atom, 1)).collect()),
            (Packing::Words, None) => return Ok(None),
            (Packing::Words, Some(bits)) => {
                let field = |input| (problem.atoms(input).start, graph.input_width(input));
                (bits, (0..graph.inputs.len()).map(field).collect())
            }
        };
        // A small batch wastes little when the first one succeeds, and a large one little otherwise.
        let enough = if packing == Packing::Sliced { 8192 } else { 1024 };
        let mut candidates = 1;
        let (inner, outer): (Vec<_>, Vec<_>) =
            space.digits.iter().rev().cloned().partition(|choices| {
                let fits = candidates < enough && candidates * choices.len() <= 12 * enough;
                candidates *= if fits { choices.len() } else { 1 };
                fits
            });
        let touched = |digits: &[Vec<Change>], mut bits: Vec<u64>| {
            digits.iter().flatten().flatten().for_each(|&(block, flipped)| bits[block] |= flipped);
            bits
        };
        let in_batch = touched(&inner, vec![0; space.base.len()]);
        let between_batches = touched(&outer, space.base.clone());
        let input = |at: usize| {
            let part = |bits: &[u64], source| {
                if field(bits, fields[at].0, fields[at].1) == 0 {
                    Source::Constant(0)
                } else {
                    source
                }
            };
            [part(&in_batch, Source::Pattern(at)), part(&between_batches, Source::Shared(at))]
        };
        let builder = Builder::new(lane_bits.max(32), instructions == Instructions::Generated);
        let facts = facts_to_test(problem, space);
        let program = match packing {
            Packing::Words => Some(words::compile(problem, &facts, builder, input, effort)?),
            Packing::Sliced => sliced::compile(terms, problem, &facts, builder, input, effort)?,
        };
        let Some(program) = program else { return Ok(None) };

        let vectors = (candidates * lane_bits as usize).div_ceil(512).next_multiple_of(BLOCK);
        let (runner, layout) = runner(&program, vectors, instructions);
        effort.spend(
            layout.size
                + 20 * program.steps.len()
                + candidates * (inner.len() + layout.patterns.len() / 4),
        )?;
        let mut memory = layout.memory(&program);
        let mut point = space.base.clone();
        for lane in 0..candidates {
            point.fill(0);
            choose(&inner, lane as u64, &mut point);
            for (&input, &start) in &layout.patterns {
                set_lane(
                    &mut memory[start..],
                    lane,
                    field(&point, fields[input].0, fields[input].1),
                    lane_bits,
                );
            }
        }
        let batches =
            outer.iter().try_fold(1u64, |all, choices| all.checked_mul(choices.len() as u64));
        Ok(Some(Kernel {
            batch_cost: 20 + 2 * outer.len() as u64 + vectors as u64 * program.cost() / 40,
            runner,
            batches: batches.filter(|&count| count <= MOST_BATCHES),
            candidates_in_batch: candidates,
            base: space.base.clone(),
            layout,
            memory,
            fields,
            lane_bits,
            inner,
            outer,
            seed,
        }))
    }

    /// The point that the lanes of a batch share. Batches come in a scattered order, so that the
    /// first few are a fair sample.
    fn shared_point(&self, batch: u64) -> Vec<u64> {
        /// Being prime and above the number of batches, it steps through them all.
        const STRIDE: u128 = 0x9e37_79b9_7f4a_7c55;
        let mut point = self.base.clone();
        if let Some(count) = self.batches {
            let number = (u128::from(batch) * STRIDE + u128::from(self.seed)) % u128::from(count);
            choose(&self.outer, number as u64, &mut point);
        } else {
            let mut random =
                fastrand::Rng::with_seed(self.seed ^ batch.wrapping_mul(STRIDE as u64));
            self.outer
                .iter()
                .for_each(|all| apply(&all[random.u32(..all.len() as u32) as usize], &mut point));
        }
        point
    }

    /// The input bits of a candidate.
    pub fn point(&self, batch: u64, lane: usize) -> Vec<u64> {
        let mut point = self.shared_point(batch);
        choose(&self.inner, lane as u64, &mut point);
        point
    }

    /// The lanes of a batch that satisfy the facts.
    pub fn run(&self, batch: u64, memory: &mut [Vector]) -> Vec<usize> {
        let point = self.shared_point(batch);
        for (&source, &at) in &self.layout.uniform {
            if let Source::Shared(input) = source {
                let value = field(&point, self.fields[input].0, self.fields[input].1);
                let value = if self.lane_bits == 1 { value.wrapping_neg() } else { value };
                memory[at..][..self.layout.block].fill(Vector::splat(value, self.lane_bits));
            }
        }
        let mut lanes = Vec::new();
        let mut collect = |memory: &[Vector], first: usize, count: usize| {
            let set = set_lanes(&memory[self.layout.result..][..count], self.lane_bits);
            lanes.extend(set.into_iter().map(|lane| first * 512 / self.lane_bits as usize + lane));
        };
        match &self.runner {
            Runner::Interpreter(interpreter) => {
                for block in (0..self.layout.batch).step_by(BLOCK) {
                    if interpreter.run(memory, block) {
                        collect(memory, block, BLOCK);
                    }
                }
            }
            Runner::MachineCode(code) => {
                let mut next = 0;
                while let Some(vector) = code.run(memory, next) {
                    collect(memory, vector, 1);
                    next = vector + 1;
                }
            }
        }
        lanes.retain(|&lane| lane < self.candidates_in_batch);
        lanes
    }
}

fn runner(program: &Program, batch: usize, instructions: Instructions) -> (Runner, Layout) {
    if instructions == Instructions::Generated {
        let layout = Layout::new(program, batch, 1);
        if let Some(code) = MachineCode::new(program, &layout) {
            return (Runner::MachineCode(code), layout);
        }
    }
    let layout = Layout::new(program, batch, BLOCK);
    (Runner::Interpreter(Interpreter::new(program, &layout, instructions)), layout)
}

/// The facts that not every point of the space satisfies: first those that give bits away.
fn facts_to_test(problem: &Problem, space: &Space) -> Vec<Id> {
    let graph = &problem.graph;
    let absorbed = rustc_hash::FxHashSet::from_iter(&problem.absorbed);
    let is_certain = |fact: Id, is_covered: bool| match graph.support[fact] {
        Support::One(input) if is_covered => space.keeps_to_list[input],
        _ => absorbed.contains(&fact),
    };
    let open = graph
        .facts
        .iter()
        .zip(&problem.domains.covers)
        .filter(|&(fact, &is)| !is_certain(fact.0, is));
    let mut facts = Vec::from_iter(open.map(|(&(fact, _), _)| fact));
    facts.sort_by_key(|&fact| (problem.bits_of(fact) == 0, fact));
    facts
}
