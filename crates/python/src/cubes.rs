//! The parts of cube and conquer, for `backsolve.cubes` to spread over an executor.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use backsolve_budget::{Budget, Interrupt};
use backsolve_sat::cubes::{self, Ledger};
use backsolve_sat::{BackendChoice, ClauseSink, Cnf, Config, Lit, Outcome, dimacs};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors;
use crate::solving::run_interruptibly;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Cubes>()?;
    module.add_function(wrap_pyfunction!(solve_cube, module)?)
}

fn invalid(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

fn failed(error: backsolve_sat::Error) -> PyErr {
    errors::from_engine(error.into())
}

/// Works on a DIMACS text, without the GIL and within a time limit.
fn with_problem<T: Send>(
    py: Python<'_>,
    (text, timeout): (&[u8], Option<f64>),
    work: impl FnOnce(Cnf, &Budget) -> PyResult<T> + Send,
) -> PyResult<T> {
    let interrupt = Interrupt::default();
    let timeout = timeout.map(Duration::try_from_secs_f64).transpose().map_err(invalid)?;
    let budget = Budget::default().with_interrupt(interrupt.clone());
    let budget = timeout.into_iter().fold(budget, Budget::with_timeout);
    let read = || dimacs::read(text, &budget).map_err(invalid)?.map_err(errors::undecided);
    run_interruptibly(py, || interrupt.raise(), || work(read()?.cnf, &budget))
}

/// A solver's output if the cube has a model, and the conflicts.
#[pyfunction]
fn solve_cube(
    py: Python<'_>,
    problem: &[u8],
    cube: Vec<i32>,
    sat: &str,
    seed: u64,
    timeout: Option<f64>,
) -> PyResult<(Option<Vec<u8>>, u64)> {
    let choice: BackendChoice = sat.parse().map_err(invalid)?;
    let cube: Option<Vec<Lit>> = cube.into_iter().map(Lit::from_dimacs).collect();
    with_problem(py, (problem, timeout), |cnf, budget| {
        let cube = cube.filter(|cube| cube.iter().all(|lit| lit.var().index() < cnf.var_count()));
        let cube = cube.ok_or_else(|| invalid("the cube belongs to another problem"))?;
        let config = Config { seed, ..Config::default() };
        let solution = cubes::solve_cube(&cnf, &cube, &choice, &config, budget).map_err(failed)?;
        let (conflicts, mut output) = (solution.conflicts, Vec::new());
        match solution.outcome {
            Outcome::Sat => dimacs::write_answer(&solution.into(), &mut output)?,
            Outcome::Unsat => return Ok((None, conflicts)),
            Outcome::Unknown(stop) => return Err(errors::undecided(stop)),
        }
        Ok((Some(output), conflicts))
    })
}

/// The cubes of a problem, and which are refuted. It holds its checkpoint until it is closed.
#[pyclass(frozen, module = "backsolve._native")]
struct Cubes(Mutex<Option<Ledger>>);

impl Cubes {
    fn lock(&self) -> MutexGuard<'_, Option<Ledger>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn with<T>(&self, work: impl FnOnce(&mut Ledger) -> T) -> PyResult<T> {
        self.lock().as_mut().map(work).ok_or_else(|| invalid("the cubes are closed"))
    }
}

#[pymethods]
impl Cubes {
    #[new]
    fn new(
        py: Python<'_>,
        problem: &[u8],
        count: usize,
        seed: u64,
        checkpoint: Option<PathBuf>,
        timeout: Option<f64>,
    ) -> PyResult<Cubes> {
        with_problem(py, (problem, timeout), |cnf, budget| {
            let split = || cubes::split(&cnf, count, seed, budget);
            let ledger = Ledger::open(&cnf, checkpoint.as_deref(), split).map_err(failed)?;
            Ok(Cubes(Some(ledger.map_err(errors::undecided)?).into()))
        })
    }

    fn unrefuted(&self) -> PyResult<Vec<(usize, Vec<i32>)>> {
        let numbers = |cube: Vec<Lit>| cube.into_iter().map(Lit::to_dimacs).collect();
        let cubes = self.with(|ledger| ledger.unrefuted(usize::MAX))?;
        Ok(cubes.into_iter().map(|(index, cube)| (index, numbers(cube))).collect())
    }

    fn record(&self, index: usize, seconds: f64) -> PyResult<()> {
        let time = Duration::try_from_secs_f64(seconds).map_err(invalid)?;
        self.with(|ledger| ledger.record(index, time))?.map_err(failed)
    }

    /// All cubes, the refuted ones, and the estimate for all in seconds.
    fn progress(&self) -> PyResult<(usize, usize, Option<f64>)> {
        let progress = self.with(|ledger| ledger.progress())?;
        Ok((progress.cubes, progress.refuted, progress.estimated_seconds()))
    }

    fn close(&self) {
        *self.lock() = None;
    }
}
