//! IEEE 754 numbers: `f32`, `f64`, and any other format.

use std::fmt;

use backsolve_term::{self as term, FloatFormat, FloatOp, Op, RoundingMode, Term, Terms};

use crate::expr::sealed::Operand;
use crate::number::{Arithmetic, Operation, plain_on_the_left};
use crate::value::sealed::{Decode, Encode, KnownSort};
use crate::{Context, DynUnsigned, Error, Expr, IntoExpr, Number, Sort, WordValue};

/// Where a result goes that lies between two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rounding {
    /// To the nearest; a tie to the even one.
    NearestEven,
    /// To the nearest; a tie away from zero.
    NearestAway,
    /// Towards positive infinity.
    Up,
    /// Towards negative infinity.
    Down,
    /// Towards zero.
    TowardZero,
}

/// The type of a float: `f32`, `f64` or [`DynFloat`].
pub trait FloatValue: Number + Ieee {}

pub trait Ieee {}

impl<T: Number + Ieee> FloatValue for T {}

/// A float in a format chosen at run time: see [`Context::float`]. An `f64` beside an expression of
/// this type is rounded to the nearest.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct DynFloat(term::Float);

impl DynFloat {
    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        self.0.convert(FloatFormat::DOUBLE, RoundingMode::NearestEven).to_f64()
    }

    /// The interchange encoding.
    pub fn to_bits(&self) -> DynUnsigned {
        DynUnsigned::decode(&self.0.bits().clone().into())
    }
}

impl fmt::Debug for DynFloat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} ({})", self.to_f64(), self.0.bits())
    }
}

impl Context {
    /// The sort of floats with these field sizes. The significand counts its hidden bit.
    pub fn float(&self, exponent: u32, significand: u32) -> Result<Sort<'_, DynFloat>, Error> {
        let format = FloatFormat::new(exponent.into(), significand.into());
        Ok(Sort::new(self, term::Sort::Float(format.map_err(Error::from_sort)?)))
    }

    #[track_caller]
    fn rounded<T>(&self, op: FloatOp, rounding: Rounding, operands: &[Term]) -> Expr<'_, T> {
        let mode = self.lock().terms.constant(match rounding {
            Rounding::NearestEven => RoundingMode::NearestEven,
            Rounding::NearestAway => RoundingMode::NearestAway,
            Rounding::Up => RoundingMode::Up,
            Rounding::Down => RoundingMode::Down,
            Rounding::TowardZero => RoundingMode::TowardZero,
        });
        self.apply(Op::Float(op), &[&[mode], operands].concat())
    }
}

fn format_of(sort: term::Sort) -> FloatFormat {
    let term::Sort::Float(format) = sort else { unreachable!("the sort of a float") };
    format
}

