//! An interpretation of variables and functions.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::{Function, Term, Value};

/// The results of a function, by arguments. Elsewhere it gives its result sort's default.
pub type FunctionValue = BTreeMap<Vec<Value>, Value>;

/// Values for variables and functions. What it does not mention has [`Value::default_of`] its sort.
#[derive(Clone, Debug, Default)]
pub struct Model {
    variables: FxHashMap<Term, Value>,
    functions: BTreeMap<Function, FunctionValue>,
}

impl Model {
    /// Gives a variable a value.
    pub fn assign(&mut self, variable: Term, value: Value) {
        self.variables.insert(variable, value);
    }

    /// The value that a variable was given.
    pub fn get(&self, variable: Term) -> Option<&Value> {
        self.variables.get(&variable)
    }

    /// The variables that were given values, in no particular order.
    pub fn variables(&self) -> impl Iterator<Item = (Term, &Value)> {
        self.variables.iter().map(|(&variable, value)| (variable, value))
    }

    /// Gives a function a result for some arguments.
    pub fn define(&mut self, function: Function, arguments: Vec<Value>, result: Value) {
        self.functions.entry(function).or_default().insert(arguments, result);
    }

    /// Gives a function these results and no others.
    pub fn set_function(&mut self, function: Function, results: FunctionValue) {
        self.functions.insert(function, results);
    }

    /// The results that a function was given.
    pub fn function(&self, function: Function) -> Option<&FunctionValue> {
        self.functions.get(&function)
    }

    /// The functions that were given results.
    pub fn functions(&self) -> impl Iterator<Item = (Function, &FunctionValue)> {
        self.functions.iter().map(|(&function, results)| (function, results))
    }

    /// Takes every variable and function that `other` mentions from there.
    pub fn overlay(&mut self, mut other: Model) {
        self.variables.extend(other.variables);
        self.functions.append(&mut other.functions);
    }
}
