//! The class behind Python's solvers: options in, and one thread at a time.

use std::fmt::Display;
use std::str::FromStr;
use std::sync::{Mutex, MutexGuard, TryLockError};

use backsolve_budget::Interrupt;
use backsolve_engine::{Direction, Goal, METHODS, NoOptimum, Options, Solver};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use super::formats::Flattening;
use super::model::Assignment;
use super::run_interruptibly;
use super::session::Session;
use crate::convert::{read_timeout, write_value};
use crate::errors;
use crate::expression::Object;
use crate::graph::{Lowering, Node, Type};

#[pyclass(frozen, module = "backsolve._native")]
pub struct Engine {
    session: Mutex<Session>,
    interrupt: Interrupt,
}

fn parse<T: FromStr<Err: Display>>(option: &str, text: &str) -> PyResult<T> {
    text.parse().map_err(|error| PyValueError::new_err(format!("{option}: {error}")))
}

impl Engine {
    fn session(&self) -> PyResult<MutexGuard<'_, Session>> {
        self.session.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => {
                PyRuntimeError::new_err("this solver is busy; give each thread its own")
            }
            TryLockError::Poisoned(_) => {
                errors::Error::new_err("this solver is unusable after an internal error")
            }
        })
    }

    fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Session) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        let session = &mut *self.session()?;
        self.interrupt.clear();
        let result = run_interruptibly(py, || self.interrupt.raise(), || work(session));
        self.interrupt.clear();
        result
    }
}

#[pymethods]
impl Engine {
    #[new]
    #[pyo3(signature = (
        *, memory = None, threads = 1, seed = 0, sat = "auto", flatten = "auto", simplify = true,
        theory_mode = "propagate", lookahead = false, simulate = false, disable = Vec::new(),
        overloading = false,
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        memory: Option<u64>,
        threads: usize,
        seed: u64,
        sat: &str,
        flatten: &str,
        simplify: bool,
        theory_mode: &str,
        lookahead: bool,
        simulate: bool,
        disable: Vec<String>,
        overloading: bool,
    ) -> PyResult<Engine> {
        if let Some(name) = disable.iter().find(|name| !METHODS.contains(&name.as_str())) {
            let message =
                format!("disable: expected some of {}, found {name:?}", METHODS.join(", "));
            return Err(PyValueError::new_err(message));
        }
        let solver = Solver::new(Options {
            memory_bytes: memory.map(|mebibytes| mebibytes.saturating_mul(1 << 20)),
            threads: threads.max(1),
            seed,
            sat: parse("sat", sat)?,
            flatten: parse("flatten", flatten)?,
            simplify,
            theory_mode: parse("theory_mode", theory_mode)?,
            lookahead,
            simulate,
            disabled_methods: disable,
            ..Options::default()
        });
        let interrupt = solver.interrupt().clone();
        Ok(Engine { session: Session::new(solver, Lowering::new(overloading)).into(), interrupt })
    }

    fn set_timeout(&self, seconds: Option<f64>) -> PyResult<()> {
        self.session()?.solver.options_mut().timeout = read_timeout(seconds)?;
        Ok(())
    }

    fn interrupt(&self) {
        self.interrupt.raise();
    }

    fn add(&self, formulas: Vec<Node>) -> PyResult<()> {
        self.session()?.add(&formulas)
    }

    fn add_soft(&self, formula: Node, weight: u64, group: &str) -> PyResult<()> {
        let mut session = self.session()?;
        let formula = session.formulas(&[formula])?[0];
        session.solver.assert_soft(formula, weight, group).map_err(errors::from_engine)
    }

    fn add_objective(&self, term: Node, maximize: bool) -> PyResult<()> {
        let direction = if maximize { Direction::Maximize } else { Direction::Minimize };
        self.session()?.add_objective(term, direction)
    }

    fn set_branching_order(&self, order: Vec<Node>) -> PyResult<()> {
        let mut session = self.session()?;
        let order: Vec<_> = session.lower(&order)?.iter().map(|lowered| lowered.term).collect();
        session.solver.set_branching_order(&order);
        Ok(())
    }

    fn push(&self) -> PyResult<()> {
        self.session().map(|mut session| session.push())
    }

    fn pop(&self) -> PyResult<()> {
        self.session().map(|mut session| session.pop())
    }

    fn check(&self, py: Python<'_>, assumptions: Vec<Node>) -> PyResult<bool> {
        self.run(py, |session| session.check(&assumptions))
    }

    /// Hands over the model that the last check found, if any.
    fn take_model(&self) -> PyResult<Option<Assignment>> {
        Ok(self.session()?.found.take().map(Assignment::from))
    }

    /// For each objective that the last model is not best for because none is: its position among
    /// the objectives, and the value that it approaches unless it is unbounded.
    fn unattained<'py>(&self, py: Python<'py>) -> PyResult<Vec<(usize, Option<Object<'py>>)>> {
        let solver = &self.session()?.solver;
        let objectives = solver.goals().iter().filter_map(|goal| match goal {
            Goal::Objective(objective) => Some(solver.no_optimum(objective)),
            Goal::Soft { .. } => None,
        });
        let limits = objectives.enumerate().filter_map(|(position, why)| match why? {
            NoOptimum::Unbounded => Some(Ok((position, None))),
            NoOptimum::Approached(limit) => Some(
                write_value(py, &limit.clone().into(), &Type::Real)
                    .map(|limit| (position, Some(limit))),
            ),
        });
        limits.collect()
    }

    fn core(&self, py: Python<'_>, minimal: bool) -> PyResult<Vec<usize>> {
        self.run(py, |session| session.core(minimal))
    }

    fn explain_dropped(
        &self,
        py: Python<'_>,
        dropped: Node,
        soft: Vec<Node>,
    ) -> PyResult<Vec<usize>> {
        self.run(py, |session| session.explain_dropped(dropped, &soft))
    }

    fn enumerate(&self, py: Python<'_>, over: Vec<Node>) -> PyResult<()> {
        self.run(py, |session| session.enumerate(&over))
    }

    fn next_model(&self, py: Python<'_>) -> PyResult<bool> {
        self.run(py, Session::next_model)
    }

    /// Each of `tables` is an expression, and then its inputs.
    fn flatten(
        &self,
        py: Python<'_>,
        xor: bool,
        counter_inputs: Option<usize>,
        tables: Vec<Vec<Node>>,
    ) -> PyResult<Flattening> {
        self.run(py, |session| Flattening::of(session, xor, counter_inputs, &tables))
    }

    /// A JSON object.
    fn statistics(&self) -> PyResult<String> {
        Ok(serde_json::to_string(self.session()?.solver.statistics()).expect("plain data"))
    }
}
