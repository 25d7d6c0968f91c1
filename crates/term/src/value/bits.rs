//! Words of any width. Those of up to 128 bits never allocate.

use std::fmt;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Sub};

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

/// A word: an unsigned number below `2^width`. Arithmetic wraps, and both operands have one width.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bits {
    width: u32,
    value: UBig,
}

impl Bits {
    /// `value` modulo `2^width`.
    #[inline]
    pub fn new(width: u32, value: impl Into<UBig>) -> Bits {
        let mut value = value.into();
        value.clear_high_bits(width as usize);
        Bits { width, value }
    }

    /// `value` modulo `2^width`, in two's complement.
    pub fn from_signed(width: u32, value: impl Into<IBig>) -> Bits {
        let (sign, magnitude) = value.into().into_parts();
        let magnitude = Bits::new(width, magnitude);
        if sign == dashu_int::Sign::Negative { -&magnitude } else { magnitude }
    }

    /// The word with these bits, least significant first.
    pub fn from_bools(bits: impl IntoIterator<Item = bool>) -> Bits {
        let mut word = Bits::zero(0);
        for bit in bits {
            if bit {
                word.value.set_bit(word.width as usize);
            }
            word.width += 1;
        }
        word
    }

    /// Zero.
    pub fn zero(width: u32) -> Bits {
        Bits { width, value: UBig::ZERO }
    }

    /// One.
    pub fn one(width: u32) -> Bits {
        Bits { width, value: UBig::ONE }
    }

    /// All bits set: the greatest unsigned number, and minus one.
    pub fn ones(width: u32) -> Bits {
        Bits { width, value: UBig::ones(width as usize) }
    }

    /// The least signed number.
    pub fn min_signed(width: u32) -> Bits {
        Bits::one(width).shl(width - 1)
    }

    /// The number of bits.
    #[inline]
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The word read as an unsigned number.
    pub fn unsigned(&self) -> &UBig {
        &self.value
    }

    /// The word read in two's complement.
    pub fn signed(&self) -> IBig {
        if self.sign() { -IBig::from((-self).value) } else { self.value.clone().into() }
    }

