//! Solvers, models and the text formats, over the nodes that Python holds.

mod engine;
mod formats;
mod model;
mod session;
mod worker;

use pyo3::prelude::*;

pub use worker::run_interruptibly;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<engine::Engine>()?;
    module.add_class::<model::Assignment>()?;
    formats::register(module)
}
