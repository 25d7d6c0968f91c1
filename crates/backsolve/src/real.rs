//! Real numbers, for linear arithmetic. Their values are exact fractions.

use std::fmt;
use std::str::FromStr;

use backsolve_term::{self as term, Op, RBig, Term, Terms};

use crate::expr::sealed::Operand;
use crate::number::{Arithmetic, Operation, plain_on_the_left};
use crate::value::sealed::{Decode, Encode, KnownSort};
use crate::{Context, Error, Expr, IntoExpr};

/// A rational number of any size, which reads and prints as `-22/7`. An `i64` can be an operand
/// beside an expression of this type. The solver decides products and quotients by constants only.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Real(pub(crate) RBig);

impl Real {
    /// A fraction.
    ///
    /// # Panics
    /// If the denominator is zero.
    pub fn new(numerator: i128, denominator: u128) -> Real {
        Real(RBig::from_parts(numerator.into(), denominator.into()))
    }

    /// The numerator and denominator in lowest terms, if they fit.
    pub fn to_fraction(&self) -> Option<(i128, u128)> {
        Some((self.0.numerator().try_into().ok()?, self.0.denominator().try_into().ok()?))
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }
}

impl From<i64> for Real {
    fn from(number: i64) -> Real {
        Real(number.into())
    }
}

impl FromStr for Real {
    type Err = Error;

    fn from_str(text: &str) -> Result<Real, Error> {
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        match (numerator.parse(), denominator.parse::<term::UBig>()) {
            (Ok(numerator), Ok(denominator)) if !denominator.is_zero() => {
                Ok(Real(RBig::from_parts(numerator, denominator)))
            }
            _ => Err(Error::Invalid(format!("expected a fraction such as -22/7, found {text:?}"))),
        }
    }
}

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Arithmetic for Real {
    const SIGNED: bool = true;
    const NEGATE: Op = Op::RealNeg;
    const LESS: Op = Op::RealLt;
    const AT_MOST: Op = Op::RealLe;

    #[track_caller]
    fn operate<'cx>(
        operation: Operation,
        left: Expr<'cx, Real>,
        right: impl IntoExpr<'cx, Real>,
    ) -> Expr<'cx, Real> {
        let op = match operation {
            Operation::Add => Op::RealAdd,
            Operation::Sub => Op::RealSub,
            Operation::Mul => Op::RealMul,
            Operation::Div => Op::RealDiv,
        };
        left.binary(op, right)
    }

    fn magnitude(x: Expr<'_, Real>) -> Expr<'_, Real> {
        x.lt(0).select(-x, x)
    }
}

plain_on_the_left!([] i64, Real);
plain_on_the_left!([] Real, Real);

impl<'cx> Operand<'cx, Real> for i64 {
    fn into_term(self, _: &'cx Context, terms: &mut Terms, _: term::Sort) -> Term {
        terms.constant(RBig::from(self))
    }
}

impl KnownSort for Real {
    fn sort(_: &mut Terms) -> term::Sort {
        term::Sort::Real
    }
}

impl Encode for Real {
    fn encode(self) -> term::Value {
        self.0.into()
    }
}

impl Decode for Real {
    fn decode(value: &term::Value) -> Self {
        Real(value.as_real().clone())
    }
}
