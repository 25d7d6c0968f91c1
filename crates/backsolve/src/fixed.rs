//! Fixed-point numbers. Each operation is done exactly in a wider word, then rounded and fitted.

use backsolve_term::{self as term, Op, Terms};

use crate::number::{Arithmetic, Operation};
use crate::value::sealed::{Decode, Encode, KnownSort};
use crate::{DynSigned, DynUnsigned, Expr, IntoExpr, Rounding, StaticValue, WordValue};

/// The word `W` divided by `2^FRACTION`. Q15.16 is `Fixed<i32, 16>`, and UQ4.4 is `Fixed<u8, 4>`.
///
/// The operators round [down](Rounding::Down) and [wrap](Overflow::Wrap); the methods take a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fixed<W, const FRACTION: u32>(W);

/// What becomes of a result that is out of range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Overflow {
    /// It loses its high bits.
    Wrap,
    /// It becomes the greatest or the least number.
    Saturate,
}

impl<W: WordValue + Clone, const FRACTION: u32> Fixed<W, FRACTION> {
    /// The number `raw / 2^FRACTION`.
    pub fn from_raw(raw: W) -> Self {
        Fixed(raw)
    }

    /// The number times `2^FRACTION`.
    pub fn raw(&self) -> W {
        self.0.clone()
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64
    where
        W: Encode,
    {
        let raw = self.raw().encode();
        let bits = raw.as_bits();
        let number = if W::IS_SIGNED { bits.signed() } else { bits.unsigned().clone().into() };
        term::RBig::from_parts(number, term::UBig::ONE << FRACTION as usize).to_f64().value()
    }
}

impl<'cx, W: WordValue> Expr<'cx, W> {
    /// Reads this word as a fixed-point number: it stands for `self / 2^FRACTION`.
    pub fn as_fixed<const FRACTION: u32>(self) -> Expr<'cx, Fixed<W, FRACTION>> {
        self.retype()
    }
}

impl<'cx, W: WordValue, const FRACTION: u32> Expr<'cx, Fixed<W, FRACTION>> {
    /// The number times `2^FRACTION`.
    pub fn raw(self) -> Expr<'cx, W> {
        self.retype()
    }

    /// The sum.
    #[track_caller]
    pub fn add_with(
        self,
        other: impl IntoExpr<'cx, Fixed<W, FRACTION>>,
        overflow: Overflow,
    ) -> Self {
        self.fit(self.widened(2) + self.operand(other).widened(2), overflow)
    }

    /// The difference.
    #[track_caller]
    pub fn sub_with(
        self,
        other: impl IntoExpr<'cx, Fixed<W, FRACTION>>,
        overflow: Overflow,
    ) -> Self {
        self.fit(self.widened(2) - self.operand(other).widened(2), overflow)
    }

    /// The product.
    #[track_caller]
    pub fn mul_with(
        self,
        other: impl IntoExpr<'cx, Fixed<W, FRACTION>>,
        rounding: Rounding,
        overflow: Overflow,
    ) -> Self {
        let room = self.raw().width().max(FRACTION) + 2;
        let product = self.widened(room) * self.operand(other).widened(room);
        self.fit(drop_bits(product, FRACTION, rounding), overflow)
    }

    /// The quotient. A zero divisor gives the greatest number, or the least for a negative `self`.
    #[track_caller]
    pub fn div_with(
        self,
        other: impl IntoExpr<'cx, Fixed<W, FRACTION>>,
        rounding: Rounding,
        overflow: Overflow,
    ) -> Self {
        let room = FRACTION + 3;
        let (dividend, divisor) =
            (self.widened(room) << FRACTION, self.operand(other).widened(room));
        let remainder = dividend.binary::<DynSigned>(Op::BvSmod, divisor);
        let inexact_negative = remainder.ne(0) & (dividend.lt(0) ^ divisor.lt(0));
        let quotient = dividend / divisor;
        let quotient = inexact_negative.select(quotient - 1, quotient);
        let quotient = round(quotient, remainder.abs(), divisor.abs(), rounding);
        let (least, greatest) = self.limits();
        divisor.eq(0).select(dividend.lt(0).select(least, greatest), self.fit(quotient, overflow))
    }

    /// The number in another format.
    pub fn convert<V: WordValue + StaticValue, const TO: u32>(
        self,
        rounding: Rounding,
        overflow: Overflow,
    ) -> Expr<'cx, Fixed<V, TO>> {
        let exact = self.widened(V::WIDTH.expect("a static width") + FRACTION.abs_diff(TO) + 2);
        let scaled = match TO.checked_sub(FRACTION) {
            Some(more) => exact << more,
            None => drop_bits(exact, FRACTION - TO, rounding),
        };
        scaled.cast::<V>().as_fixed().fit(scaled, overflow)
    }

    #[track_caller]
    fn widened(self, by: u32) -> Expr<'cx, DynSigned> {
        self.raw().resize(self.raw().width() + by)
    }

    fn limits(self) -> (Self, Self) {
        let width = self.raw().width();
        let least = if W::IS_SIGNED { term::Bits::min_signed } else { term::Bits::zero }(width);
        let least = Expr::<DynUnsigned>::new(self.cx, self.cx.lock().terms.constant(least));
        (least.retype(), (!least).retype())
    }

    /// `exact`, which is wider, in this expression's format.
    fn fit(self, exact: Expr<'cx, DynSigned>, overflow: Overflow) -> Self {
        let wrapped = exact.resize::<W>(self.raw().width());
        if overflow == Overflow::Wrap {
            return wrapped.as_fixed();
        }
        let (least, greatest) = self.limits();
        let fits = exact.eq(wrapped.resize::<DynSigned>(exact.width()));
        fits.select(wrapped.as_fixed(), exact.lt(0).select(least, greatest))
    }
}