impl<'cx, T: FloatValue> Sort<'cx, T> {
    /// The float with this interchange encoding.
    #[track_caller]
    pub fn from_bits(self, bits: Expr<'cx, impl WordValue>) -> Expr<'cx, T> {
        self.cx.apply(Op::Float(FloatOp::FromBits(format_of(self.sort))), &[bits.term_in(self.cx)])
    }

    /// The number that a word stands for, rounded to this format.
    #[track_caller]
    pub fn from_word<W: WordValue>(self, word: Expr<'cx, W>, rounding: Rounding) -> Expr<'cx, T> {
        let op = if W::IS_SIGNED { FloatOp::FromSigned } else { FloatOp::FromUnsigned };
        self.cx.rounded(op(format_of(self.sort)), rounding, &[word.term_in(self.cx)])
    }

    /// A float of another format, rounded to this one.
    #[track_caller]
    pub fn from_float(self, float: Expr<'cx, impl FloatValue>, rounding: Rounding) -> Expr<'cx, T> {
        let op = FloatOp::FromFloat(format_of(self.sort));
        self.cx.rounded(op, rounding, &[float.term_in(self.cx)])
    }
}

macro_rules! rounded_operations {
    ($($(#[$doc:meta])* $method:ident($($operand:ident),*) $op:ident;)*) => {$(
        $(#[$doc])*
        #[track_caller]
        pub fn $method(self, $($operand: impl IntoExpr<'cx, T>,)* rounding: Rounding) -> Self {
            self.cx.rounded(FloatOp::$op, rounding, &[self.term $(, self.operand($operand).term)*])
        }
    )*};
}

macro_rules! classes {
    ($($(#[$doc:meta])* $method:ident $op:ident;)*) => {$(
        $(#[$doc])*
        pub fn $method(self) -> Expr<'cx, bool> {
            self.unary(Op::Float(FloatOp::$op))
        }
    )*};
}

impl<'cx, T: FloatValue> Expr<'cx, T> {
    rounded_operations! {
        /// The sum.
        add_rounded(other) Add;
        /// The difference.
        sub_rounded(other) Sub;
        /// The product.
        mul_rounded(other) Mul;
        /// The quotient.
        div_rounded(other) Div;
        /// `self * factor + addend`, rounded once.
        mul_add(factor, addend) Fma;
        /// The square root.
        sqrt() Sqrt;
        /// A whole number nearby.
        round() RoundToIntegral;
    }

    classes! {
        /// Whether it is NaN.
        is_nan IsNan;
        /// Whether it is an infinity.
        is_infinite IsInfinite;
        /// Whether it is a zero of either sign.
        is_zero IsZero;
        /// Whether it is normal.
        is_normal IsNormal;
        /// Whether it is subnormal.
        is_subnormal IsSubnormal;
        /// Whether it has a minus sign and is no NaN.
        is_negative IsNegative;
    }

    /// Rust's `==`: NaN equals nothing, and the two zeros are equal.
    #[track_caller]
    pub fn ieee_eq(self, other: impl IntoExpr<'cx, T>) -> Expr<'cx, bool> {
        self.binary(Op::Float(FloatOp::Eq), other)
    }

    /// `self - other * n`, for the integer `n` nearest to `self / other`.
    #[track_caller]
    pub fn ieee_rem(self, other: impl IntoExpr<'cx, T>) -> Self {
        self.binary(Op::Float(FloatOp::Rem), other)
    }

    /// The lesser, ignoring a NaN. Between the two zeros the solver chooses.
    #[track_caller]
    pub fn min(self, other: impl IntoExpr<'cx, T>) -> Self {
        self.binary(Op::Float(FloatOp::Min), other)
    }

    /// The greater, ignoring a NaN. Between the two zeros the solver chooses.
    #[track_caller]
    pub fn max(self, other: impl IntoExpr<'cx, T>) -> Self {
        self.binary(Op::Float(FloatOp::Max), other)
    }

    /// The interchange encoding. For NaN the solver chooses among its encodings.
    pub fn to_bits(self) -> Expr<'cx, DynUnsigned> {
        self.unary(Op::Float(FloatOp::ToBits))
    }

    /// The number rounded to a word of this sort. Where it does not fit, the solver chooses.
    pub fn to_word<W: WordValue>(self, sort: Sort<'cx, W>, rounding: Rounding) -> Expr<'cx, W> {
        let term::Sort::BitVec(width) = sort.sort else { unreachable!("the sort of a word") };
        let op = if W::IS_SIGNED { FloatOp::ToSigned } else { FloatOp::ToUnsigned };
        self.cx.rounded(op(width), rounding, &[self.term])
    }
}

macro_rules! floats {
    ($($float:ty),*) => {$(
        impl Ieee for $float {}

        impl Arithmetic for $float {
            const SIGNED: bool = true;
            const NEGATE: Op = Op::Float(FloatOp::Neg);
            const LESS: Op = Op::Float(FloatOp::Lt);
            const AT_MOST: Op = Op::Float(FloatOp::Le);

            #[track_caller]
            fn operate<'cx>(
                operation: Operation,
                left: Expr<'cx, Self>,
                right: impl IntoExpr<'cx, Self>,
            ) -> Expr<'cx, Self> {
                match operation {
                    Operation::Add => left.add_rounded(right, Rounding::NearestEven),
                    Operation::Sub => left.sub_rounded(right, Rounding::NearestEven),
                    Operation::Mul => left.mul_rounded(right, Rounding::NearestEven),
                    Operation::Div => left.div_rounded(right, Rounding::NearestEven),
                }
            }

            fn magnitude(x: Expr<'_, Self>) -> Expr<'_, Self> {
                x.unary(Op::Float(FloatOp::Abs))
            }
        }
    )*};
}

floats!(f32, f64, DynFloat);

macro_rules! hardware_float {
    ($float:ty, $format:ident, $read:ident) => {
        impl KnownSort for $float {
            fn sort(_: &mut Terms) -> term::Sort {
                term::Sort::Float(FloatFormat::$format)
            }
        }

        impl Encode for $float {
            fn encode(self) -> term::Value {
                term::Float::from(self).into()
            }
        }

        impl Decode for $float {
            fn decode(value: &term::Value) -> Self {
                value.as_float().$read()
            }
        }

        plain_on_the_left!([] $float, $float);
    };
}

hardware_float!(f32, SINGLE, to_f32);
hardware_float!(f64, DOUBLE, to_f64);
plain_on_the_left!([] f64, DynFloat);

impl Encode for DynFloat {
    fn encode(self) -> term::Value {
        self.0.into()
    }
}

impl Decode for DynFloat {
    fn decode(value: &term::Value) -> Self {
        DynFloat(value.as_float().clone())
    }
}

impl<'cx> Operand<'cx, DynFloat> for f64 {
    fn into_term(self, _: &'cx Context, terms: &mut Terms, sort: term::Sort) -> Term {
        terms.constant(term::Float::from(self).convert(format_of(sort), RoundingMode::NearestEven))
    }
}
