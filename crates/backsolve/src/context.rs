//! The home of expressions: their arena, and the names of what was declared.

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use backsolve_term::{self as term, Term, Terms};
use rustc_hash::FxHashMap;

use crate::{Error, Expr, IntoExpr, Sort, StaticValue};

/// Makes expressions and owns them until it is dropped. Threads may share one.
#[derive(Default)]
pub struct Context(Mutex<Arena>);

#[derive(Default)]
pub(crate) struct Arena {
    pub terms: Terms,
    pub variables: FxHashMap<Box<str>, Term>,
    pub functions: FxHashMap<Box<str>, term::Function>,
    pub sorts: FxHashMap<Box<str>, term::Sort>,
}

impl Context {
    /// An empty context.
    pub fn new() -> Context {
        Context::default()
    }

    /// The variable with this name. For sorts chosen at run time, see [`Sort::var`].
    ///
    /// # Panics
    /// If the name already has another sort.
    #[track_caller]
    pub fn var<T: StaticValue>(&self, name: &str) -> Expr<'_, T> {
        self.sort().var(name)
    }

    /// The variables `name[0]` to `name[count - 1]`.
    #[track_caller]
    pub fn vars<T: StaticValue>(&self, name: &str, count: usize) -> Vec<Expr<'_, T>> {
        let sort = self.sort();
        (0..count).map(|index| sort.var(&format!("{name}[{index}]"))).collect()
    }

    /// A new variable that has no name.
    pub fn fresh<T: StaticValue>(&self) -> Expr<'_, T> {
        self.sort().fresh()
    }

    /// A value as an expression.
    pub fn constant<'cx, T: StaticValue + IntoExpr<'cx, T>>(&'cx self, value: T) -> Expr<'cx, T> {
        self.sort().constant(value)
    }

    /// The sort of a type.
    pub fn sort<T: StaticValue>(&self) -> Sort<'_, T> {
        let sort = T::sort(&mut self.lock().terms);
        Sort::new(self, sort)
    }

    /// A panic over a wrong operand leaves the arena sound, so poison means nothing.
    pub(crate) fn lock(&self) -> MutexGuard<'_, Arena> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Arena {
    pub fn variable(&mut self, name: &str, sort: term::Sort) -> Result<Term, Error> {
        let Some(&variable) = self.variables.get(name) else {
            let variable = self.terms.variable(name, sort);
            self.variables.insert(name.into(), variable);
            return Ok(variable);
        };
        match self.terms.sort(variable) {
            first if first == sort => Ok(variable),
            first => {
                let [first, second] = [first, sort].map(|sort| self.terms.describe_sort(sort));
                Err(Error::Invalid(format!("`{name}` is declared as {first} and as {second}")))
            }
        }
    }

    pub fn function(
        &mut self,
        name: &str,
        parameters: &[term::Sort],
        result: term::Sort,
    ) -> Result<term::Function, Error> {
        let entry = self.functions.entry(name.into());
        let function =
            *entry.or_insert_with(|| self.terms.declare_function(name, parameters, result));
        let first = self.terms.declaration(function);
        if *first.parameters == *parameters && first.result == result {
            Ok(function)
        } else {
            Err(Error::Invalid(format!("the function `{name}` is declared with two signatures")))
        }
    }

    pub fn declared_sort(&mut self, name: &str) -> term::Sort {
        *self.sorts.entry(name.into()).or_insert_with(|| self.terms.declare_sort(name))
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("terms", &self.lock().terms.count()).finish()
    }
}

/// A mistake that the types could not rule out is a bug in the caller, like an index out of bounds.
#[track_caller]
pub(crate) fn or_panic<T>(result: Result<T, impl fmt::Display>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}
