//! The hash toolkit, for `backsolve.hash`. An attack arrives as a JSON object of its settings.

use backsolve::{Interrupt, Reason};
use backsolve_budget::Stop;
use backsolve_hash::{Attack, Error, Hash, Report, Status};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors;
use crate::solving::run_interruptibly;

/// The message, its digest, the reference's two, and the variables, clauses and conflicts.
type Found = ([Option<Vec<u8>>; 4], [u64; 3]);

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(hash_functions, module)?)?;
    module.add_function(wrap_pyfunction!(hash_digest, module)?)?;
    module.add_function(wrap_pyfunction!(hash_attack, module)?)?;
    module.add_function(wrap_pyfunction!(hash_instance, module)?)?;
    module.add_function(wrap_pyfunction!(hash_answer, module)?)
}

fn raised(error: Error) -> PyErr {
    match error {
        Error::Invalid(message) => PyValueError::new_err(message),
        _ => errors::Error::new_err(error.to_string()),
    }
}

fn attack(settings: &str) -> PyResult<Attack> {
    // By way of a value, so that an error names no place in a text that the user never saw.
    let attack = serde_json::from_str(settings).and_then(serde_json::from_value);
    attack.map_err(|error| PyValueError::new_err(error.to_string()))
}

fn found(report: Result<Report, Error>) -> PyResult<Option<Found>> {
    let report = report.map_err(raised)?;
    let bytes = [report.message, report.digest, report.reference_message, report.reference_digest];
    match report.status {
        Status::Sat => Ok(Some((bytes, [report.variables, report.clauses, report.conflicts]))),
        Status::Unsat => Ok(None),
        Status::Unknown(Reason::Timeout) => Err(errors::undecided(Stop::Timeout)),
        Status::Unknown(Reason::Memory) => Err(errors::undecided(Stop::Memory)),
        _ => Err(errors::undecided(Stop::Incomplete)),
    }
}

#[pyfunction]
fn hash_functions() -> Vec<&'static str> {
    Hash::names().collect()
}

#[pyfunction]
fn hash_digest(
    function: &str,
    message: &[u8],
    length: usize,
    rounds: Option<u32>,
    compression: bool,
) -> PyResult<Vec<u8>> {
    let hash = Hash::new(function).map(|hash| if compression { hash.compression() } else { hash });
    let hash = hash.and_then(|hash| rounds.into_iter().try_fold(hash, Hash::rounds));
    hash.and_then(|hash| hash.digest_of_bits(message, length)).map_err(raised)
}

#[pyfunction]
fn hash_attack(py: Python<'_>, settings: &str) -> PyResult<Option<Found>> {
    let interrupt = Interrupt::new();
    let attack = attack(settings)?.interrupt(interrupt.clone());
    run_interruptibly(py, || interrupt.raise(), || found(attack.run(|_| {})))
}

#[pyfunction]
fn hash_instance(py: Python<'_>, settings: &str, as_smtlib: bool) -> PyResult<String> {
    let attack = attack(settings)?;
    py.detach(|| if as_smtlib { attack.to_smtlib() } else { attack.to_dimacs() }).map_err(raised)
}

#[pyfunction]
fn hash_answer(py: Python<'_>, settings: &str, output: &[u8]) -> PyResult<Option<Found>> {
    let attack = attack(settings)?;
    found(py.detach(|| attack.read_answer(output)))
}
