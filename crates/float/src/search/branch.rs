//! Branch and prune over regions of the inputs.
//!
//! A region is narrowed by ranges, by cancellations, and by a linear relaxation, which also gives a
//! point to try. What survives is split. Large regions come first, so that no sliver along the
//! border of a fact holds up the search for a solution elsewhere.

use std::collections::VecDeque;

use backsolve_term::Sort;

use super::Progress;
use super::affine::Relaxation;
use super::backward::{Conflict, Ranges};
use super::cancellation::Cancellations;
use super::grid::{Grid, NAN, magnitude};
use super::program::{Cell, Kind, Program};
use super::range::Range;

/// Further cases of a disjunction are left to the splitting of inputs.
const MAX_CASES: usize = 6;

/// The magnitudes up to which [`Brancher::modest`] looks.
const MODEST_LIMITS: [f64; 3] = [4.0, 1e3, 1e8];

/// With more ranges than this waiting, a refutation is out of reach.
const MAX_WAITING_RANGES: usize = 1 << 20;

#[derive(Clone, Debug)]
struct Region {
    inputs: Vec<Range>,
    /// How often each input was split.
    splits: Vec<u16>,
    /// Formulas that were given a truth value.
    cases: Vec<(usize, bool)>,
}

#[derive(Debug)]
pub(super) struct Brancher {
    waiting: VecDeque<Region>,
    /// Whether a region was dropped without being refuted.
    incomplete: bool,
    is_first: bool,
    whole: Vec<Range>,
    ranges: Ranges,
    cancellations: Cancellations,
    relaxation: Relaxation,
    cells: Vec<Cell>,
}

impl Brancher {
    /// A search of all values.
    pub fn complete(program: &Program) -> Brancher {
        let whole = program.inputs.iter().map(|&input| Range::whole(program.nodes[input].sort));
        Brancher::of(program, vec![whole.collect()], false)
    }

    /// A search for solutions among numbers of everyday size, where the relaxation is sharp. It
    /// has nothing to do if `bounds` allow no others.
    pub fn modest(program: &Program, bounds: &[Range]) -> Brancher {
        let within = |limit: f64| -> Vec<Range> {
            let cut = |(&input, &range): (&usize, &Range)| {
                let Some(grid) = program.nodes[input].as_grid() else { return range };
                let high = grid.nearest(limit).min(grid.infinity() - 1);
                Some(range.meet(Range::between(!high, high)))
                    .filter(|cut| !cut.is_empty())
                    .unwrap_or(range)
            };
            program.inputs.iter().zip(bounds).map(cut).collect()
        };
        let regions = MODEST_LIMITS.into_iter().map(within).filter(|region| region != bounds);
        Brancher::of(program, regions.collect(), true)
    }

    fn of(program: &Program, regions: Vec<Vec<Range>>, incomplete: bool) -> Brancher {
        let start = |inputs: Vec<Range>| Region {
            splits: vec![0; inputs.len()],
            inputs,
            cases: Vec::new(),
        };
        Brancher {
            whole: regions.first().cloned().unwrap_or_default(),
            waiting: regions.into_iter().map(start).collect(),
            incomplete,
            is_first: true,
            ranges: Ranges::default(),
            cancellations: Cancellations::find(program),
            relaxation: Relaxation::default(),
            cells: vec![0; program.nodes.len()],
        }
    }

    pub fn has_work(&self) -> bool {
        !self.waiting.is_empty() && self.waiting.len() * self.whole.len() < MAX_WAITING_RANGES
    }

    /// Ranges of the inputs that hold every solution in the first region.
    pub fn whole(&self) -> &[Range] {
        &self.whole
    }

    pub fn run(&mut self, program: &Program, steps: u64) -> Progress {
        while program.steps() < steps
            && let Some(region) = self.waiting.pop_front()
        {
            if let Ok(true) = self.explore(program, region) {
                return Progress::Solved(self.cells.clone());
            }
        }
        if self.waiting.is_empty() && !self.incomplete { Progress::Refuted } else { Progress::Open }
    }