    /// The unsigned value, if it fits.
    #[inline]
    pub fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.value).ok()
    }

    /// The unsigned value as a shift distance: at most the width, which shifts everything out.
    pub fn to_distance(&self) -> u32 {
        self.to_u64().map_or(self.width, |value| value.min(self.width.into()) as u32)
    }

    /// One bit, counted from the least significant.
    #[inline]
    pub fn bit(&self, position: u32) -> bool {
        self.value.bit(position as usize)
    }

    /// The bits, least significant first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = bool> + ExactSizeIterator + '_ {
        (0..self.width).map(|position| self.bit(position))
    }

    /// The most significant bit.
    pub fn sign(&self) -> bool {
        self.bit(self.width - 1)
    }

    /// Whether no bit is set.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.value.is_zero()
    }

    /// Whether the value is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        self.value.is_one()
    }

    /// Whether every bit is set.
    pub fn is_ones(&self) -> bool {
        self.count_ones() == self.width
    }

    /// The number of set bits.
    pub fn count_ones(&self) -> u32 {
        self.value.count_ones() as u32
    }

    /// The number of clear bits below the lowest set one; the width for zero.
    pub fn trailing_zeros(&self) -> u32 {
        self.value.trailing_zeros().map_or(self.width, |zeros| zeros as u32)
    }

    /// The number of clear bits above the highest set one.
    pub fn leading_zeros(&self) -> u32 {
        self.width - self.value.bit_len() as u32
    }

    /// The `k` for which the value is `2^k`.
    pub fn exact_log2(&self) -> Option<u32> {
        (self.count_ones() == 1).then(|| self.trailing_zeros())
    }

    /// Left shift.
    pub fn shl(&self, by: u32) -> Bits {
        Bits::new(self.width, &self.value << by.min(self.width) as usize)
    }

    /// Right shift that fills with zeros.
    pub fn lshr(&self, by: u32) -> Bits {
        Bits { width: self.width, value: &self.value >> by as usize }
    }

    /// Right shift that fills with the sign.
    pub fn ashr(&self, by: u32) -> Bits {
        if self.sign() { !&(!self).lshr(by) } else { self.lshr(by) }
    }

    /// Rotation towards the high bits.
    pub fn rotate_left(&self, by: u32) -> Bits {
        let by = by % self.width;
        &self.shl(by) | &self.lshr(self.width - by)
    }

    /// The bits from `high` down to `low`.
    pub fn extract(&self, high: u32, low: u32) -> Bits {
        Bits::new(high - low + 1, &self.value >> low as usize)
    }

    /// This word above `low`.
    pub fn concat(&self, low: &Bits) -> Bits {
        let value = (&self.value << low.width as usize) | &low.value;
        Bits { width: self.width + low.width, value }
    }

    /// The same unsigned number, cut or widened to `width`.
    pub fn resize(&self, width: u32) -> Bits {
        Bits::new(width, self.value.clone())
    }

    /// The same signed number, `by` bits wider.
    pub fn sign_extend(&self, by: u32) -> Bits {
        if self.sign() { Bits::ones(by).concat(self) } else { self.resize(self.width + by) }
    }

    /// The magnitude of the signed number; the least one wraps to itself.
    pub fn abs(&self) -> Bits {
        if self.sign() { -self } else { self.clone() }
    }

    /// Unsigned quotient; all ones for a zero divisor.
    pub fn udiv(&self, divisor: &Bits) -> Bits {
        if divisor.is_zero() {
            return Bits::ones(self.width);
        }
        Bits { width: self.width, value: &self.value / &divisor.value }
    }

    /// Unsigned remainder; the dividend for a zero divisor.
    pub fn urem(&self, divisor: &Bits) -> Bits {
        if divisor.is_zero() {
            return self.clone();
        }
        Bits { width: self.width, value: &self.value % &divisor.value }
    }

    /// Signed `<`. The derived order is the unsigned one.
    pub fn slt(&self, other: &Bits) -> bool {
        (!self.sign(), &self.value) < (!other.sign(), &other.value)
    }

    /// The word whose product with this one is 1. Only odd words have one.
    pub fn inverse(&self) -> Option<Bits> {
        if !self.bit(0) {
            return None;
        }
        // Newton's iteration doubles the number of correct low bits, starting from one.
        let two = Bits::new(self.width, 2u8);
        let steps = self.width.next_power_of_two().ilog2();
        Some((0..steps).fold(Bits::one(self.width), |x, _| &x * &(&two - &(self * &x))))
    }
}

macro_rules! wrapping_operator {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for &Bits {
            type Output = Bits;

            #[inline]
            fn $method(self, other: &Bits) -> Bits {
                debug_assert_eq!(self.width, other.width);
                Bits::new(self.width, (&self.value).$method(&other.value))
            }
        }
    )*};
}

wrapping_operator!(Add add, Mul mul, BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for &Bits {
    type Output = Bits;

    fn not(self) -> Bits {
        self ^ &Bits::ones(self.width)
    }
}

impl Neg for &Bits {
    type Output = Bits;

    fn neg(self) -> Bits {
        &!self + &Bits::one(self.width)
    }
}

impl Sub for &Bits {
    type Output = Bits;

    fn sub(self, other: &Bits) -> Bits {
        self + &-other
    }
}

impl fmt::Display for Bits {
    /// SMT-LIB's literal: hexadecimal where the width allows, else binary.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (prefix, length, digits) = if self.width.is_multiple_of(4) {
            ("#x", self.width / 4, format!("{:x}", self.value))
        } else {
            ("#b", self.width, format!("{:b}", self.value))
        };
        let padding = "0".repeat((length as usize).saturating_sub(digits.len()));
        write!(f, "{prefix}{padding}{digits}")
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
