//! The package's exceptions, which are defined in Python.

use backsolve_budget::Stop;
use backsolve_engine as engine;
use backsolve_term::SortError;
use pyo3::PyErr;
use pyo3::exceptions::{PyTypeError, PyValueError};

pyo3::import_exception!(backsolve._errors, Error);
pyo3::import_exception!(backsolve._errors, Undecided);
pyo3::import_exception!(backsolve._errors, Unsupported);

pub fn from_engine(error: engine::Error) -> PyErr {
    match error {
        engine::Error::Unsupported(_) => Unsupported::new_err(error.to_string()),
        engine::Error::Stopped(stop) => undecided(stop),
        _ => Error::new_err(error.to_string()),
    }
}

pub fn from_sort(error: SortError) -> PyErr {
    match error {
        SortError::Unsupported(_) => Unsupported::new_err(error.to_string()),
        SortError::Width(_) | SortError::Extract { .. } => PyValueError::new_err(error.to_string()),
        _ => PyTypeError::new_err(error.to_string()),
    }
}

pub fn undecided(stop: Stop) -> PyErr {
    Undecided::new_err(match stop {
        Stop::Memory => "memory".to_owned(),
        stop => stop.to_string(),
    })
}
