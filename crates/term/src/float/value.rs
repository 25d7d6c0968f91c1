//! Formats, rounding modes and the numbers themselves.

use std::cmp::Ordering;

use dashu_int::ops::UnsignedAbs;

use super::exact::Exact;
use crate::{Bits, IBig, RBig, SortError, UBig};

/// No rational is made of a float whose exponent lies further from zero.
const MAX_RATIONAL_EXPONENT: u64 = 1 << 24;

/// The sizes of a format's fields. As in SMT-LIB, the significand counts its hidden bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FloatFormat {
    exponent: u16,
    significand: u16,
}

impl FloatFormat {
    /// The format of `f32`.
    pub const SINGLE: FloatFormat = FloatFormat { exponent: 8, significand: 24 };
    /// The format of `f64`.
    pub const DOUBLE: FloatFormat = FloatFormat { exponent: 11, significand: 53 };

    /// The format with these field sizes.
    pub fn new(exponent: u64, significand: u64) -> Result<FloatFormat, SortError> {
        match (u16::try_from(exponent), u16::try_from(significand)) {
            (Ok(exponent @ 2..=60), Ok(significand @ 2..)) => {
                Ok(FloatFormat { exponent, significand })
            }
            _ => Err(SortError::Unsupported(
                "float formats outside 2 to 60 exponent bits and 2 to 65535 significand bits",
            )),
        }
    }

    /// The number of exponent bits.
    pub fn exponent(self) -> u32 {
        self.exponent.into()
    }

    /// The number of significand bits, the hidden one included.
    pub fn significand(self) -> u32 {
        self.significand.into()
    }

    /// What the exponent field holds for the number one; also the greatest exponent.
    pub fn bias(self) -> i64 {
        (1 << (self.exponent - 1)) - 1
    }

    /// Whether `other` holds every number of this format.
    pub fn fits_in(self, other: FloatFormat) -> bool {
        self.exponent <= other.exponent && self.significand <= other.significand
    }

    /// The number of bits in the interchange encoding.
    pub fn width(self) -> u32 {
        self.exponent() + self.significand()
    }
}

/// Where a result goes that lies between two floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum RoundingMode {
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

impl RoundingMode {
    /// Every mode, in the order of their discriminants.
    pub const ALL: [RoundingMode; 5] =
        [Self::NearestEven, Self::NearestAway, Self::Up, Self::Down, Self::TowardZero];

    /// SMT-LIB's short name.
    pub fn name(self) -> &'static str {
        ["RNE", "RNA", "RTP", "RTN", "RTZ"][self as usize]
    }
}

/// A float. As in SMT-LIB there is one NaN, which equals itself, and the two zeros differ.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Float {
    format: FloatFormat,
    bits: Bits,
}

impl Float {
    /// The number with this interchange encoding.
    pub fn from_bits(format: FloatFormat, bits: Bits) -> Float {
        let float = Float { format, bits };
        if float.is_nan() { Float::nan(format) } else { float }
    }

    /// The number nearest to `value`, by `mode`.
    pub fn from_real(format: FloatFormat, mode: RoundingMode, value: &RBig) -> Float {
        let (negative, magnitude) = (*value < RBig::ZERO, value.numerator().unsigned_abs());
        Exact::ratio(negative, &magnitude, value.denominator(), format.significand())
            .round(format, mode)
    }

    /// Not a number, encoded as the positive quiet NaN.
    pub fn nan(format: FloatFormat) -> Float {
        let top = Bits::ones(format.exponent() + 1).resize(format.width());
        Float { format, bits: top.shl(format.significand() - 2) }
    }

    /// An infinity.
    pub fn infinity(format: FloatFormat, negative: bool) -> Float {
        let top = Bits::new(1, negative).concat(&Bits::ones(format.exponent()));
        Float { format, bits: top.concat(&Bits::zero(format.significand() - 1)) }
    }

    /// A zero.
    pub fn zero(format: FloatFormat, negative: bool) -> Float {
        Float { format, bits: Bits::new(1, negative).concat(&Bits::zero(format.width() - 1)) }
    }

