//! A float between operations: its classes, its order, and the operators that do not round.

use backsolve_term::{Bits, Float, FloatFormat, Term};

use super::integer::Integer;
use super::round::Scaled;
use super::wire::Choice;
use super::{Bit, Builder, Word};

/// A float. If it is NaN, its sign and magnitude mean nothing.
#[derive(Clone, Copy)]
pub(crate) struct Number<'a> {
    pub format: FloatFormat,
    pub nan: Bit<'a>,
    pub sign: Bit<'a>,
    /// The interchange encoding without its sign.
    pub magnitude: Word<'a>,
}

impl<'a> Number<'a> {
    pub fn constant(builder: Builder<'a>, float: &Float) -> Self {
        Number::decode(float.format(), builder.bits(float.bits().clone()))
    }

    /// The number with this interchange encoding.
    pub fn decode(format: FloatFormat, word: Word<'a>) -> Self {
        let magnitude = word.slice(0, format.width() - 1);
        let fraction = word.slice(0, format.significand() - 1);
        let nan = magnitude.high(format.exponent()).all() & fraction.any();
        Number { format, nan, sign: word.top_bit(), magnitude }
    }

    /// The interchange encoding, with the one canonical NaN.
    pub fn encode(self) -> Word<'a> {
        self.encode_with(self.builder().bits(Float::nan(self.format).bits().clone()))
    }

    /// The interchange encoding, with `nan` for NaN.
    pub fn encode_with(self, nan: Word<'a>) -> Word<'a> {
        self.nan.select(nan, self.sign.to_word(1).concat(self.magnitude))
    }

    pub fn from_terms(builder: Builder<'a>, format: FloatFormat, terms: [Term; 3]) -> Self {
        let [nan, sign] = [terms[0], terms[1]].map(|term| builder.bit(term));
        Number { format, nan, sign, magnitude: builder.word(terms[2]) }
    }

    pub fn terms(self) -> [Term; 3] {
        [self.nan.term, self.sign.term, self.magnitude.term]
    }

    pub fn builder(self) -> Builder<'a> {
        self.nan.builder
    }

    /// The value, if the number is a constant.
    pub fn value(self) -> Option<Float> {
        if self.nan.term.as_bool()? {
            return Some(Float::nan(self.format));
        }
        let sign = Bits::new(1, self.sign.term.as_bool()?);
        Some(Float::from_bits(self.format, sign.concat(&self.magnitude.constant()?)))
    }

    /// The biased exponent as it is encoded.
    pub(super) fn field(self) -> Word<'a> {
        self.magnitude.high(self.format.exponent())
    }

    /// The biased exponent by which the significand is scaled: one for subnormal numbers.
    pub(super) fn scale(self) -> Word<'a> {
        let field = self.field();
        field.high(field.width() - 1).append(field.bit(0) | !field.any())
    }

    /// The significand with its hidden bit.
    pub(super) fn significand(self) -> Word<'a> {
        self.field().any().to_word(1).concat(self.magnitude.slice(0, self.format.significand() - 1))
    }

    /// The magnitude of a finite number, with subnormal significands as they are.
    pub(super) fn scaled(self) -> Scaled<'a> {
        let bias = self.format.bias();
        let exponent = Integer::unsigned(self.scale()).assume_within(1, 2 * bias).plus(-bias);
        Scaled { exponent, significand: self.significand() }
    }

    pub fn is_finite(self) -> Bit<'a> {
        !self.nan & !self.field().all()
    }

    pub fn is_infinite(self) -> Bit<'a> {
        !self.nan & self.field().all()
    }

    pub fn is_zero(self) -> Bit<'a> {
        let fraction = self.magnitude.slice(0, self.format.significand() - 1);
        !self.nan & !self.field().any() & !fraction.any()
    }

    pub fn is_normal(self) -> Bit<'a> {
        self.is_finite() & self.field().any()
    }

    pub fn is_subnormal(self) -> Bit<'a> {
        !self.nan & !self.field().any() & !self.is_zero()
    }

    pub fn with_sign(self, sign: Bit<'a>) -> Self {
        Number { sign, ..self }
    }

    pub fn negated(self) -> Self {
        self.with_sign(!self.sign)
    }

    /// This number, unless a special case holds. The first that does wins.
    pub(super) fn unless(self, nan: Bit<'a>, infinite: Bit<'a>, zero: Bit<'a>) -> Self {
        let infinity = Number::constant(self.builder(), &Float::infinity(self.format, false));
        let magnitude = infinite.select(infinity.magnitude, self.magnitude.only_if(!zero));
        Number { nan, magnitude, ..self }
    }

    /// SMT-LIB's `=`.
    pub fn is_same(self, other: Self) -> Bit<'a> {
        self.nan.select(other.nan, !other.nan & self.has_same_fields(other))
    }

    fn has_same_fields(self, other: Self) -> Bit<'a> {
        !(self.sign ^ other.sign) & self.magnitude.equals(other.magnitude)
    }

    /// IEEE's `==`.
    pub fn equals(self, other: Self) -> Bit<'a> {
        !self.nan & !other.nan & (self.has_same_fields(other) | self.is_zero() & other.is_zero())
    }

    pub fn less(self, other: Self) -> Bit<'a> {
        !self.nan & !other.nan & self.precedes(other)
    }

    pub fn at_most(self, other: Self) -> Bit<'a> {
        !self.nan & !other.nan & !other.precedes(self)
    }

    /// `<`, for numbers that are not NaN.
    fn precedes(self, other: Self) -> Bit<'a> {
        let (x, y) = (self.magnitude, other.magnitude);
        let opposite = !(self.is_zero() & other.is_zero());
        self.sign.select(other.sign.select(y.below(x), opposite), !other.sign & x.below(y))
    }

    /// The lesser number. Of opposite zeros it is the negative one, unless `reversed`.
    pub fn minimum(self, other: Self, reversed: Bit<'a>) -> Self {
        let zeros = self.is_zero() & other.is_zero();
        let first = other.nan | zeros.select(self.sign ^ reversed, self.less(other));
        first.select(self, other)
    }
}

impl<'a> Choice<'a> for Number<'a> {
    fn choose(condition: Bit<'a>, then: Self, otherwise: Self) -> Self {
        Number {
            format: then.format,
            nan: condition.select(then.nan, otherwise.nan),
            sign: condition.select(then.sign, otherwise.sign),
            magnitude: condition.select(then.magnitude, otherwise.magnitude),
        }
    }
}
