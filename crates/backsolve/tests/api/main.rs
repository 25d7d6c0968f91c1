//! The public API, used as a program outside the project would use it.

mod encodings;
mod fixed;
mod formats;
mod generic;
mod solving;
mod theories;
mod words;

use backsolve::{Context, Expr, Model, Value};

/// A solution of one formula.
fn solve<'cx>(formula: Expr<'cx, bool>) -> Option<Model<'cx>> {
    let mut solver = formula.context().solver();
    solver.assert(formula);
    solver.check().unwrap().model()
}

/// Evaluates expressions that have no variables.
fn evaluator(cx: &Context) -> Model<'_> {
    solve(cx.constant(true)).unwrap()
}

fn value<T: Value>(expression: Expr<'_, T>) -> T {
    evaluator(expression.context()).value(expression)
}
