//! Type recovery, which reaches Python as text: JSON, from which the objects are made.

use backsolve_budget::Interrupt;
use backsolve_types::{Error, Format, Options, recover};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors;
use crate::solving::run_interruptibly;

/// A file's name and contents.
type Source = Option<(String, Vec<u8>)>;

#[pyclass(frozen, module = "backsolve._native")]
pub struct Recovery(backsolve_types::Recovery);

#[pymethods]
impl Recovery {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        py: Python<'_>,
        binary: &[u8],
        function: Option<&str>,
        rules: Source,
        hints: Source,
        strict: bool,
        conflicts: bool,
        timeout: Option<f64>,
    ) -> PyResult<Recovery> {
        let interrupt = Interrupt::default();
        let mut options =
            Options::new().strict(strict).conflicts(conflicts).interrupt(interrupt.clone());
        if let Some(function) = function {
            options = options.function(function);
        }
        if let Some((name, contents)) = rules {
            options = options.rules(&name, contents);
        }
        if let Some((name, contents)) = hints {
            options = options.hints(&name, contents);
        }
        if let Some(timeout) = crate::convert::read_timeout(timeout)? {
            options = options.timeout(timeout);
        }
        let work = || match recover(binary, &options) {
            Ok(recovery) => Ok(Recovery(recovery)),
            Err(Error::Stopped(reason)) => Err(errors::Undecided::new_err(reason)),
            Err(error @ Error::Contradiction(_)) => Err(errors::Error::new_err(error.to_string())),
            Err(error) => Err(PyValueError::new_err(error.to_string())),
        };
        run_interruptibly(py, || interrupt.raise(), work)
    }

    fn render(&self, format: &str) -> PyResult<String> {
        Ok(self.0.render(match format {
            "c" => Format::C,
            "json" => Format::Json,
            "dot" => Format::Dot,
            "html" => Format::Html,
            _ => {
                let message = format!("format: expected c, json, dot or html, found {format:?}");
                return Err(PyValueError::new_err(message));
            }
        }))
    }

    fn summary(&self) -> String {
        self.0.to_string()
    }
}
