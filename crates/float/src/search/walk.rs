//! Local search. A move changes one input, to where a false fact points or by some random distance,
//! and a line search follows each gain. Facts that stay false grow heavier, which fills in the
//! local minima, and restarts come at the intervals of Luby's sequence.

use backsolve_term::Sort;
use fastrand::Rng;

use super::Progress;
use super::grid::{Grid, NAN};
use super::invert::{Inversion, random_cell, random_distance};
use super::program::{Cell, Program, graded};
use super::range::Range;

/// The shortest run between restarts makes this many moves for each input and fact.
const MOVES_PER_UNIT: u64 = 4;

#[derive(Debug)]
pub(super) struct Walker {
    /// Values for some inputs to have at first.
    pub start: Vec<Option<Cell>>,
    rng: Rng,
    cells: Vec<Cell>,
    users: Vec<Vec<usize>>,
    /// By node; zero except for facts.
    weights: Vec<f64>,
    /// A bit for each node that is to be computed again.
    stale: Vec<u64>,
    /// The cells that the last change replaced.
    replaced: Vec<(usize, Cell)>,
    moves_left: u64,
    /// Knuth's pair for Luby's sequence; zeros before the first start.
    restarts: (u64, u64),
}

impl Walker {
    pub fn new(program: &Program, seed: u64) -> Walker {
        let count = program.nodes.len();
        let mut users = vec![Vec::new(); count];
        for (position, node) in program.nodes.iter().enumerate() {
            node.operands.iter().for_each(|&operand| users[operand].push(position));
        }
        Walker {
            start: vec![None; program.inputs.len()],
            rng: Rng::with_seed(seed),
            cells: vec![0; count],
            users,
            weights: vec![0.0; count],
            stale: vec![0; count.div_ceil(64)],
            replaced: Vec::new(),
            moves_left: 0,
            restarts: (0, 0),
        }
    }

    /// Walks for about `steps`, within `bounds` on the inputs.
    pub fn run(&mut self, program: &Program, bounds: &[Range], steps: u64) -> Progress {
        let mut false_facts: Vec<usize> = Vec::new();
        while program.steps() < steps {
            if self.moves_left == 0 {
                self.restart(program, bounds);
            }
            self.moves_left -= 1;
            program.spend(1 + program.facts.len() as u64 / 8);
            false_facts.clear();
            false_facts.extend(program.facts.iter().filter(|&&fact| self.cells[fact] < 0));
            match self.rng.choice(&false_facts) {
                Some(&fact) => self.repair(program, bounds, fact),
                None => return Progress::Solved(self.cells.clone()),
            }
        }
        Progress::Open
    }

    fn restart(&mut self, program: &Program, bounds: &[Range]) {
        let is_first = self.restarts == (0, 0);
        let (count, length) = self.restarts;
        self.restarts = if count & count.wrapping_neg() == length {
            (count + 1, 1)
        } else {
            (count, 2 * length)
        };
        self.moves_left = self.restarts.1
            * MOVES_PER_UNIT
            * (8 + program.inputs.len() + program.facts.len()) as u64;
        for ((&input, &range), start) in program.inputs.iter().zip(bounds).zip(&mut self.start) {
            let sort = program.nodes[input].sort;
            let cell = match sort {
                Sort::Float(format) if is_first => Grid(format).nearest(1.0),
                Sort::RoundingMode | Sort::BitVec(_) if is_first => 0,
                Sort::Float(format) if self.rng.bool() => {
                    let [low, high] = range.finite(Grid(format)).unwrap_or([-2.0, 2.0]);
                    let share = self.rng.f64();
                    Grid(format).nearest(low * (1.0 - share) + high * share)
                }
                _ => random_cell(&mut self.rng, sort),
            };
            self.cells[input] = confine(sort, range, start.take().unwrap_or(cell));
        }
        program.facts.iter().for_each(|&fact| self.weights[fact] = 1.0);
        program.evaluate(&mut self.cells);
    }

    fn repair(&mut self, program: &Program, bounds: &[Range], fact: usize) {
        let mut inversion = Inversion { program, cells: &self.cells, rng: &mut self.rng };
        let Some((input, proposal)) = inversion.propose(fact) else { return };
        let node = &program.nodes[input];
        let range = bounds[program.inputs.binary_search(&input).expect("an input")];
        let old = self.cells[input];
        let mut candidates = vec![proposal, random_cell(&mut self.rng, node.sort)];
        if let Some(grid) = node.as_grid() {
            let distance = random_distance(&mut self.rng, grid);
            candidates.extend([grid.step(old, distance), grid.step(old, -distance)]);
        }
        for candidate in candidates {
            if self.try_change(program, input, confine(node.sort, range, candidate)) {
                if let Some(grid) = node.as_grid().filter(|_| old != NAN && candidate != NAN) {
                    let stride = (self.cells[input] / 2 - old / 2).abs().max(1);
                    self.follow(program, fact, input, range, grid, stride);
                }
                return;
            }
        }
        self.weights[fact] += 0.25;
        if self.rng.u8(..4) == 0 {
            self.change(program, input, confine(node.sort, range, proposal));
        }
    }

    /// A line search on one input, with a stride that doubles after a gain and shrinks otherwise.
    fn follow(
        &mut self,
        program: &Program,
        fact: usize,
        input: usize,
        range: Range,
        grid: Grid,
        mut stride: Cell,
    ) {
        let mut failures = 0;
        while stride != 0 && self.cells[fact] < 0 && failures < 6 && self.cells[input] != NAN {
            let from = self.cells[input];
            let to = |stride| confine(Sort::Float(grid.0), range, grid.step(from, stride));
            match [stride, -stride].into_iter().find(|&by| self.try_change(program, input, to(by)))
            {
                Some(by) => (stride, failures) = (by.clamp(-1 << 60, 1 << 60) * 2, 0),
                None => (stride, failures) = (stride / 4, failures + 1),
            }
        }
    }

    /// Makes a change only if it lowers the cost by more than a trifle, and says whether it did.
    fn try_change(&mut self, program: &Program, input: usize, cell: Cell) -> bool {
        let improves = self.change(program, input, cell) < -(1 << 12) as f64;
        if !improves {
            self.replaced.iter().for_each(|&(node, old)| self.cells[node] = old);
        }
        improves
    }

    /// Gives an input a value, and returns how much the weighted distance of false facts grew.
    fn change(&mut self, program: &Program, input: usize, mut cell: Cell) -> f64 {
        self.replaced.clear();
        let (mut node, mut growth) = (input, 0.0);
        loop {
            let old = std::mem::replace(&mut self.cells[node], cell);
            if old != cell {
                self.replaced.push((node, old));
                growth += self.weights[node] * (old.min(0) as f64 - cell.min(0) as f64);
                self.users[node].iter().for_each(|&user| self.stale[user / 64] |= 1 << (user % 64));
            }
            let Some(block) = (node / 64..self.stale.len()).find(|&block| self.stale[block] != 0)
            else {
                return growth;
            };
            node = 64 * block + self.stale[block].trailing_zeros() as usize;
            self.stale[block] &= self.stale[block] - 1;
            cell = program.compute(&program.nodes[node], |operand| self.cells[operand]);
        }
    }
}

/// The value in `range` that is nearest to `cell`.
fn confine(sort: Sort, range: Range, cell: Cell) -> Cell {
    match sort {
        Sort::Bool => graded(range.truth().unwrap_or(cell > 0), 0),
        _ if range.nan && (cell == NAN || !range.has_numbers()) => NAN,
        _ => cell.clamp(range.low, range.high),
    }
}
