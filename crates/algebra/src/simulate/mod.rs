//! Tries inputs on vector units: all of them where there are few, or a sample where many will do.

mod assemble;
mod estimate;
mod generate;
mod interpret;
mod kernel;
mod memory;
mod program;
mod sliced;
mod space;
mod words;

use std::collections::VecDeque;

use backsolve_budget::Stop;
use backsolve_term::{Bits, Terms};

pub use self::estimate::Estimate;
pub use self::interpret::Instructions;
pub use self::kernel::Packing;

use self::kernel::Kernel;
use self::memory::Vector;
use self::space::Space;
use crate::Settings;
use crate::effort::{Effort, MILLISECOND};
use crate::method::{Context, Finding, Method};
use crate::problem::Problem;

/// Threads are started for a round of batches of about this length; the budget is read between.
const ROUND: u64 = 4 * MILLISECOND;
/// With an answer expected within this, the simulator gets more effort than the search.
const SOON: f64 = 1e4 * MILLISECOND as f64;
/// For the output of a hash the search is no better, so the simulator keeps a share up to this.
const SOME_DAY: f64 = 1e8 * MILLISECOND as f64;

/// A search through the points of a space, which can be paused.
#[derive(Debug)]
pub struct Simulation {
    kernel: Kernel,
    /// One for each thread that has run.
    memories: Vec<Vec<Vector>>,
    threads: usize,
    next_batch: u64,
    /// How many batches each thread takes next.
    stride: u64,
    /// Solutions that were not yet handed out, by batch and lane.
    found: VecDeque<(u64, usize)>,
}

impl Simulation {
    /// None if the facts are not all about words.
    pub fn new(
        terms: &Terms,
        problem: &mut Problem,
        settings: &Settings,
        effort: &mut Effort,
    ) -> Result<Option<Simulation>, Stop> {
        if problem.graph.has_opaque {
            return Ok(None);
        }
        let mut space = Space::new(problem, effort)?;
        let is_empty = space.bits() == f64::NEG_INFINITY;
        space.digits.retain(|choices| !choices.is_empty());
        let instructions = settings.instructions.or(Instructions::available().pop());
        let instructions = instructions.unwrap_or(Instructions::Portable);
        let seed = fastrand::Rng::with_seed(settings.seed).u64(..);
        let by_cost = estimate::packings(&problem.graph).into_iter().map(|(_, packing)| packing);
        for packing in settings.packing.into_iter().chain(by_cost) {
            if let Some(mut kernel) =
                Kernel::new(terms, problem, &space, (packing, instructions), seed, effort)?
            {
                kernel.batches = if is_empty { Some(0) } else { kernel.batches };
                let (memories, found) = Default::default();
                let threads = settings.threads.max(1);
                return Ok(Some(Simulation {
                    kernel,
                    memories,
                    threads,
                    next_batch: 0,
                    stride: 1,
                    found,
                }));
            }
        }
        Ok(None)
    }

    /// The next inputs that satisfy the facts; none when all were tried. The order does not depend
    /// on the number of threads.
    pub fn next(
        &mut self,
        problem: &Problem,
        effort: &mut Effort,
    ) -> Result<Option<Vec<Bits>>, Stop> {
        loop {
            if let Some((batch, lane)) = self.found.pop_front() {
                let point = self.kernel.point(batch, lane);
                let bit = |atom: usize| point[atom / 64] >> (atom % 64) & 1 == 1;
                return Ok(Some(
                    problem.words(&Vec::from_iter((0..problem.input_bits()).map(bit))),
                ));
            }
            let left = self.kernel.batches.map_or(u64::MAX, |all| all - self.next_batch);
            if left == 0 {
                return Ok(None);
            }
            let cost = self.kernel.batch_cost;
            let stride = self.stride.min(left).min(effort.left() / cost).max(1);
            effort.spend((stride * cost) as usize)?;
            // A short round is over before another thread has started.
            let threads = if 16 * stride * cost < ROUND { 1 } else { self.threads as u64 };
            self.run_round(stride, threads.min(left / stride));
            self.stride =
                if self.found.is_empty() { (2 * self.stride).min(ROUND / cost + 1) } else { 1 };
        }
    }

    fn run_round(&mut self, stride: u64, threads: u64) {
        let Simulation { kernel, memories, next_batch, found, .. } = self;
        memories.resize_with(memories.len().max(threads as usize), || kernel.memory.clone());
        let (kernel, first) = (&*kernel, *next_batch);
        let run = move |thread: u64, memory: &mut [Vector]| {
            let mut hits = Vec::new();
            for batch in first + thread * stride..first + (thread + 1) * stride {
                hits.extend(kernel.run(batch, memory).into_iter().map(|lane| (batch, lane)));
            }
            hits
        };
        let (own, others) = memories.split_first_mut().expect("a thread");
        *next_batch += std::thread::scope(|scope| {
            // If the system has no more threads, the next round takes their batches.
            let spawn = |(thread, memory): (u64, _)| {
                let memory: &mut Vec<Vector> = memory;
                std::thread::Builder::new().spawn_scoped(scope, move || run(thread, memory)).ok()
            };
            let workers = Vec::from_iter((1..threads).zip(others).map_while(spawn));
            let started = workers.len() as u64;
            found.extend(run(0, own));
            found.extend(workers.into_iter().flat_map(|worker| worker.join().expect("no panic")));
            (started + 1) * stride
        });
    }
}

/// The simulator as a method of the schedule.
#[derive(Debug)]
pub struct Simulate {
    settings: Settings,
    threads: f64,
    simulation: Option<Simulation>,
}

impl Simulate {
    pub fn new(settings: &Settings) -> Simulate {
        Simulate {
            settings: settings.clone(),
            threads: settings.threads.max(1) as f64,
            simulation: None,
        }
    }
}

fn estimate(problem: &Problem) -> Option<Estimate> {
    (!problem.graph.has_opaque).then(|| Estimate::of(problem))
}

impl Method for Simulate {
    fn share(&self, problem: &Problem) -> u64 {
        let is_due = |estimate: &Estimate| estimate.is_cheaper_than_search(self.threads);
        let steps = |estimate: Estimate| estimate.setup_steps + 4.0 * estimate.steps(self.threads);
        estimate(problem)
            .filter(is_due)
            .map_or(0, |estimate| steps(estimate) as u64 + 2 * MILLISECOND)
    }

    /// Its part beside the search so far; and solutions may be far more common than they seem.
    fn long_shot(&self, problem: &Problem) -> u64 {
        let is_quick = |estimate: &Estimate| estimate.setup_steps < 3.0 * MILLISECOND as f64;
        let least = estimate(problem).filter(is_quick).map_or(0, |_| 5 * MILLISECOND);
        least + self.percent_of_search(problem) * MILLISECOND
    }

    fn percent_of_search(&self, problem: &Problem) -> u64 {
        estimate(problem).map_or(0, |estimate| match estimate.steps(self.threads) {
            ..SOON => 300,
            ..SOME_DAY if estimate.rarity_bits.is_some_and(|bits| bits >= 24.0) => 50,
            _ => 0,
        })
    }

    fn resumes(&self) -> bool {
        self.simulation.is_some()
    }

    fn run(&mut self, context: &mut Context, effort: &mut Effort) -> Result<Finding, Stop> {
        if self.simulation.is_none() {
            self.simulation =
                Simulation::new(context.terms, context.problem, &self.settings, effort)?;
        }
        let Some(simulation) = &mut self.simulation else { return Ok(Finding::Nothing) };
        Ok(simulation.next(context.problem, effort)?.map_or(Finding::Unsat, Finding::Sat))
    }
}
