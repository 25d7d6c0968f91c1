//! Values for the variables, and through them for every expression.

use std::fmt;
use std::sync::{Mutex, PoisonError};

use backsolve_term::{self as term, Evaluator, Term, TermMap};

use crate::{Context, Expr, Value};

/// A solution. It does not change when its solver goes on.
pub struct Model<'cx> {
    cx: &'cx Context,
    model: term::Model,
    computed: Mutex<TermMap<term::Value>>,
}

impl<'cx> Model<'cx> {
    pub(crate) fn new(cx: &'cx Context, model: term::Model) -> Self {
        Model { cx, model, computed: Mutex::default() }
    }

    /// The value of any expression. A variable that does not matter has one too.
    #[track_caller]
    pub fn value<T: Value>(&self, expression: Expr<'cx, T>) -> T {
        T::decode(&self.evaluate(expression.term_in(self.cx)))
    }

    /// The values of several expressions.
    pub fn values<T: Value>(&self, expressions: &[Expr<'cx, T>]) -> Vec<T> {
        expressions.iter().map(|&expression| self.value(expression)).collect()
    }

    pub(crate) fn evaluate(&self, term: Term) -> term::Value {
        if let Some(value) = self.model.get(term) {
            return value.clone();
        }
        let mut computed = self.computed.lock().unwrap_or_else(PoisonError::into_inner);
        let arena = self.cx.lock();
        let mut evaluator =
            Evaluator::resume(&arena.terms, &self.model, std::mem::take(&mut computed));
        let value = evaluator.value(term).clone();
        *computed = evaluator.into_values();
        value
    }
}

impl Clone for Model<'_> {
    fn clone(&self) -> Self {
        Model::new(self.cx, self.model.clone())
    }
}

impl fmt::Debug for Model<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut variables: Vec<_> = self.model.variables().collect();
        variables.sort_unstable_by_key(|&(variable, _)| variable);
        let terms = &self.cx.lock().terms;
        let named = |(variable, value)| Some((terms.name(variable)?, value));
        f.debug_map().entries(variables.into_iter().filter_map(named)).finish()
    }
}
