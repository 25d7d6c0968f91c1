//! Rounding modes, and the way from an exact result to a float.

use backsolve_term::{Float, FloatFormat, RoundingMode};

use super::integer::Integer;
use super::wire::Choice;
use super::{Bit, Builder, Number, Word};

/// A rounding mode, as its position in [`RoundingMode::ALL`].
#[derive(Clone, Copy)]
pub(crate) struct Mode<'a>(pub Word<'a>);

impl<'a> Mode<'a> {
    pub const WIDTH: u32 = 3;

    pub fn constant(builder: Builder<'a>, mode: RoundingMode) -> Self {
        Mode(builder.unsigned(Mode::WIDTH, mode as u8))
    }

    /// The mode that any word stands for: those past the last mode mean the last.
    pub fn decode(word: Word<'a>) -> Self {
        Mode(word.high(1).concat(word.slice(0, 2).only_if(!word.top_bit())))
    }

    pub fn is(self, mode: RoundingMode) -> Bit<'a> {
        self.0.equals(Mode::constant(self.0.builder, mode).0)
    }

    fn points_outward(self, sign: Bit<'a>) -> Bit<'a> {
        sign.select(self.is(RoundingMode::Down), self.is(RoundingMode::Up))
    }

    /// Whether a magnitude grows, given its last bit, the next, and whether any further is set.
    pub(super) fn rounds_away(self, sign: Bit<'a>, [odd, half, rest]: [Bit<'a>; 3]) -> Bit<'a> {
        self.is(RoundingMode::NearestEven) & half & (rest | odd)
            | self.is(RoundingMode::NearestAway) & half
            | self.points_outward(sign) & (half | rest)
    }

    /// A magnitude without its last two bits, the last of which is sticky. It wraps.
    pub(super) fn round_off(self, sign: Bit<'a>, word: Word<'a>) -> Word<'a> {
        let away = self.rounds_away(sign, [2, 1, 0].map(|position| word.bit(position)));
        word.high(word.width() - 2).increment_if(away)
    }
}

/// A magnitude whose significand's top bit is worth `2^exponent`.
#[derive(Clone, Copy)]
pub(super) struct Scaled<'a> {
    pub exponent: Integer<'a>,
    pub significand: Word<'a>,
}

impl<'a> Scaled<'a> {
    /// The same magnitude with its top bit set, unless it is zero.
    pub fn normalize(self) -> Self {
        let (significand, count) = self.significand.normalize();
        let count = Integer::unsigned(count).assume_within(0, significand.width() - 1);
        Scaled { exponent: self.exponent - count, significand }
    }

    /// Like [`Scaled::normalize`], given that one of the two top bits is set.
    pub fn normalize_once(self) -> Self {
        let Scaled { exponent, significand } = self;
        let top = significand.top_bit();
        let doubled = significand.slice(0, significand.width() - 1).pad(1);
        Scaled {
            exponent: exponent - Integer::unsigned((!top).to_word(1)),
            significand: top.select(significand, doubled),
        }
    }

    /// The float that `mode` chooses. The top bit may be clear only if the exponent is no greater
    /// than the least of the format's normal numbers.
    pub fn round(self, format: FloatFormat, mode: Mode<'a>, sign: Bit<'a>) -> Number<'a> {
        let (precision, bias) = (format.significand(), format.bias());
        let shortfall = self.exponent.short_of(1 - bias).positive_part();
        let significand = self.significand.sticky_resize(precision + 2).sticky_shift(shortfall);
        let field = self.exponent.plus(bias).to_word(format.exponent());
        assemble(format, mode, sign, field, significand, self.exponent.at_least(bias + 1))
    }
}

impl<'a> Choice<'a> for Scaled<'a> {
    fn choose(condition: Bit<'a>, then: Self, otherwise: Self) -> Self {
        Scaled {
            exponent: condition.select(then.exponent, otherwise.exponent),
            significand: condition.select(then.significand, otherwise.significand),
        }
    }
}

/// Rounds a significand that is already in place. If its top bit is clear, it is subnormal.
pub(super) fn assemble<'a>(
    format: FloatFormat,
    mode: Mode<'a>,
    sign: Bit<'a>,
    field: Word<'a>,
    significand: Word<'a>,
    overflow: Bit<'a>,
) -> Number<'a> {
    let builder = sign.builder;
    let fraction =
        significand.sticky_resize(format.significand() + 2).resize(format.significand() + 1);
    // A carry out of the fraction lands in the exponent, which is right even if that overflows.
    let rounded = mode.round_off(sign, field.only_if(significand.top_bit()).concat(fraction));
    let infinity = Number::constant(builder, &Float::infinity(format, false)).magnitude;
    let greatest = infinity - builder.unsigned(infinity.width(), 1u8);
    let limit = mode.rounds_away(sign, [builder.bit(true); 3]).select(infinity, greatest);
    Number { format, nan: builder.bit(false), sign, magnitude: overflow.select(limit, rounded) }
}
