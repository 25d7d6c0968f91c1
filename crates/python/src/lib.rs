//! The native part of the Python package, `backsolve._native`.
//!
//! Internal to Backsolve: the public interface is the Python package.
//!
//! `graph` holds what users build, `expression` gives it Python's operators, and `solving` hands it
//! to the engine.

mod convert;
mod cubes;
mod errors;
mod expression;
mod graph;
#[cfg(feature = "hash")]
mod hash;
mod solving;
#[cfg(feature = "types")]
mod types;

use pyo3::prelude::*;

/// Runs the `backsolve` command, and returns its exit status.
#[cfg(feature = "cli")]
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| backsolve_cli::run(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    expression::register(module)?;
    solving::register(module)?;
    #[cfg(feature = "types")]
    module.add_class::<types::Recovery>()?;
    cubes::register(module)?;
    #[cfg(feature = "hash")]
    hash::register(module)?;
    #[cfg(feature = "cli")]
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    Ok(())
}
