//! Arithmetic and order, for words, fixed point, floats and reals alike.

use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use backsolve_term::Op;

use crate::{Expr, IntoExpr, Value};
pub(crate) use sealed::{Arithmetic, Operation};

/// A type whose expressions have `+`, `-`, `*`, `/` and an order.
///
/// Words wrap, and divide as in SMT-LIB: towards zero, with `x / 0` all ones (1 for a negative `x`).
/// Floats round to the nearest, ties to even. [`Fixed`](crate::Fixed) rounds down and wraps.
pub trait Number: Value + Arithmetic {}

impl<T: Value + Arithmetic> Number for T {}

mod sealed {
    use super::*;

    #[derive(Clone, Copy)]
    pub enum Operation {
        Add,
        Sub,
        Mul,
        Div,
    }

    pub trait Arithmetic: Sized {
        const SIGNED: bool;
        const NEGATE: Op;
        const LESS: Op;
        const AT_MOST: Op;

        fn operate<'cx>(
            operation: Operation,
            left: Expr<'cx, Self>,
            right: impl IntoExpr<'cx, Self>,
        ) -> Expr<'cx, Self>;

        fn magnitude(x: Expr<'_, Self>) -> Expr<'_, Self>;
    }
}

impl<'cx, T: Number> Expr<'cx, T> {
    /// `self < other`.
    #[track_caller]
    pub fn lt(self, other: impl IntoExpr<'cx, T>) -> Expr<'cx, bool> {
        self.binary(T::LESS, other)
    }

    /// `self <= other`.
    #[track_caller]
    pub fn le(self, other: impl IntoExpr<'cx, T>) -> Expr<'cx, bool> {
        self.binary(T::AT_MOST, other)
    }

    /// `self > other`.
    #[track_caller]
    pub fn gt(self, other: impl IntoExpr<'cx, T>) -> Expr<'cx, bool> {
        self.operand(other).lt(self)
    }

    /// `self >= other`.
    #[track_caller]
    pub fn ge(self, other: impl IntoExpr<'cx, T>) -> Expr<'cx, bool> {
        self.operand(other).le(self)
    }

    /// The magnitude. The least signed word wraps to itself.
    pub fn abs(self) -> Self {
        T::magnitude(self)
    }
}

impl<T: Number> Neg for Expr<'_, T> {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(T::NEGATE)
    }
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident, $assign_trait:ident $assign:ident;)*) => {$(
        impl<'cx, T: Number, R: IntoExpr<'cx, T>> $trait<R> for Expr<'cx, T> {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: R) -> Self {
                T::operate(Operation::$trait, self, other)
            }
        }

        impl<'cx, T: Number, R: IntoExpr<'cx, T>> $assign_trait<R> for Expr<'cx, T> {
            #[track_caller]
            fn $assign(&mut self, other: R) {
                *self = self.$method(other);
            }
        }
    )*};
}

arithmetic! {
    Add add, AddAssign add_assign;
    Sub sub, SubAssign sub_assign;
    Mul mul, MulAssign mul_assign;
    Div div, DivAssign div_assign;
}

/// Lets a `$plain` stand on the left of an `Expr<$value>`.
macro_rules! plain_on_the_left {
    ($generics:tt $plain:ty, $value:ty) => {
        plain_on_the_left!($generics $plain, $value: Add add, Sub sub, Mul mul, Div div);
    };
    ($generics:tt $plain:ty, $value:ty: $($trait:ident $method:ident),*) => {
        $(plain_on_the_left!(@one $generics $plain, $value, $trait $method);)*
    };
    (@one [$($generics:tt)*] $plain:ty, $value:ty, $trait:ident $method:ident) => {
        impl<'cx, $($generics)*> std::ops::$trait<Expr<'cx, $value>> for $plain {
            type Output = Expr<'cx, $value>;

            #[track_caller]
            fn $method(self, other: Self::Output) -> Self::Output {
                std::ops::$trait::$method(other.operand(self), other)
            }
        }
    };
}

pub(crate) use plain_on_the_left;
