//! The functions from which the Python side builds and walks expressions of every sort.

use backsolve_term::Value;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use super::dispatch::{self, scalar};
use super::{Object, wrap, wrap_all};
use crate::convert::{read_integer, read_type, read_value};
use crate::graph::{Kind, Node, Type, word};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(build, module)?)?;
    module.add_function(wrap_pyfunction!(apply, module)?)?;
    module.add_function(wrap_pyfunction!(view, module)?)?;
    module.add_function(wrap_pyfunction!(select, module)?)?;
    module.add_function(wrap_pyfunction!(to_word, module)?)?;
    module.add_function(wrap_pyfunction!(post_order, module)?)?;
    module.add_function(wrap_pyfunction!(variables, module)?)
}

/// The term with this `_operator`, these operands and this sort. The caller vouches for the sort.
#[pyfunction]
fn build<'py>(
    name: &str,
    detail: Object<'py>,
    operands: Vec<Node>,
    sort: Object<'py>,
) -> PyResult<Object<'py>> {
    let (py, ty) = (sort.py(), read_type(&sort)?);
    let symbol = || detail.extract::<&str>().map(Into::into);
    let kind = match (name, &ty) {
        ("variable", _) => Kind::Variable(symbol()?),
        ("call", _) => Kind::Call(symbol()?),
        ("construct", _) => Kind::Construct(symbol()?),
        ("constant", Type::Int(_)) => return wrap(py, Node::number(read_integer(&detail)?)),
        ("constant", _) => match read_value(&detail, &ty)? {
            Value::Array(_) | Value::Element(_) => {
                return Err(PyTypeError::new_err(format!("{ty} cannot be a constant")));
            }
            value => Kind::Constant(value),
        },
        _ => Kind::named(name, &detail.extract::<Vec<u32>>()?)?,
    };
    wrap(py, Node::new(kind, operands, ty))
}

/// Applies an operator of SMT-LIB, and checks the sorts. New words are unsigned.
#[pyfunction]
#[pyo3(signature = (name, operands, indices = Vec::new()))]
fn apply<'py>(
    py: Python<'py>,
    name: &str,
    operands: Vec<Node>,
    indices: Vec<u32>,
) -> PyResult<Object<'py>> {
    match Kind::named(name, &indices)? {
        Kind::Apply(op) => wrap(py, Node::checked(op, operands)?),
        _ => Err(PyTypeError::new_err(format!("{name} is no operator of SMT-LIB"))),
    }
}

/// The term as an object of the native class for its sort.
#[pyfunction]
fn view(py: Python<'_>, term: Node) -> PyResult<Object<'_>> {
    wrap(py, term)
}

/// `then if condition else otherwise`, for Booleans, words and integers.
#[pyfunction]
fn select<'py>(
    condition: Node,
    then: &Object<'py>,
    otherwise: &Object<'py>,
) -> PyResult<Object<'py>> {
    wrap(then.py(), dispatch::select(&condition, &scalar(then)?, &scalar(otherwise)?)?)
}

/// A Boolean, a word or an integer as a word of this sort, which it must fit.
#[pyfunction]
fn to_word<'py>(value: &Object<'py>, width: i64, signed: bool) -> PyResult<Object<'py>> {
    wrap(value.py(), word::operand(&scalar(value)?, &word::word_type(width, signed)?)?)
}

/// The subterms of `roots`, operands first; with `declared_only`, those that mention such a sort.
#[pyfunction]
#[pyo3(signature = (roots, declared_only = false))]
fn post_order(py: Python<'_>, roots: Vec<Node>, declared_only: bool) -> PyResult<Vec<Object<'_>>> {
    wrap_all(py, Node::post_order(&roots, |node| !declared_only || node.mentions_declared_sort()))
}

/// The variables of `roots`, each once, from left to right.
#[pyfunction]
fn variables(py: Python<'_>, roots: Vec<Node>) -> PyResult<Vec<Object<'_>>> {
    let mut seen = rustc_hash::FxHashSet::default();
    let nodes = Node::post_order(&roots, |_| true).into_iter();
    wrap_all(py, nodes.filter(|&node| node.name().is_some() && seen.insert(node)))
}
