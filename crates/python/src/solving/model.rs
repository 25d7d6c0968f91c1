//! Models that stand apart from their solver: values by variable, and any expression's by evaluation.

use std::sync::{Mutex, OnceLock, PoisonError};

use backsolve_term::{Bits, Evaluator, FunctionValue, IBig, Model, TermMap, Terms, Value};
use pyo3::exceptions::{PyArithmeticError, PyTypeError};
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

use crate::convert::{read_type, read_value, write_type, write_value};
use crate::expression::{Object, wrap};
use crate::graph::{Lowering, Node, Signature, Type};

/// An arena of evaluated expressions is dropped when it grows past this many terms.
const SCRATCH_TERMS: usize = 1 << 17;

#[derive(Default)]
pub struct Interpretation {
    variables: Vec<(Node, Value)>,
    functions: Vec<(Signature, FunctionValue)>,
    /// The solver's choices where a float operation leaves its result open.
    open_results: Vec<(Signature, FunctionValue)>,
}

impl Interpretation {
    pub fn of(model: &Model, terms: &Terms, lowering: &Lowering) -> Interpretation {
        let variables = lowering.variables().iter().map(|(node, term)| {
            let value = model.get(*term).cloned();
            (node.clone(), value.unwrap_or_else(|| Value::default_of(terms, terms.sort(*term))))
        });
        let functions = lowering.functions().iter().map(|(signature, function)| {
            (signature.clone(), model.function(*function).cloned().unwrap_or_default())
        });
        let shared = model.functions().filter(|(function, _)| terms.is_shared(*function));
        let open_results = shared.map(|(function, results)| {
            let declaration = terms.declaration(function);
            let signature = Signature {
                name: (*declaration.name).into(),
                parameters: declaration.parameters.iter().map(|&s| Type::of(terms, s)).collect(),
                result: Type::of(terms, declaration.result),
            };
            (signature, results.clone())
        });
        Interpretation {
            variables: variables.collect(),
            functions: functions.collect(),
            open_results: open_results.collect(),
        }
    }
}

/// The expressions evaluated so far, as terms.
struct Scratch {
    terms: Terms,
    lowering: Lowering,
    model: Model,
    values: TermMap<Value>,
}

impl Scratch {
    fn new(found: &Interpretation) -> PyResult<Scratch> {
        let (mut terms, mut lowering) = (Terms::default(), Lowering::new(true));
        let mut functions = Vec::new();
        for (signature, results) in &found.functions {
            functions.push((lowering.function(&mut terms, signature.clone())?, results));
        }
        for (Signature { name, parameters, result }, results) in &found.open_results {
            let sorts = parameters.iter().chain([result]).map(|ty| lowering.sort(&mut terms, ty));
            let sorts = sorts.collect::<PyResult<Vec<_>>>()?;
            let (result, parameters) = sorts.split_last().expect("a result");
            functions.push((terms.shared_function(name, parameters, *result), results));
        }
        let mut model = Model::default();
        for (function, results) in functions {
            for (arguments, result) in results {
                model.define(function, arguments.clone(), result.clone());
            }
        }
        Ok(Scratch { terms, lowering, model, values: TermMap::default() })
    }
}

/// A function's name, sorts and results, as plain data.
type Table<'py> = (String, Vec<Object<'py>>, Object<'py>, Vec<(Vec<Object<'py>>, Object<'py>)>);

#[pyclass(frozen, module = "backsolve._native")]
pub struct Assignment {
    found: Interpretation,
    by_name: OnceLock<FxHashMap<std::sync::Arc<str>, Vec<usize>>>,
    scratch: Mutex<Option<Scratch>>,
}

impl From<Interpretation> for Assignment {
    fn from(found: Interpretation) -> Self {
        Assignment { found, by_name: OnceLock::new(), scratch: Mutex::default() }
    }
}

impl Assignment {
    fn named(&self, name: &str) -> impl Iterator<Item = &(Node, Value)> {
        let by_name = self.by_name.get_or_init(|| {
            let mut by_name = FxHashMap::<_, Vec<_>>::default();
            for (position, (variable, _)) in self.found.variables.iter().enumerate() {
                by_name.entry(variable.name().expect("a name").clone()).or_default().push(position);
            }
            by_name
        });
        by_name.get(name).into_iter().flatten().map(|&position| &self.found.variables[position])
    }

    fn given(&self, variable: &Node) -> Option<&Value> {
        self.named(variable.name()?).find(|entry| entry.0 == *variable).map(|entry| &entry.1)
    }

    /// A variable that the problem did not mention is zero, or as near as its range allows.
    fn value_of_variable(&self, variable: &Node, overloading: bool) -> PyResult<Option<Value>> {
        let name = variable.name().expect("a variable");
        match (self.given(variable), self.named(name).next(), variable.ty()) {
            (Some(value), ..) => Ok(Some(value.clone())),
            (None, Some((other, _)), ty) if !overloading => Err(PyTypeError::new_err(format!(
                "the name '{name}' is declared with two types: {}, and {ty}",
                other.ty()
            ))),
            (.., Type::Int(range)) => {
                let nearest = IBig::ZERO.clamp(range.low.clone(), range.high.clone());
                Ok(Some(Bits::from_signed(range.width() as u32, nearest).into()))
            }
            _ => Ok(None),
        }
    }

