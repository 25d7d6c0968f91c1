//! Numbers, types and values as plain Python data, which the Python side dresses and pickles.
//!
//! A type is a tuple such as `("word", 8, False)`. A float is its encoding, a real is a numerator
//! and a denominator, an array is a default and a list of entries, and a tree is a list of
//! `(functor, positions of the children)` with the root first.

use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::time::Duration;

use backsolve_term::{Array, Bits, Float, FloatFormat, IBig, Label, RBig, RoundingMode, Terms};
use backsolve_term::{Tree, UBig, Value};
use dashu_int::ops::UnsignedAbs;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt, PyTuple};
use rustc_hash::FxHashMap;

use crate::errors;
use crate::graph::{Lowering, Range, Type, integer, word};

type Object<'py> = Bound<'py, PyAny>;

pub fn read_integer(object: &Object<'_>) -> PyResult<IBig> {
    if let Ok(small) = object.extract::<i128>() {
        return Ok(small.into());
    }
    let number = object.py().import("operator")?.call_method1("index", (object,))?;
    let length = number.call_method0("bit_length")?.extract::<usize>()?.div_ceil(8);
    let bytes = number.abs()?.call_method1("to_bytes", (length, "little"))?;
    let magnitude = IBig::from(UBig::from_le_bytes(bytes.cast::<PyBytes>()?.as_bytes()));
    Ok(if number.lt(0)? { -magnitude } else { magnitude })
}

pub fn write_integer<'py>(py: Python<'py>, number: &IBig) -> PyResult<Object<'py>> {
    if let Ok(small) = i64::try_from(number) {
        return small.into_bound_py_any(py);
    }
    let bytes = PyBytes::new(py, &number.unsigned_abs().to_le_bytes());
    let magnitude = py.get_type::<PyInt>().call_method1("from_bytes", (bytes, "little"))?;
    if *number < IBig::ZERO { magnitude.neg() } else { Ok(magnitude) }
}

/// A time too long to represent is no limit.
pub fn read_timeout(seconds: Option<f64>) -> PyResult<Option<Duration>> {
    match seconds {
        Some(seconds) if seconds.is_nan() || seconds < 0.0 => {
            Err(PyValueError::new_err(format!("timeout: expected seconds, found {seconds}")))
        }
        _ => Ok(seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())),
    }
}

pub fn read_type(object: &Object<'_>) -> PyResult<Type> {
    let tuple = object.cast::<PyTuple>()?;
    let item = |position: usize| tuple.get_item(position);
    Ok(match &*item(0)?.extract::<String>()? {
        "bool" => Type::Bool,
        "word" => word::word_type(item(1)?.extract()?, item(2)?.extract()?)?,
        "int" => match Range::new(read_integer(&item(1)?)?, read_integer(&item(2)?)?) {
            range if range.low <= range.high => integer::checked(range)?,
            range => return Err(PyValueError::new_err(format!("there is no integer {range}"))),
        },
        "float" => {
            let format = FloatFormat::new(item(1)?.extract()?, item(2)?.extract()?);
            Type::Float(format.map_err(errors::from_sort)?)
        }
        "rounding" => Type::RoundingMode,
        "real" => Type::Real,
        "tree" => Type::Tree,
        "array" => {
            let array = Type::Array(Arc::new((read_type(&item(1)?)?, read_type(&item(2)?)?)));
            Lowering::default().sort(&mut Terms::default(), &array)?;
            array
        }
        "declared" => Type::Declared(item(1)?.extract::<String>()?.into()),
        other => return Err(PyValueError::new_err(format!("no sort is called {other}"))),
    })
}

pub fn write_type<'py>(py: Python<'py>, ty: &Type) -> PyResult<Object<'py>> {
    match ty {
        Type::Bool => ("bool",).into_bound_py_any(py),
        Type::Word { width, signed } => ("word", width, signed).into_bound_py_any(py),
        Type::Int(Range { low, high }) => {
            ("int", write_integer(py, low)?, write_integer(py, high)?).into_bound_py_any(py)
        }
        Type::Float(format) => {
            ("float", format.exponent(), format.significand()).into_bound_py_any(py)
        }
        Type::RoundingMode => ("rounding",).into_bound_py_any(py),
        Type::Real => ("real",).into_bound_py_any(py),
        Type::Tree => ("tree",).into_bound_py_any(py),
        Type::Array(parts) => {
            ("array", write_type(py, &parts.0)?, write_type(py, &parts.1)?).into_bound_py_any(py)
        }
        Type::Declared(name) => ("declared", &**name).into_bound_py_any(py),
    }
}

