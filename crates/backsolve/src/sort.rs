//! Sorts as run-time values: for widths, formats and names that no Rust type spells.

use std::fmt;
use std::marker::PhantomData;

use backsolve_term as term;

use crate::context::or_panic;
use crate::value::sealed::Decode;
use crate::{Context, DynSigned, DynUnsigned, Error, Expr, IntoExpr};

/// The sort of some expressions of type `T`.
pub struct Sort<'cx, T> {
    pub(crate) cx: &'cx Context,
    pub(crate) sort: term::Sort,
    value: PhantomData<fn() -> T>,
}

impl<'cx, T> Sort<'cx, T> {
    pub(crate) fn new(cx: &'cx Context, sort: term::Sort) -> Self {
        Sort { cx, sort, value: PhantomData }
    }

    #[track_caller]
    pub(crate) fn sort_in(self, cx: &Context) -> term::Sort {
        assert!(std::ptr::eq(self.cx, cx), "a sort is used outside its own context");
        self.sort
    }

    /// The variable with this name.
    ///
    /// # Panics
    /// If the name already has another sort.
    #[track_caller]
    pub fn var(self, name: &str) -> Expr<'cx, T> {
        Expr::new(self.cx, or_panic(self.cx.lock().variable(name, self.sort)))
    }

    /// A new variable that has no name.
    pub fn fresh(self) -> Expr<'cx, T> {
        Expr::new(self.cx, self.cx.lock().terms.variable("_", self.sort))
    }

    /// A value as an expression.
    ///
    /// # Panics
    /// If it does not fit the sort.
    #[track_caller]
    pub fn constant(self, value: impl IntoExpr<'cx, T>) -> Expr<'cx, T> {
        let terms = &mut self.cx.lock().terms;
        let term = value.into_term(self.cx, terms, self.sort);
        if terms.sort(term) != self.sort {
            let [expected, found] = [self.sort, terms.sort(term)].map(|s| terms.describe_sort(s));
            panic!("expected {expected}, found {found}");
        }
        Expr::new(self.cx, term)
    }
}

impl Context {
    /// The sort of unsigned words of a width known only at run time.
    pub fn unsigned(&self, width: u32) -> Result<Sort<'_, DynUnsigned>, Error> {
        Ok(Sort::new(self, term::Sort::bit_vector(width.into()).map_err(Error::from_sort)?))
    }

    /// The sort of signed words of a width known only at run time.
    pub fn signed(&self, width: u32) -> Result<Sort<'_, DynSigned>, Error> {
        Ok(Sort::new(self, self.unsigned(width)?.sort))
    }

    /// The uninterpreted sort with this name: a set of which nothing is known.
    pub fn declare_sort(&self, name: &str) -> Sort<'_, Element> {
        Sort::new(self, self.lock().declared_sort(name))
    }
}

/// A member of a declared sort. It can only be compared with others from its sort and model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Element(u32);

impl Decode for Element {
    fn decode(value: &term::Value) -> Self {
        match value {
            term::Value::Element(number) => Element(*number),
            other => unreachable!("{other:?} is no member of a declared sort"),
        }
    }
}

impl<T> Clone for Sort<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Sort<'_, T> {}

impl<T> fmt::Debug for Sort<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.cx.lock().terms.describe_sort(self.sort);
        f.write_str(&text)
    }
}
