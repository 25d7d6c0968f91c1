//! Products, quotients, square roots and remainders: the operators of quadratic size.

use backsolve_term::{Float, Op, RoundingMode};

use super::integer::Integer;
use super::round::Scaled;
use super::{Bit, Mode, Number, Word};

/// The whole product of two words.
fn wide_product<'a>(x: Word<'a>, y: Word<'a>) -> Word<'a> {
    let width = x.width() + y.width();
    x.resize(width).with(Op::BvMul, y.resize(width))
}

/// Whether `amount` fits into `rest`, and `rest` less `amount` if it does.
fn try_subtract<'a>(rest: Word<'a>, amount: Word<'a>) -> (Bit<'a>, Word<'a>) {
    let width = rest.width();
    let difference = rest.resize(width + 1) - amount.resize(width + 1);
    let fits = !difference.top_bit();
    (fits, fits.select(difference.resize(width), rest))
}

impl<'a> Number<'a> {
    /// The normalised magnitude. A constant's significand ends at its last one.
    fn factor(self) -> Scaled<'a> {
        let Scaled { exponent, significand } = self.scaled().normalize();
        let zeros = significand.constant().map_or(0, |bits| bits.trailing_zeros());
        Scaled { exponent, significand: significand.high((significand.width() - zeros).max(1)) }
    }

    pub(super) fn product_is_nan(self, other: Self) -> Bit<'a> {
        let (x, y) = (self, other);
        x.nan | y.nan | x.is_zero() & y.is_infinite() | x.is_infinite() & y.is_zero()
    }

    /// The normalised product of two finite magnitudes.
    pub(super) fn exact_product(self, other: Self) -> Scaled<'a> {
        let (x, y) = self.in_fixed_order(other);
        let (x, y) = (x.factor(), y.factor());
        let exponent = x.exponent + y.exponent;
        for (unit, Scaled { significand, .. }) in [(x.significand, y), (y.significand, x)] {
            if unit.width() == 1 {
                return Scaled { exponent, significand: significand.only_if(unit.all()) };
            }
        }
        let significand = wide_product(x.significand, y.significand);
        Scaled { exponent: exponent.plus(1), significand }.normalize_once()
    }

    pub fn multiply(self, other: Self, mode: Mode<'a>) -> Self {
        let (x, y) = self.in_fixed_order(other);
        let sign = x.sign ^ y.sign;
        for (number, factor) in [(x, y), (y, x)] {
            if let Some(exponent) = factor.power_of_two() {
                return number.with_sign(sign).times_power_of_two(exponent, mode);
            }
        }
        let (infinite, zero) = (x.is_infinite() | y.is_infinite(), x.is_zero() | y.is_zero());
        x.exact_product(y).round(x.format, mode, sign).unless(x.product_is_nan(y), infinite, zero)
    }

    /// The `k` for which this is the normal constant `2^k` or `-2^k`.
    fn power_of_two(self) -> Option<i64> {
        let is_power =
            |value: &Float| value.is_finite() && !value.is_zero() && value.fraction().is_zero();
        Some(self.value().filter(is_power)?.exponent_field() as i64 - self.format.bias())
    }

    /// Only subnormal significands move, and by no more than `exponent` places.
    fn times_power_of_two(self, exponent: i64, mode: Mode<'a>) -> Self {
        if exponent == 0 {
            return self;
        }
        let (mut exact, bias) = (self.scaled(), self.format.bias());
        exact.exponent = exact.exponent.plus(exponent);
        if exponent > 0 {
            let limit = self.builder().unsigned(exponent.ilog2() + 1, exponent as u64);
            let (significand, count) = exact.significand.normalize_within(limit);
            let lowered =
                (exact.exponent - Integer::unsigned(count)).assume_within(1 - bias, 2 * bias);
            exact = Scaled { exponent: lowered, significand };
        }
        exact.round(self.format, mode, self.sign).unless(
            self.nan,
            self.is_infinite(),
            self.is_zero(),
        )
    }

    pub fn divide(self, divisor: Self, mode: Mode<'a>) -> Self {
        let (x, y) = (self, divisor);
        if let Some(exponent) = y.power_of_two() {
            return x.with_sign(x.sign ^ y.sign).times_power_of_two(-exponent, mode);
        }
        let nan = x.nan | y.nan | x.is_zero() & y.is_zero() | x.is_infinite() & y.is_infinite();
        let (infinite, zero) = (x.is_infinite() | y.is_zero(), x.is_zero() | y.is_infinite());
        x.exact_quotient(y).round(x.format, mode, x.sign ^ y.sign).unless(nan, infinite, zero)
    }

    /// The normalised quotient, to the bit that rounding needs and a sticky one.
    fn exact_quotient(self, divisor: Self) -> Scaled<'a> {
        let precision = self.format.significand();
        let (x, y) = (self.scaled().normalize(), divisor.factor());
        let exponent = x.exponent - y.exponent;
        if y.significand.width() == 1 {
            return Scaled { exponent, ..x };
        }
        // A top bit that is visibly set spares the divider its first rows.
        let lower = y.significand.resize(y.significand.width() - 1);
        let divisor = self.builder().unsigned(1, 1u8).concat(lower);
        let dividend = x.significand.pad(divisor.width() + 1);
        let quotient =
            dividend.with(Op::BvUdiv, divisor.resize(dividend.width())).resize(precision + 2);
        let significand = quotient.append(reduce(dividend, divisor).any());
        Scaled { exponent, significand }.normalize_once()
    }

    /// The square root, one digit at a time.
    pub fn square_root(self, mode: Mode<'a>) -> Self {
        let (builder, digits) = (self.builder(), self.format.significand() + 1);
        let Scaled { exponent, significand } = self.scaled().normalize();
        let (exponent, odd) = exponent.halve();
        let radicand = odd.select(significand.pad(1), significand.resize(digits)).pad(digits);
        let mut root = builder.unsigned(1, 1u8);
        let mut rest = radicand.high(2) - builder.unsigned(2, 1u8);
        for pair in (0..digits - 1).rev() {
            let trial = root.concat(builder.unsigned(2, 1u8));
            let (digit, next) = try_subtract(rest.concat(radicand.slice(2 * pair, 2)), trial);
            root = root.append(digit);
            rest = next.resize(root.width() + 1);
        }
        let nan = self.nan | self.sign & !self.is_zero();
        let root = Scaled { exponent, significand: root.append(rest.any()) };
        let magnitude = root.round(self.format, mode, builder.bit(false));
        magnitude.with_sign(self.sign).unless(nan, self.is_infinite(), self.is_zero())
    }

    /// IEEE's remainder. The gap between the exponents is bridged by modular squaring, so the
    /// circuit grows with the exponent's width and not with its range.
    pub fn remainder(self, divisor: Self) -> Self {
        let (x, y) = (self, divisor);
        // All amounts count halves of the divisor's last place.
        let gap = (Integer::unsigned(x.scale()) - Integer::unsigned(y.scale())).plus(1);
        let step = y.significand().pad(1);
        // Reducing by twice the divisor keeps the parity of the quotient, which breaks ties.
        let modulus = step.pad(1);
        let scale = power_of_two_modulo(gap.to_word(x.format.exponent()), modulus);
        let (odd, rest) = try_subtract(reduce(wide_product(x.significand(), scale), modulus), step);
        let rest = rest.resize(step.width());
        let beyond = step.resize(modulus.width()).below(rest.append(odd));
        let significand = beyond.select(step - rest, rest);

        let any_mode = Mode::constant(x.builder(), RoundingMode::TowardZero);
        let exact = Scaled { exponent: y.scaled().exponent, significand }.normalize();
        let nan = !x.is_finite() | y.nan | y.is_zero();
        let reduced = exact.round(x.format, any_mode, x.sign ^ beyond);
        Number { nan, ..(gap.is_negative() | y.is_infinite()).select(x, reduced) }
    }
}

fn reduce<'a>(word: Word<'a>, modulus: Word<'a>) -> Word<'a> {
    word.with(Op::BvUrem, modulus.resize(word.width())).resize(modulus.width())
}

/// A word as wide as `modulus` that is congruent to `2^exponent`.
fn power_of_two_modulo<'a>(exponent: Word<'a>, modulus: Word<'a>) -> Word<'a> {
    let width = modulus.width();
    let direct = width.ilog2().min(exponent.width());
    let start =
        modulus.builder.unsigned(width, 1u8).with(Op::BvShl, exponent.high(direct).resize(width));
    (0..exponent.width() - direct).rev().fold(start, |power, position| {
        let square = wide_product(power, power);
        reduce(exponent.bit(position).select(square.pad(1), square.resize(2 * width + 1)), modulus)
    })
}
