//! The Python classes of expressions. `Term` holds a node; `Scalar` adds the operators that its
//! subclasses `Bool`, `Word` and `Int` share. The other sorts are subclasses written in Python.

mod building;
mod classes;
mod dispatch;
mod scalar;
mod truncating;

use std::hash::BuildHasher;

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::convert::{write_integer, write_type, write_value};
use crate::graph::{Kind, Node, Type};
use classes::{Bool, Int, Word};
use scalar::Scalar;

pub type Object<'py> = Bound<'py, PyAny>;
type Answer<'py> = PyResult<Object<'py>>;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Term>()?;
    module.add_class::<Scalar>()?;
    module.add_class::<Bool>()?;
    module.add_class::<Word>()?;
    module.add_class::<Int>()?;
    module.add_class::<truncating::Truncating>()?;
    building::register(module)
}

/// A symbolic value of any sort.
#[pyclass(frozen, subclass, module = "backsolve")]
pub struct Term(pub Node);

/// The node as an object of the most specific native class.
pub fn wrap(py: Python<'_>, node: Node) -> PyResult<Object<'_>> {
    let scalar = |node| PyClassInitializer::from(Term(node)).add_subclass(Scalar);
    Ok(match node.ty() {
        Type::Bool => Bound::new(py, scalar(node).add_subclass(Bool))?.into_any(),
        Type::Word { .. } => Bound::new(py, scalar(node).add_subclass(Word))?.into_any(),
        Type::Int(_) => Bound::new(py, scalar(node).add_subclass(Int))?.into_any(),
        _ => Bound::new(py, Term(node))?.into_any(),
    })
}

pub fn wrap_all<'py, 'a>(
    py: Python<'py>,
    nodes: impl IntoIterator<Item = &'a Node>,
) -> PyResult<Vec<Object<'py>>> {
    nodes.into_iter().map(|node| wrap(py, node.clone())).collect()
}

impl<'py> FromPyObject<'_, 'py> for Node {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Node> {
        Ok(object.cast::<Term>()?.get().0.clone())
    }
}

#[pymethods]
impl Term {
    #[new]
    fn new(term: Node) -> Term {
        Term(term)
    }

    #[getter]
    fn _sort<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        write_type(py, self.0.ty())
    }

    /// The operator's name, and its indices, symbol or value.
    #[getter]
    fn _operator<'py>(&self, py: Python<'py>) -> PyResult<(&'static str, Object<'py>)> {
        let (name, indices) = self.0.kind().name();
        let detail = match self.0.kind() {
            Kind::Variable(symbol) | Kind::Call(symbol) | Kind::Construct(symbol) => {
                symbol.into_pyobject(py)?.into_any()
            }
            Kind::Constant(value) => write_value(py, value, self.0.ty())?,
            Kind::Number => write_integer(py, &self.0.range().low)?,
            _ => PyTuple::new(py, indices)?.into_any(),
        };
        Ok((name, detail))
    }

    #[getter]
    fn _operands<'py>(&self, py: Python<'py>) -> PyResult<Vec<Object<'py>>> {
        wrap_all(py, self.0.operands())
    }

    /// Identifies the node while it lives.
    #[getter]
    fn _address(&self) -> usize {
        self.0.address()
    }

    #[getter]
    fn _mentions_declared_sort(&self) -> bool {
        self.0.mentions_declared_sort()
    }

    /// Whether the two are built alike.
    fn _same(&self, other: Node) -> bool {
        self.0 == other
    }

    pub fn __hash__(&self) -> u64 {
        rustc_hash::FxBuildHasher.hash_one(&self.0)
    }

    fn __repr__<'py>(slf: &Bound<'py, Self>) -> PyResult<Object<'py>> {
        slf.py().import("backsolve._printing")?.call_method1("show", (slf,))
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Object<'py>> {
        slf.py().import("backsolve._pickling")?.call_method1("reduce_term", (slf,))
    }
}
