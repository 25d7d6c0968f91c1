//! Typed handles to terms, and what expressions of every type can do.

use std::fmt;
use std::marker::PhantomData;

use backsolve_algebra::deobfuscate;
use backsolve_budget::Budget;
use backsolve_term::{self as term, Op, Operands, Term, Terms};

use crate::context::or_panic;
use crate::value::sealed::Encode;
use crate::{Context, Sort, Value};

/// A symbolic value of type `T`.
///
/// Rust's `==` and `<` must give a `bool`, so comparisons are the methods [`eq`](Expr::eq),
/// [`lt`](Expr::lt) and their kin. A plain value can stand wherever an operand is expected.
///
/// # Panics
/// Operations panic on mistakes that types cannot rule out: run-time widths that differ, a constant
/// that does not fit, operands from two contexts.
#[must_use]
pub struct Expr<'cx, T> {
    pub(crate) cx: &'cx Context,
    pub(crate) term: Term,
    value: PhantomData<fn() -> T>,
}

/// The type of an expression whose type was [erased](Expr::erase).
#[derive(Debug)]
pub enum Any {}

/// Tells apart the expressions of one context. Those that were built alike have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExprId(Term);

/// An operand of type `T`: an [`Expr`] or a plain value.
pub trait IntoExpr<'cx, T>: sealed::Operand<'cx, T> {}

impl<'cx, T, O: sealed::Operand<'cx, T>> IntoExpr<'cx, T> for O {}

pub(crate) mod sealed {
    use super::*;

    pub trait Operand<'cx, T> {
        /// `sort` is for plain numbers, which have no width of their own.
        fn into_term(self, cx: &'cx Context, terms: &mut Terms, sort: term::Sort) -> Term;
    }

    impl<'cx, T> Operand<'cx, T> for Expr<'cx, T> {
        #[track_caller]
        fn into_term(self, cx: &'cx Context, _: &mut Terms, _: term::Sort) -> Term {
            self.term_in(cx)
        }
    }

    impl<'cx, T: Encode> Operand<'cx, T> for T {
        fn into_term(self, _: &'cx Context, terms: &mut Terms, _: term::Sort) -> Term {
            terms.constant(self.encode())
        }
    }
}

impl<'cx, T> Expr<'cx, T> {
    /// The context that made it.
    pub fn context(self) -> &'cx Context {
        self.cx
    }

    /// Its sort.
    pub fn sort(self) -> Sort<'cx, T> {
        Sort::new(self.cx, self.cx.lock().terms.sort(self.term))
    }

    /// A key for maps and comparisons.
    pub fn id(self) -> ExprId {
        ExprId(self.term)
    }

    /// Forgets the type, so that one list can hold expressions of several.
    pub fn erase(self) -> Expr<'cx, Any> {
        self.retype()
    }

    /// Whether the two are the same value. So NaN equals NaN: see [`ieee_eq`](Expr::ieee_eq).
    #[track_caller]
    pub fn eq(self, other: impl IntoExpr<'cx, T>) -> Expr<'cx, bool> {
        self.binary(Op::Eq, other)
    }

    /// The negation of [`eq`](Expr::eq).
    #[track_caller]
    pub fn ne(self, other: impl IntoExpr<'cx, T>) -> Expr<'cx, bool> {
        !self.eq(other)
    }

    /// An equal expression that is simpler, with mixed Boolean and arithmetic obfuscation undone.
    pub fn simplify(self) -> Self {
        Expr::new(self.cx, deobfuscate(&mut self.cx.lock().terms, self.term, &Budget::default()))
    }

    /// The value, if this is a constant. Call [`simplify`](Expr::simplify) first to fold it.
    pub fn as_constant(self) -> Option<T>
    where
        T: Value,
    {
        self.cx.lock().terms.value(self.term).map(T::decode)
    }

    pub(crate) fn new(cx: &'cx Context, term: Term) -> Self {
        Expr { cx, term, value: PhantomData }
    }

    pub(crate) fn retype<U>(self) -> Expr<'cx, U> {
        Expr::new(self.cx, self.term)
    }

    #[track_caller]
    pub(crate) fn term_in(self, cx: &Context) -> Term {
        assert!(std::ptr::eq(self.cx, cx), "an expression is used outside its own context");
        self.term
    }

    #[track_caller]
    pub(crate) fn unary<U>(self, op: Op) -> Expr<'cx, U> {
        self.cx.apply(op, &[self.term])
    }

    #[track_caller]
    pub(crate) fn binary<U>(self, op: Op, other: impl IntoExpr<'cx, T>) -> Expr<'cx, U> {
        let terms = &mut self.cx.lock().terms;
        let sort = terms.sort(self.term);
        let other = other.into_term(self.cx, terms, sort);
        Expr::new(self.cx, or_panic(terms.apply(op, &[self.term, other])))
    }

    /// An operand of this expression's sort.
    #[track_caller]
    pub(crate) fn operand(self, other: impl IntoExpr<'cx, T>) -> Self {
        self.sort().constant(other)
    }
}

impl Context {
    /// Whether no two of the expressions are equal.
    #[track_caller]
    pub fn distinct<'cx, T>(
        &'cx self,
        expressions: impl IntoIterator<Item = Expr<'cx, T>>,
    ) -> Expr<'cx, bool> {
        match &*self.terms_of(expressions) {
            [] => self.constant(true),
            operands => self.apply(Op::Distinct, operands),
        }
    }

    #[track_caller]
    pub(crate) fn apply<T>(&self, op: Op, operands: &[Term]) -> Expr<'_, T> {
        Expr::new(self, or_panic(self.lock().terms.apply(op, operands)))
    }

    /// The iterator may build expressions, so the arena must not be locked meanwhile.
    pub(crate) fn terms_of<'cx, T>(
        &'cx self,
        expressions: impl IntoIterator<Item = Expr<'cx, T>>,
    ) -> Operands {
        expressions.into_iter().map(|expression| expression.term_in(self)).collect()
    }
}

impl<T> Clone for Expr<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Expr<'_, T> {}

impl<T> fmt::Debug for Expr<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
