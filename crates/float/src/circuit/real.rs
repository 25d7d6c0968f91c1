//! To and from real numbers, in linear arithmetic: each bit of the exponent scales by a constant.

use backsolve_term::{FloatFormat, Op, RBig, Term, UBig};

use super::integer::Integer;
use super::round::Scaled;
use super::{Bit, Builder, Mode, Number, Word};

fn power_of_two(builder: Builder, exponent: i64) -> Term {
    let power = RBig::from(UBig::ONE << exponent.unsigned_abs() as usize);
    builder.constant(if exponent < 0 { RBig::ONE / power } else { power })
}

fn scale(builder: Builder, real: Term, exponent: i64) -> Term {
    builder.make(Op::RealMul, &[power_of_two(builder, exponent), real])
}

fn append<'a>(word: Option<Word<'a>>, bit: Bit<'a>) -> Option<Word<'a>> {
    Some(word.map_or(bit.to_word(1), |word| word.append(bit)))
}

impl<'a> Number<'a> {
    /// The exact value, or `fallback` if the number is not finite.
    pub fn to_real(self, fallback: Term) -> Term {
        let (builder, significand) = (self.builder(), self.significand());
        let zero = builder.constant(RBig::ZERO);
        let digit = |at: u32| significand.bit(at).select(power_of_two(builder, at.into()), zero);
        let digits: Vec<Term> = (0..significand.width()).map(digit).collect();
        let unit = 1 - self.format.bias() - i64::from(significand.width());
        let least = scale(builder, builder.make(Op::RealAdd, &digits), unit);
        let magnitude = (0..self.format.exponent()).fold(least, |real, at| {
            self.scale().bit(at).select(scale(builder, real, 1 << at), real)
        });
        let value = self.sign.select(builder.make(Op::RealNeg, &[magnitude]), magnitude);
        self.is_finite().select(value, fallback)
    }

    /// The real number, rounded: its exponent by bisection, then its digits one by one.
    pub fn from_real(format: FloatFormat, mode: Mode<'a>, real: Term) -> Self {
        let builder = mode.0.builder;
        let less = |x, y| builder.bit(builder.make(Op::RealLt, &[x, y]));
        let zero = builder.constant(RBig::ZERO);
        let sign = less(real, zero);
        let magnitude = sign.select(builder.make(Op::RealNeg, &[real]), real);
        let mut rest = scale(builder, magnitude, format.bias() - 1);
        let (mut excess, mut digits) = (None, None);
        for at in (0..format.exponent()).rev() {
            let reached = !less(rest, power_of_two(builder, 1 << at));
            rest = reached.select(scale(builder, rest, -(1 << at)), rest);
            excess = append(excess, reached);
        }
        for place in 0..=i64::from(format.significand()) {
            let worth = power_of_two(builder, -place);
            let digit = !less(rest, worth);
            rest = digit.select(builder.make(Op::RealSub, &[rest, worth]), rest);
            digits = append(digits, digit);
        }
        let exponent = Integer::unsigned(excess.expect("an exponent")).plus(1 - format.bias());
        let significand = digits.expect("a significand").append(less(zero, rest));
        Scaled { exponent, significand }.round(format, mode, sign)
    }
}
