//! Solving cubes on threads. The workers only solve; the calling thread keeps the books.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use backsolve_budget::{Budget, Interrupt, Stop};

use super::checkpoint::Ledger;
use super::{solve_cube, split};
use crate::{BackendChoice, Cnf, Config, Error, Outcome, Solution};

/// How to split and solve a problem.
#[derive(Clone, Debug)]
pub struct Conquest {
    /// How many cubes to aim for. A checkpoint keeps the cubes that it began with.
    pub cubes: usize,
    /// How many cubes to solve at once.
    pub threads: usize,
    /// The solver for each cube.
    pub choice: BackendChoice,
    /// Its settings. There can be no proof.
    pub config: Config,
    /// Records each refuted cube here, and goes on from this file if it exists.
    pub checkpoint: Option<PathBuf>,
    /// Stops with `Unknown(Stop::Incomplete)` once this many cubes are refuted, for an estimate.
    pub sample: Option<usize>,
}

impl Default for Conquest {
    fn default() -> Self {
        let (choice, config, checkpoint, sample) = Default::default();
        Conquest { cubes: 1024, threads: 1, choice, config, checkpoint, sample }
    }
}

/// How far a conquest has come, earlier runs on the same checkpoint included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// All cubes.
    pub cubes: usize,
    /// Those found to have no model.
    pub refuted: usize,
    /// The time that those took, added up over the threads.
    pub spent: Duration,
}

impl Progress {
    /// The seconds that one thread would need to refute every cube, if those so far are typical.
    /// A few cubes often take most of the time, so a small sample tends to fall short.
    pub fn estimated_seconds(&self) -> Option<f64> {
        (self.refuted > 0)
            .then(|| self.spent.as_secs_f64() * self.cubes as f64 / self.refuted as f64)
    }
}

impl Conquest {
    /// Decides `cnf`, stopping at the first model. `report` hears of the progress once the cubes
    /// are known, and after each one that is refuted.
    pub fn run(
        &self,
        cnf: &Cnf,
        budget: &Budget,
        mut report: impl FnMut(Progress),
    ) -> Result<Solution, Error> {
        if self.config.proof.is_some() {
            return Err(Error::Unsupported("cube and conquer writes no proof".to_owned()));
        }
        // A missing command should be known before the long work starts.
        self.choice.start(&self.config)?;
        let make_cubes = || split(cnf, self.cubes, self.config.seed, budget);
        let mut ledger = match Ledger::open(cnf, self.checkpoint.as_deref(), make_cubes)? {
            Ok(ledger) => ledger,
            Err(stop) => return Ok(Solution::without_model(Outcome::Unknown(stop))),
        };
        report(ledger.progress());

        let jobs = ledger.unrefuted(self.sample.unwrap_or(usize::MAX));
        let (next_job, finished) = (AtomicUsize::new(0), Interrupt::default());
        let budget = budget.clone().with_interrupt(finished.clone());
        let work = |results: mpsc::Sender<_>| {
            while let Some((index, cube)) = jobs.get(next_job.fetch_add(1, Relaxed)) {
                let start = Instant::now();
                let result = solve_cube(cnf, cube, &self.choice, &self.config, &budget);
                let is_last = budget.check().is_err();
                if results.send((*index, start.elapsed(), result)).is_err() || is_last {
                    break;
                }
            }
        };
        thread::scope(|scope| {
            let (sender, results) = mpsc::channel();
            let started = (0..self.threads.max(1).min(jobs.len())).try_for_each(|_| {
                let sender = sender.clone();
                thread::Builder::new().spawn_scoped(scope, || work(sender)).map(drop)
            });
            drop(sender);
            let solution = started
                .map_err(Error::from)
                .and_then(|()| collect(results, &mut ledger, &budget, &mut report));
            finished.raise();
            solution
        })
    }
}

fn collect(
    results: mpsc::Receiver<(usize, Duration, Result<Solution, Error>)>,
    ledger: &mut Ledger,
    budget: &Budget,
    report: &mut impl FnMut(Progress),
) -> Result<Solution, Error> {
    let (mut conflicts, mut stop) = (0, Stop::Incomplete);
    for (index, time, result) in results {
        let solution = result?;
        conflicts += solution.conflicts;
        match solution.outcome {
            Outcome::Sat => return Ok(Solution { conflicts, ..solution }),
            Outcome::Unknown(reason) => stop = reason,
            Outcome::Unsat => {
                ledger.record(index, time)?;
                report(ledger.progress());
            }
        }
    }
    let Progress { cubes, refuted, .. } = ledger.progress();
    let unknown = Outcome::Unknown(budget.check().err().unwrap_or(stop));
    let outcome = if refuted == cubes { Outcome::Unsat } else { unknown };
    Ok(Solution { outcome, model: Vec::new(), conflicts })
}