    /// The format.
    pub fn format(&self) -> FloatFormat {
        self.format
    }

    /// The interchange encoding: sign, exponent, and significand without its hidden bit.
    pub fn bits(&self) -> &Bits {
        &self.bits
    }

    /// Whether the sign bit is set, which it is not in NaN.
    pub fn sign(&self) -> bool {
        self.bits.sign()
    }

    /// The biased exponent.
    pub fn exponent_field(&self) -> u64 {
        let field = self.bits.extract(self.format.width() - 2, self.format.significand() - 1);
        field.to_u64().expect("at most 60 bits")
    }

    /// The significand without its hidden bit.
    pub fn fraction(&self) -> UBig {
        self.bits.resize(self.format.significand() - 1).unsigned().clone()
    }

    /// Whether this is neither an infinity nor NaN.
    pub fn is_finite(&self) -> bool {
        self.exponent_field().count_ones() != self.format.exponent()
    }

    /// Whether this is an infinity.
    pub fn is_infinite(&self) -> bool {
        !self.is_finite() && self.fraction().is_zero()
    }

    /// Whether this is NaN.
    pub fn is_nan(&self) -> bool {
        !self.is_finite() && !self.fraction().is_zero()
    }

    /// Whether this is a zero.
    pub fn is_zero(&self) -> bool {
        self.bits.trailing_zeros() >= self.format.width() - 1
    }

    fn magnitude(&self) -> Bits {
        self.bits.resize(self.format.width() - 1)
    }

    /// The same magnitude with this sign.
    pub fn with_sign(&self, negative: bool) -> Float {
        Float::from_bits(self.format, Bits::new(1, negative).concat(&self.magnitude()))
    }

    /// The same magnitude with the other sign.
    pub fn negated(&self) -> Float {
        self.with_sign(!self.sign())
    }

    /// IEEE's order, in which the zeros are equal and NaN has no place.
    pub fn compare(&self, other: &Float) -> Option<Ordering> {
        if self.is_nan() || other.is_nan() {
            return None;
        }
        Some(match (self.sign(), other.sign()) {
            _ if self.is_zero() && other.is_zero() => Ordering::Equal,
            (false, false) => self.bits.cmp(&other.bits),
            _ => other.bits.cmp(&self.bits),
        })
    }

    /// The number in another format, rounded by `mode`.
    pub fn convert(&self, format: FloatFormat, mode: RoundingMode) -> Float {
        if self.is_finite() {
            Exact::of(self).round(format, mode)
        } else if self.is_nan() {
            Float::nan(format)
        } else {
            Float::infinity(format, self.sign())
        }
    }

    /// The exact value, if it is finite and takes fewer than about `2^24` bits to write.
    pub fn to_rational(&self) -> Option<RBig> {
        if self.is_zero() {
            return Some(RBig::ZERO);
        }
        let Exact { negative, significand, exponent } =
            self.is_finite().then(|| Exact::of(self))?;
        if exponent.unsigned_abs() > MAX_RATIONAL_EXPONENT {
            return None;
        }
        let magnitude = IBig::from(significand << exponent.max(0) as usize);
        let numerator = if negative { -magnitude } else { magnitude };
        Some(RBig::from_parts(numerator, UBig::ONE << (-exponent).max(0) as usize))
    }

    /// The nearest `f32`.
    pub fn to_f32(&self) -> f32 {
        f32::from_bits(self.nearest_encoding(FloatFormat::SINGLE) as u32)
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        f64::from_bits(self.nearest_encoding(FloatFormat::DOUBLE))
    }

    fn nearest_encoding(&self, format: FloatFormat) -> u64 {
        self.convert(format, RoundingMode::NearestEven).bits.to_u64().expect("at most 64 bits")
    }
}

impl From<f32> for Float {
    fn from(value: f32) -> Float {
        Float::from_bits(FloatFormat::SINGLE, Bits::new(32, value.to_bits()))
    }
}

impl From<f64> for Float {
    fn from(value: f64) -> Float {
        Float::from_bits(FloatFormat::DOUBLE, Bits::new(64, value.to_bits()))
    }
}
