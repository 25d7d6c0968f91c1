//! Between formats, to and from words, and to whole numbers.

use backsolve_term::{Bits, Float, FloatFormat, Op, RBig, RoundingMode};

use super::integer::Integer;
use super::round::Scaled;
use super::{Mode, Number, Word};

impl<'a> Number<'a> {
    pub fn convert(self, format: FloatFormat, mode: Mode<'a>) -> Self {
        if format == self.format {
            return self;
        }
        // Subnormal numbers stay subnormal unless the range grows.
        let grows = format.exponent() > self.format.exponent();
        let exact = if grows { self.scaled().normalize() } else { self.scaled() };
        exact.round(format, mode, self.sign).unless(self.nan, self.is_infinite(), self.is_zero())
    }

    pub fn from_word(format: FloatFormat, mode: Mode<'a>, word: Word<'a>, signed: bool) -> Self {
        let never = word.builder.bit(false);
        let sign = word.builder.bit(signed) & word.top_bit();
        let exponent = Integer::constant(word.builder, word.width() - 1);
        let exact = Scaled { exponent, significand: word.negate_if(sign) }.normalize();
        exact.round(format, mode, sign).unless(never, never, !word.any())
    }

    /// The whole number that `mode` chooses, or `fallback` if a word like it cannot hold that.
    pub fn to_word(self, mode: Mode<'a>, signed: bool, fallback: Word<'a>) -> Word<'a> {
        let width = fallback.width();
        let Scaled { exponent, significand } = self.scaled();
        let distance = exponent.short_of(width - 1).positive_part();
        let fixed_point = significand.sticky_resize(width + 2).sticky_shift(distance);
        let whole = mode.round_off(self.sign, fixed_point.resize(width + 3));
        let fits = if signed {
            let limit = self.builder().bits(Bits::min_signed(width)).resize(width + 1);
            whole.below(limit) | self.sign & whole.equals(limit)
        } else {
            !self.sign.select(whole.any(), whole.top_bit())
        };
        let negative = self.sign & self.builder().bit(signed);
        let defined = self.is_finite() & !exponent.at_least(width) & fits;
        defined.select(whole.resize(width).negate_if(negative), fallback)
    }

    /// Rounds in place, with a mask over the bits after the point.
    pub fn round_to_integral(self, mode: Mode<'a>) -> Self {
        let (builder, format, magnitude) = (self.builder(), self.format, self.magnitude);
        let width = magnitude.width();
        let [half, one] = [RBig::ONE / RBig::from(2), RBig::ONE].map(|value| {
            let float = Float::from_real(format, RoundingMode::NearestEven, &value);
            Number::constant(builder, &float).magnitude
        });
        let inexact = magnitude.any() & !magnitude.equals(half);
        let to_one =
            mode.rounds_away(self.sign, [builder.bit(false), !magnitude.below(half), inexact]);

        let whole_bits = self.field() - one.high(format.exponent());
        let fraction = builder.bits(Bits::ones(format.significand() - 1)).resize(width);
        let mask = fraction.with(Op::BvLshr, whole_bits.resize(width));
        let lower = mask.high(width - 1).resize(width);
        // Between 1 and 2 the unit's place is the exponent's last bit, which is set like the 1.
        let unit = mask.append(builder.bit(true)).resize(width) & !mask;
        let digits = [unit, mask & !lower, lower].map(|place| (magnitude & place).any());
        let away = mode.rounds_away(self.sign, digits);
        let rounded = (magnitude | mask.only_if(away)).increment_if(away) & !mask;
        Number { magnitude: magnitude.below(one).select(one.only_if(to_one), rounded), ..self }
    }
}