pub fn read_value(object: &Object<'_>, ty: &Type) -> PyResult<Value> {
    let bits = |width: u32| read_integer(object).map(|number| Bits::from_signed(width, number));
    let invalid = || PyValueError::new_err(format!("{object} is not the value of {ty}"));
    Ok(match ty {
        Type::Bool => object.extract::<bool>()?.into(),
        Type::Word { width, .. } => bits(*width)?.into(),
        Type::Int(range) => bits(range.width() as u32)?.into(),
        Type::Float(format) => Float::from_bits(*format, bits(format.width())?).into(),
        Type::RoundingMode => {
            let name = object.extract::<String>()?;
            RoundingMode::ALL
                .into_iter()
                .find(|mode| mode.name() == name)
                .ok_or_else(invalid)?
                .into()
        }
        Type::Real => {
            let (numerator, denominator): (Object, Object) = object.extract()?;
            let denominator = UBig::try_from(read_integer(&denominator)?).ok();
            let denominator = denominator.filter(|d| !d.is_zero()).ok_or_else(invalid)?;
            RBig::from_parts(read_integer(&numerator)?, denominator).into()
        }
        Type::Tree => {
            let nodes: Vec<(String, Vec<u32>)> = object.extract()?;
            if nodes.iter().flat_map(|node| &node.1).any(|&child| child as usize >= nodes.len()) {
                return Err(invalid());
            }
            let labelled = nodes.into_iter().map(|(name, children)| {
                (Label { name: name.into(), arity: children.len() as u32 }, children)
            });
            Tree::from_graph(labelled).into_iter().next().ok_or_else(invalid)?.into()
        }
        Type::Array(parts) => {
            let (default, entries): (Object, Vec<(Object, Object)>) = object.extract()?;
            let index_sort = Lowering::default().sort(&mut Terms::default(), &parts.0)?;
            let mut array = Array::constant(index_sort, read_value(&default, &parts.1)?);
            for (index, element) in entries {
                array.store(read_value(&index, &parts.0)?, read_value(&element, &parts.1)?);
            }
            array.into()
        }
        Type::Declared(_) => Value::Element(object.extract()?),
    })
}

pub fn write_value<'py>(py: Python<'py>, value: &Value, ty: &Type) -> PyResult<Object<'py>> {
    let unsigned = |number: &UBig| write_integer(py, &number.clone().into());
    match (value, ty) {
        (Value::Bool(truth), _) => truth.into_bound_py_any(py),
        (Value::Bits(bits), _) if ty.is_signed() => write_integer(py, &bits.signed()),
        (Value::Bits(bits), _) => unsigned(bits.unsigned()),
        (Value::Float(float), _) => unsigned(float.bits().unsigned()),
        (Value::RoundingMode(mode), _) => mode.name().into_bound_py_any(py),
        (Value::Real(real), _) => {
            (write_integer(py, real.numerator())?, unsigned(real.denominator())?)
                .into_bound_py_any(py)
        }
        (Value::Tree(tree), _) => tree_nodes(tree).into_bound_py_any(py),
        (Value::Array(array), Type::Array(parts)) => {
            let entries = array.entries().map(|(index, element)| {
                Ok((write_value(py, index, &parts.0)?, write_value(py, element, &parts.1)?))
            });
            let entries = entries.collect::<PyResult<Vec<_>>>()?;
            (write_value(py, array.default(), &parts.1)?, entries).into_bound_py_any(py)
        }
        (Value::Array(_), _) => unreachable!("an array is not {ty}"),
        (Value::Element(number), _) => number.into_bound_py_any(py),
    }
}

fn tree_nodes(root: &Tree) -> Vec<(String, Vec<usize>)> {
    let mut positions = FxHashMap::from_iter([(root.identity(), 0)]);
    let (mut trees, mut nodes) = (vec![root.clone()], Vec::new());
    while let Some(tree) = trees.get(nodes.len()).cloned() {
        let children = tree.children().map(|child| match positions.entry(child.identity()) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                trees.push(child);
                *new.insert(trees.len() - 1)
            }
        });
        nodes.push((tree.label().name.to_string(), children.collect()));
    }
    nodes
}
