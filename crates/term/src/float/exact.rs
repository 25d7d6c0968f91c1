//! Binary fractions without rounding, and the one place where they are rounded.
//!
//! Exponents may be as large as `2^60`, so nothing here shifts by a difference of exponents
//! without bounding it first.

use dashu_int::ops::{BitTest, DivRem, SquareRootRem};

use crate::{Bits, Float, FloatFormat, RoundingMode, UBig};

/// The number `significand * 2^exponent`, with a sign even when it is zero.
#[derive(Clone, Debug)]
pub(super) struct Exact {
    pub negative: bool,
    pub significand: UBig,
    pub exponent: i64,
}

impl Exact {
    /// The value of a finite float.
    pub fn of(float: &Float) -> Exact {
        let format = float.format();
        let (field, mut significand) = (float.exponent_field(), float.fraction());
        if field != 0 {
            significand.set_bit(format.significand() as usize - 1);
        }
        let exponent = least_exponent(format) + field.max(1) as i64 - 1;
        Exact { negative: float.sign(), significand, exponent }
    }

    /// A number that rounds like `numerator / denominator` to `precision` bits or fewer.
    pub fn ratio(negative: bool, numerator: &UBig, denominator: &UBig, precision: u32) -> Exact {
        let shift =
            (precision as usize + 2 + denominator.bit_len()).saturating_sub(numerator.bit_len());
        let (quotient, remainder) = (numerator << shift).div_rem(denominator);
        Exact { negative, significand: quotient, exponent: -(shift as i64) }.sticky(&remainder)
    }

    /// Appends a bit that says whether anything was cut off.
    fn sticky(self, remainder: &UBig) -> Exact {
        let significand = (self.significand << 1) | UBig::from(!remainder.is_zero());
        Exact { significand, exponent: self.exponent - 1, ..self }
    }

    /// The least `k` for which a magnitude other than zero is below `2^k`.
    pub fn top(&self) -> i64 {
        self.exponent + self.significand.bit_len() as i64
    }

    /// The significand at an exponent that is a little smaller.
    fn aligned(&self, exponent: i64) -> UBig {
        &self.significand << (self.exponent - exponent) as usize
    }

    pub fn product(&self, other: &Exact) -> Exact {
        Exact {
            negative: self.negative != other.negative,
            significand: &self.significand * &other.significand,
            exponent: self.exponent + other.exponent,
        }
    }

    /// A number that rounds like the quotient to `precision` bits.
    pub fn quotient(&self, divisor: &Exact, precision: u32) -> Exact {
        let negative = self.negative != divisor.negative;
        let ratio = Exact::ratio(negative, &self.significand, &divisor.significand, precision);
        Exact { exponent: ratio.exponent + self.exponent - divisor.exponent, ..ratio }
    }

    /// A number that rounds like the square root to `precision` bits.
    pub fn square_root(&self, precision: u32) -> Exact {
        let half = self.exponent.div_euclid(2) - i64::from(precision) - 2;
        let (significand, remainder) = self.aligned(2 * half).sqrt_rem();
        Exact { negative: self.negative, significand, exponent: half }.sticky(&remainder)
    }

    /// A number that rounds like the sum to `precision` bits. The mode decides the sign of zero.
    pub fn sum(self, other: Exact, precision: u32, mode: RoundingMode) -> Exact {
        let size = |number: &Exact| (!number.significand.is_zero(), number.top());
        let (large, mut small) =
            if size(&self) >= size(&other) { (self, other) } else { (other, self) };
        // Below this only the presence of `small` can show in the result.
        let floor = large.exponent.min(large.top() - i64::from(precision) - 2) - 1;
        if small.significand.is_zero() || small.top() <= floor {
            small.significand = UBig::from(!small.significand.is_zero());
            small.exponent = floor;
        }
        let exponent = large.exponent.min(small.exponent);
        let (x, y) = (large.aligned(exponent), small.aligned(exponent));
        let (negative, significand) = match x.cmp(&y) {
            _ if large.negative == small.negative => (large.negative, x + y),
            std::cmp::Ordering::Greater => (large.negative, x - y),
            std::cmp::Ordering::Less => (small.negative, y - x),
            std::cmp::Ordering::Equal => (mode == RoundingMode::Down, UBig::ZERO),
        };
        Exact { negative, significand, exponent }
    }

    /// IEEE's remainder, for a divisor other than zero.
    pub fn remainder(self, divisor: &Exact) -> Exact {
        if self.significand.is_zero() || self.top() < divisor.top() - 1 {
            return self;
        }
        let exponent = self.exponent.min(divisor.exponent);
        let y = divisor.aligned(exponent);
        // Reducing by twice the divisor keeps the parity of the quotient, which breaks ties.
        let modulus = &y << 1;
        let scale = power_of_two_modulo((self.exponent - exponent) as u64, &modulus);
        let (odd, rest) = (self.significand * scale % &modulus).div_rem(&y);
        let beyond = (&rest << 1) + odd > y;
        let significand = if beyond { y - rest } else { rest };
        Exact { negative: self.negative != beyond, significand, exponent }
    }

    /// The multiple of `2^exponent` that `mode` chooses. One that is a multiple already stays as
    /// it is written.
    pub fn quantize(self, exponent: i64, mode: RoundingMode) -> Exact {
        if exponent <= self.exponent {
            return self;
        }
        let cut = (exponent - self.exponent).min(self.significand.bit_len() as i64 + 1) as usize;
        let kept = &self.significand >> cut;
        let half = self.significand.bit(cut - 1);
        let rest = self.significand.trailing_zeros().is_some_and(|zeros| zeros < cut - 1);
        let away = match mode {
            RoundingMode::NearestEven => half && (rest || kept.bit(0)),
            RoundingMode::NearestAway => half,
            RoundingMode::Up => (half || rest) && !self.negative,
            RoundingMode::Down => (half || rest) && self.negative,
            RoundingMode::TowardZero => false,
        };
        Exact { negative: self.negative, significand: kept + UBig::from(away), exponent }
    }

    /// The float that `mode` chooses.
    pub fn round(self, format: FloatFormat, mode: RoundingMode) -> Float {
        let negative = self.negative;
        if self.significand.is_zero() {
            return Float::zero(format, negative);
        }
        let precision = format.significand();
        let unit = (self.top() - i64::from(precision)).max(least_exponent(format));
        // The hidden bit adds the one that the field lacks, and so does a carry out of rounding.
        let field = UBig::from((unit - least_exponent(format)) as u64);
        let magnitude =
            (field << (precision as usize - 1)) + self.quantize(unit, mode).aligned(unit);
        let to_infinity = match mode {
            RoundingMode::NearestEven | RoundingMode::NearestAway => true,
            RoundingMode::Up => !negative,
            RoundingMode::Down => negative,
            RoundingMode::TowardZero => false,
        };
        let infinity = UBig::ones(format.exponent() as usize) << (precision as usize - 1);
        let magnitude = magnitude.min(infinity - UBig::from(!to_infinity));
        let bits = Bits::new(1, negative).concat(&Bits::new(format.width() - 1, magnitude));
        Float::from_bits(format, bits)
    }
}

/// The exponent of the least subnormal number.
fn least_exponent(format: FloatFormat) -> i64 {
    2 - format.bias() - i64::from(format.significand())
}

fn power_of_two_modulo(exponent: u64, modulus: &UBig) -> UBig {
    let bits = (0..u64::BITS - exponent.leading_zeros()).rev();
    bits.fold(UBig::ONE, |power, bit| (power.sqr() << (exponent >> bit & 1) as usize) % modulus)
}
