//! Uninterpreted functions: all that is known of them is that equal arguments give equal results.

use std::marker::PhantomData;

use backsolve_term::{self as term, Op, Term};

use crate::context::or_panic;
use crate::{Context, Expr, IntoExpr, Sort};

/// An uninterpreted function whose parameters have the sorts `P`, and whose result is an `R`.
#[derive(Debug)]
pub struct Function<'cx, P, R> {
    cx: &'cx Context,
    function: term::Function,
    parameters: P,
    result: PhantomData<fn() -> R>,
}

/// A tuple of one to six [`Sort`]s, or a `Vec` of any number that have one type.
pub trait Parameters<'cx>: sealed::Sorts<'cx> {}

/// A tuple or `Vec` of operands, one for each of the [`Parameters`] `P`.
pub trait Arguments<'cx, P>: sealed::Terms<'cx, P> {}

impl<'cx, P: sealed::Sorts<'cx>> Parameters<'cx> for P {}
impl<'cx, P, A: sealed::Terms<'cx, P>> Arguments<'cx, P> for A {}

mod sealed {
    use super::*;

    pub trait Sorts<'cx> {
        fn sorts(&self, cx: &'cx Context) -> Vec<term::Sort>;
    }

    pub trait Terms<'cx, P> {
        fn terms(self, parameters: &P) -> Vec<Term>;
    }
}

impl Context {
    /// The function with this name.
    ///
    /// # Panics
    /// If the name already has another signature.
    #[track_caller]
    pub fn function<'cx, P: Parameters<'cx>, R>(
        &'cx self,
        name: &str,
        parameters: P,
        result: Sort<'cx, R>,
    ) -> Function<'cx, P, R> {
        let (sorts, result) = (parameters.sorts(self), result.sort_in(self));
        let function = or_panic(self.lock().function(name, &sorts, result));
        Function { cx: self, function, parameters, result: PhantomData }
    }
}

impl<'cx, P, R> Function<'cx, P, R> {
    /// The result for these arguments.
    #[track_caller]
    pub fn call(&self, arguments: impl Arguments<'cx, P>) -> Expr<'cx, R> {
        self.cx.apply(Op::Apply(self.function), &arguments.terms(&self.parameters))
    }
}

impl<P: Clone, R> Clone for Function<'_, P, R> {
    fn clone(&self) -> Self {
        Function { parameters: self.parameters.clone(), ..*self }
    }
}

impl<P: Copy, R> Copy for Function<'_, P, R> {}

impl<'cx, T> sealed::Sorts<'cx> for Vec<Sort<'cx, T>> {
    fn sorts(&self, cx: &'cx Context) -> Vec<term::Sort> {
        self.iter().map(|sort| sort.sort_in(cx)).collect()
    }
}

impl<'cx, T, A: IntoExpr<'cx, T>> sealed::Terms<'cx, Vec<Sort<'cx, T>>> for Vec<A> {
    #[track_caller]
    fn terms(self, parameters: &Vec<Sort<'cx, T>>) -> Vec<Term> {
        let (expected, found) = (parameters.len(), self.len());
        assert!(expected == found, "expected {expected} arguments, found {found}");
        parameters.iter().zip(self).map(|(sort, argument)| sort.constant(argument).term).collect()
    }
}

macro_rules! tuple {
    ($($position:tt $value:ident $argument:ident),*) => {
        impl<'cx, $($value),*> sealed::Sorts<'cx> for ($(Sort<'cx, $value>,)*) {
            fn sorts(&self, cx: &'cx Context) -> Vec<term::Sort> {
                vec![$(self.$position.sort_in(cx)),*]
            }
        }

        impl<'cx, $($value, $argument: IntoExpr<'cx, $value>),*>
            sealed::Terms<'cx, ($(Sort<'cx, $value>,)*)> for ($($argument,)*)
        {
            #[track_caller]
            fn terms(self, parameters: &($(Sort<'cx, $value>,)*)) -> Vec<Term> {
                vec![$(parameters.$position.constant(self.$position).term),*]
            }
        }
    };
}

tuple!(0 T0 A0);
tuple!(0 T0 A0, 1 T1 A1);
tuple!(0 T0 A0, 1 T1 A1, 2 T2 A2);
tuple!(0 T0 A0, 1 T1 A1, 2 T2 A2, 3 T3 A3);
tuple!(0 T0 A0, 1 T1 A1, 2 T2 A2, 3 T3 A3, 4 T4 A4);
tuple!(0 T0 A0, 1 T1 A1, 2 T2 A2, 3 T3 A3, 4 T4 A4, 5 T5 A5);