    fn value(&self, node: &Node, overloading: bool) -> PyResult<Value> {
        if let Some(value) = self.given(node) {
            return Ok(value.clone());
        }
        // An error drops the scratch arena, which may be half updated.
        let mut slot = self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = slot.take().filter(|scratch| scratch.terms.count() < SCRATCH_TERMS);
        let mut scratch = kept.map_or_else(|| Scratch::new(&self.found), Ok)?;
        let Scratch { terms, lowering, model, values } = &mut scratch;

        let known = lowering.variables().len();
        let lowered = lowering.lower(terms, std::slice::from_ref(node))?[0];
        for (variable, term) in &lowering.variables()[known..] {
            if let Some(value) = self.value_of_variable(variable, overloading)? {
                model.assign(*term, value);
            }
        }
        let mut evaluator = Evaluator::resume(terms, model, std::mem::take(values));
        let value = evaluator.holds(lowered.defined).then(|| evaluator.value(lowered.term).clone());
        *values = evaluator.into_values();
        *slot = Some(scratch);
        value.ok_or_else(|| {
            PyArithmeticError::new_err(
                "in this model the expression has no value: it divides by zero, or a shift \
                 distance, an index or a byte is out of range",
            )
        })
    }
}

#[pymethods]
impl Assignment {
    /// The inverse of `contents`.
    #[new]
    #[pyo3(signature = (variables = Vec::new(), functions = Vec::new(), open_results = Vec::new()))]
    fn new<'py>(
        variables: Vec<(Node, Object<'py>)>,
        functions: Vec<Table<'py>>,
        open_results: Vec<Table<'py>>,
    ) -> PyResult<Assignment> {
        let variables = variables.into_iter().map(|(variable, value)| {
            read_value(&value, variable.ty()).map(|value| (variable, value))
        });
        Ok(Assignment::from(Interpretation {
            variables: variables.collect::<PyResult<_>>()?,
            functions: functions.into_iter().map(read_table).collect::<PyResult<_>>()?,
            open_results: open_results.into_iter().map(read_table).collect::<PyResult<_>>()?,
        }))
    }

    /// The variables with their values, the functions, and the results that floats leave open.
    #[expect(clippy::type_complexity, reason = "it is plain Python data")]
    fn contents<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Vec<(Object<'py>, Object<'py>)>, Vec<Table<'py>>, Vec<Table<'py>>)> {
        let variables = self.found.variables.iter().map(|(variable, value)| {
            Ok((wrap(py, variable.clone())?, write_value(py, value, variable.ty())?))
        });
        let tables = |functions: &[(Signature, FunctionValue)]| {
            functions.iter().map(|function| write_table(py, function)).collect::<PyResult<_>>()
        };
        let variables = variables.collect::<PyResult<_>>()?;
        Ok((variables, tables(&self.found.functions)?, tables(&self.found.open_results)?))
    }

    /// The variable with this name, if the problem had one.
    fn variable<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Option<Object<'py>>> {
        self.named(name).next().map(|entry| wrap(py, entry.0.clone())).transpose()
    }

    fn mentions(&self, variable: Node) -> bool {
        self.given(&variable).is_some()
    }

    #[pyo3(signature = (term, overloading = false))]
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        term: Node,
        overloading: bool,
    ) -> PyResult<Object<'py>> {
        write_value(py, &self.value(&term, overloading)?, term.ty())
    }
}

fn read_table((name, parameters, result, rows): Table<'_>) -> PyResult<(Signature, FunctionValue)> {
    let parameters = parameters.iter().map(read_type).collect::<PyResult<Vec<_>>>()?;
    let result = read_type(&result)?;
    let rows = rows.iter().map(|(arguments, value)| {
        let arguments = arguments.iter().zip(&parameters).map(|(x, ty)| read_value(x, ty));
        Ok((arguments.collect::<PyResult<_>>()?, read_value(value, &result)?))
    });
    let results = rows.collect::<PyResult<_>>()?;
    Ok((Signature { name: name.into(), parameters, result }, results))
}

fn write_table<'py>(
    py: Python<'py>,
    (Signature { name, parameters, result }, results): &(Signature, FunctionValue),
) -> PyResult<Table<'py>> {
    let rows = results.iter().map(|(arguments, value)| {
        let arguments = arguments.iter().zip(parameters).map(|(x, ty)| write_value(py, x, ty));
        Ok((arguments.collect::<PyResult<_>>()?, write_value(py, value, result)?))
    });
    let sorts = parameters.iter().map(|ty| write_type(py, ty)).collect::<PyResult<_>>()?;
    Ok((name.to_string(), sorts, write_type(py, result)?, rows.collect::<PyResult<_>>()?))
}
