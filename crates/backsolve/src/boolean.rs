//! Formulas: expressions of type `bool`.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not};

use backsolve_term::{self as term, Op, Terms};

use crate::value::sealed::{Decode, Encode, KnownSort};
use crate::{Context, Expr, IntoExpr};

impl<'cx> Expr<'cx, bool> {
    /// Whether `consequence` holds if this does.
    #[track_caller]
    pub fn implies(self, consequence: impl IntoExpr<'cx, bool>) -> Self {
        self.binary(Op::Implies, consequence)
    }

    /// C's `self ? then : otherwise`.
    #[track_caller]
    pub fn select<T>(self, then: Expr<'cx, T>, otherwise: impl IntoExpr<'cx, T>) -> Expr<'cx, T> {
        self.cx.apply(Op::Ite, &[self.term, then.term_in(self.cx), then.operand(otherwise).term])
    }
}

impl Context {
    /// Whether all of the formulas hold.
    pub fn all<'cx>(
        &'cx self,
        formulas: impl IntoIterator<Item = Expr<'cx, bool>>,
    ) -> Expr<'cx, bool> {
        self.apply(Op::And, &self.terms_of(formulas))
    }

    /// Whether at least one of the formulas holds.
    pub fn any<'cx>(
        &'cx self,
        formulas: impl IntoIterator<Item = Expr<'cx, bool>>,
    ) -> Expr<'cx, bool> {
        self.apply(Op::Or, &self.terms_of(formulas))
    }
}

impl Not for Expr<'_, bool> {
    type Output = Self;

    fn not(self) -> Self {
        self.unary(Op::Not)
    }
}

macro_rules! connective {
    ($trait:ident $method:ident, $assign_trait:ident $assign:ident, $op:expr) => {
        impl<'cx, R: IntoExpr<'cx, bool>> $trait<R> for Expr<'cx, bool> {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: R) -> Self {
                self.binary($op, other)
            }
        }

        impl<'cx, R: IntoExpr<'cx, bool>> $assign_trait<R> for Expr<'cx, bool> {
            #[track_caller]
            fn $assign(&mut self, other: R) {
                *self = self.binary($op, other);
            }
        }

        impl<'cx> $trait<Expr<'cx, bool>> for bool {
            type Output = Expr<'cx, bool>;

            fn $method(self, other: Self::Output) -> Self::Output {
                other.binary($op, self)
            }
        }
    };
}

connective!(BitAnd bitand, BitAndAssign bitand_assign, Op::And);
connective!(BitOr bitor, BitOrAssign bitor_assign, Op::Or);
connective!(BitXor bitxor, BitXorAssign bitxor_assign, Op::Xor);

impl KnownSort for bool {
    fn sort(_: &mut Terms) -> term::Sort {
        term::Sort::Bool
    }
}

impl Encode for bool {
    fn encode(self) -> term::Value {
        self.into()
    }
}

impl Decode for bool {
    fn decode(value: &term::Value) -> Self {
        value.is_true()
    }
}