    /// Refutes a region, finds a solution in it and says so, or splits it.
    fn explore(&mut self, program: &Program, mut region: Region) -> Result<bool, Conflict> {
        let is_first = std::mem::take(&mut self.is_first);
        program.spend(20);
        self.ranges.start(program, &region.inputs);
        let open = open_nodes(program, &self.ranges.all);
        let facts = program.facts.iter().map(|&fact| (fact, true));
        for (formula, holds) in facts.chain(region.cases.iter().copied()) {
            self.ranges.narrow(formula, Range::of_truth(holds))?;
        }
        self.ranges.propagate(program, if is_first { 16 } else { 3 })?;
        if self.cancellations.narrow(program, &mut self.ranges)? {
            self.ranges.propagate(program, 1)?;
        }
        let ranges = &self.ranges.all;
        for (range, &input) in region.inputs.iter_mut().zip(&program.inputs) {
            *range = ranges[input];
            self.cells[input] = sample(program.nodes[input].sort, *range);
        }
        if is_first {
            self.whole.clone_from(&region.inputs);
        }
        self.relaxation.solve(program, ranges, &open, &mut self.cells)?;
        if program.evaluate(&mut self.cells) {
            return Ok(true);
        }

        let mut other = region.clone();
        if let Some(formula) =
            open_case(program, ranges, &open).filter(|_| region.cases.len() < MAX_CASES)
        {
            region.cases.push((formula, false));
            other.cases.push((formula, true));
        } else if let Some(at) = input_to_split(program, &region, &open) {
            [region.inputs[at], other.inputs[at]] =
                halves(program.nodes[program.inputs[at]].sort, region.inputs[at]);
            region.splits[at] += 1;
            other.splits[at] += 1;
        } else {
            // The sample was the region's only point that matters, unless a word could differ.
            let is_open_word = |&input: &usize| open[input] && !ranges[input].is_single();
            let has_encoding = program.nodes.iter().any(|node| node.kind == Kind::Encode);
            self.incomplete |= has_encoding || program.inputs.iter().any(is_open_word);
            return Ok(false);
        }
        self.waiting.extend([region, other]);
        Ok(false)
    }
}

/// For each node, whether a fact that the inputs' ranges do not yet decide depends on it.
fn open_nodes(program: &Program, ranges: &[Range]) -> Vec<bool> {
    let mut open = vec![false; ranges.len()];
    program.facts.iter().for_each(|&fact| open[fact] = true);
    for (position, node) in program.nodes.iter().enumerate().rev() {
        open[position] &= !ranges[position].is_single();
        if open[position] {
            match (node.kind, node.operands.first().and_then(|&first| ranges[first].truth())) {
                (Kind::Ite, Some(holds)) => open[node.operands[if holds { 1 } else { 2 }]] = true,
                _ => node.operands.iter().for_each(|&operand| open[operand] = true),
            }
        }
    }
    open
}

/// An undecided operand of a conjunction that must fail, and has no operand that does.
fn open_case(program: &Program, ranges: &[Range], open: &[bool]) -> Option<usize> {
    program.nodes.iter().enumerate().rev().find_map(|(position, node)| {
        let fails = |&node: &usize| ranges[node] == Range::FALSE;
        let is_due = node.kind == Kind::And
            && open[position]
            && fails(&position)
            && !node.operands.iter().any(fails);
        node.operands.iter().copied().find(|&operand| is_due && !ranges[operand].is_point())
    })
}

/// Of the inputs that matter, one that is not finite, or else the one that was split least.
fn input_to_split(program: &Program, region: &Region, open: &[bool]) -> Option<usize> {
    let node = |at: usize| &program.nodes[program.inputs[at]];
    let can_split = |&at: &usize| {
        open[program.inputs[at]]
            && !region.inputs[at].is_single()
            && !matches!(node(at).sort, Sort::BitVec(_))
    };
    let is_finite =
        |at: usize| node(at).as_grid().and_then(|grid| region.inputs[at].finite(grid)).is_some();
    (0..region.inputs.len()).filter(can_split).min_by_key(|&at| (is_finite(at), region.splits[at]))
}

fn halves(sort: Sort, range: Range) -> [Range; 2] {
    let last_of_first = match sort {
        _ if range.nan => return [range.with_nan(false), Range::NAN],
        Sort::Bool => return [Range::FALSE, Range::TRUE],
        Sort::Float(format) if range.high == Grid(format).infinity() => range.high - 1,
        Sort::Float(format) if range.low > !Grid(format).infinity() => middle(Grid(format), range),
        _ => range.low,
    };
    let last_of_first = last_of_first.clamp(range.low, range.high - 1);
    [Range::between(range.low, last_of_first), Range::between(last_of_first + 1, range.high)]
}

/// The mean of the ends; or, where they are too far apart in magnitude for that to help, the
/// number that halves the orders of magnitude.
fn middle(grid: Grid, range: Range) -> Cell {
    let range = range.meet(Range::between(!grid.infinity() + 1, grid.infinity() - 1));
    let top = grid.real(magnitude(range.low).max(magnitude(range.high)));
    if (1e-6..1e6).contains(&top) {
        grid.nearest((grid.real(range.low) + grid.real(range.high)) / 2.0)
    } else if range.low < 0 && range.high >= 0 {
        -1
    } else {
        range.low.midpoint(range.high)
    }
}

fn sample(sort: Sort, range: Range) -> Cell {
    match sort {
        _ if !range.has_numbers() => NAN,
        Sort::Float(format) if range.low < range.high => {
            middle(Grid(format), range).clamp(range.low, range.high)
        }
        Sort::BitVec(_) if !range.is_point() => 0,
        _ => range.low,
    }
}
