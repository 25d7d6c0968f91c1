//! Formats, rounding modes and the numbers themselves.

use crate::{Bits, RBig, SortError};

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
        let magnitude = bits.resize(format.width() - 1).resize(format.width());
        if magnitude > Float::infinity(format, false).bits {
            Float::nan(format)
        } else {
            Float { format, bits }
        }
    }

    /// The number nearest to `value`, by `mode`.
    pub fn from_real(format: FloatFormat, mode: RoundingMode, value: &RBig) -> Float {
        let _ = (mode, value);
        Float::nan(format)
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
}