/// `exact / 2^count`, rounded. The word has at least `count + 2` bits.
fn drop_bits(exact: Expr<'_, DynSigned>, count: u32, rounding: Rounding) -> Expr<'_, DynSigned> {
    let unit = exact.operand(1) << count;
    round(exact >> count, exact & (unit - 1), unit, rounding)
}

/// Rounds `floor + remainder / unit`, where `0 <= remainder < unit`.
fn round<'cx>(
    floor: Expr<'cx, DynSigned>,
    remainder: Expr<'cx, DynSigned>,
    unit: Expr<'cx, DynSigned>,
    rounding: Rounding,
) -> Expr<'cx, DynSigned> {
    let nearest = |tie_goes_up: Expr<'cx, bool>| {
        let rest = unit - remainder;
        remainder.gt(rest) | (remainder.eq(rest) & tie_goes_up)
    };
    let goes_up = match rounding {
        Rounding::Down => return floor,
        Rounding::Up => remainder.ne(0),
        Rounding::TowardZero => remainder.ne(0) & floor.lt(0),
        Rounding::NearestEven => nearest(floor.bit(0)),
        Rounding::NearestAway => nearest(floor.ge(0)),
    };
    goes_up.select(floor + 1, floor)
}

impl<W: WordValue, const FRACTION: u32> Arithmetic for Fixed<W, FRACTION> {
    const SIGNED: bool = W::SIGNED;
    const NEGATE: Op = W::NEGATE;
    const LESS: Op = W::LESS;
    const AT_MOST: Op = W::AT_MOST;

    #[track_caller]
    fn operate<'cx>(
        operation: Operation,
        left: Expr<'cx, Self>,
        right: impl IntoExpr<'cx, Self>,
    ) -> Expr<'cx, Self> {
        match operation {
            Operation::Add => left.binary(Op::BvAdd, right),
            Operation::Sub => left.binary(Op::BvSub, right),
            Operation::Mul => left.mul_with(right, Rounding::Down, Overflow::Wrap),
            Operation::Div => left.div_with(right, Rounding::Down, Overflow::Wrap),
        }
    }

    fn magnitude(x: Expr<'_, Self>) -> Expr<'_, Self> {
        x.raw().abs().as_fixed()
    }
}

impl<W: KnownSort, const FRACTION: u32> KnownSort for Fixed<W, FRACTION> {
    fn sort(terms: &mut Terms) -> term::Sort {
        W::sort(terms)
    }
}

impl<W: Encode, const FRACTION: u32> Encode for Fixed<W, FRACTION> {
    fn encode(self) -> term::Value {
        self.0.encode()
    }
}

impl<W: WordValue, const FRACTION: u32> Decode for Fixed<W, FRACTION> {
    fn decode(value: &term::Value) -> Self {
        Fixed(W::decode(value))
    }
}
