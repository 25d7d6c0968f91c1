//! Sums: order the operands, align the smaller, add or subtract, and normalise.

use backsolve_term::{Float, RBig, RoundingMode};

use super::round::{Scaled, assemble};
use super::{Bit, Mode, Number, Word};

/// The sum or difference of two significands, the smaller moved right by `distance`, with a bit
/// for the carry above. Three bits below suffice, since deep cancellation needs a distance below 2.
fn combine<'a>(
    large: Word<'a>,
    small: Word<'a>,
    distance: Word<'a>,
    subtract: Bit<'a>,
) -> Word<'a> {
    let width = large.width() + 4;
    let aligned = small.pad(3).sticky_shift(distance).resize(width);
    // One more bit below both operands feeds the adder's carry.
    let addend = subtract.select(!aligned, aligned).append(subtract);
    (large.pad(3).resize(width).append(subtract) + addend).high(width)
}

impl<'a> Number<'a> {
    pub fn add(self, other: Self, mode: Mode<'a>) -> Self {
        let (x, y) = self.in_fixed_order(other);
        if x.terms() == y.terms() {
            let two = Float::from_real(x.format, RoundingMode::NearestEven, &RBig::from(2));
            return x.multiply(Number::constant(x.builder(), &two), mode);
        }
        let subtract = x.sign ^ y.sign;
        let swap = x.magnitude.below(y.magnitude);
        let (large, small) = (swap.select(y, x), swap.select(x, y));
        let cancel = subtract & x.magnitude.equals(y.magnitude);
        let sign = cancel.select(mode.is(RoundingMode::Down), large.sign);
        let nan = x.nan | y.nan | subtract & x.is_infinite() & y.is_infinite();
        for (zero, number) in [(x, y), (y, x)] {
            if zero.value().is_some_and(|value| value.is_zero()) {
                return number.with_sign(sign);
            }
        }

        let distance = large.scale() - small.scale();
        let sum = combine(large.significand(), small.significand(), distance, subtract);
        // Stopping at the least exponent leaves a subnormal result in place, and exact.
        let (significand, count) = sum.normalize_within(large.scale());
        let field =
            (large.scale() - count.resize(x.format.exponent())).increment_if(x.builder().bit(true));
        let overflow = field.all() & sum.top_bit();
        let infinite = x.is_infinite() | y.is_infinite();
        assemble(x.format, mode, sign, field, significand, overflow).unless(nan, infinite, cancel)
    }

    /// `self * factor + addend`, rounded once.
    pub fn multiply_add(self, factor: Self, addend: Self, mode: Mode<'a>) -> Self {
        let precision = self.format.significand();
        let [product, term] =
            [self.exact_product(factor), addend.scaled().normalize()].map(|part| Scaled {
                significand: part.significand.sticky_resize(2 * precision),
                ..part
            });
        let product_sign = self.sign ^ factor.sign;
        let subtract = product_sign ^ addend.sign;

        let lead = product.exponent - term.exponent;
        let smaller =
            lead.is_negative() | !lead.at_least(1) & product.significand.below(term.significand);
        let swap = self.is_zero() | factor.is_zero() | !addend.is_zero() & smaller;
        let (large, small) = (swap.select(term, product), swap.select(product, term));
        let distance = swap.select(lead.short_of(0), lead).positive_part();
        let sum = combine(large.significand, small.significand, distance, subtract);

        let product_infinite = self.is_infinite() | factor.is_infinite();
        let infinite = product_infinite | addend.is_infinite();
        let nan = self.product_is_nan(factor)
            | addend.nan
            | subtract & product_infinite & addend.is_infinite();
        let finite_sign = (subtract & !sum.any())
            .select(mode.is(RoundingMode::Down), swap.select(addend.sign, product_sign));
        let sign = product_infinite.select(product_sign, infinite.select(addend.sign, finite_sign));
        let exact = Scaled { exponent: large.exponent.plus(1), significand: sum }.normalize();
        exact.round(self.format, mode, sign).unless(nan, infinite, !sum.any())
    }

    /// The two numbers in an order that does not depend on which came first, so that commuted
    /// operations share one circuit.
    pub(super) fn in_fixed_order(self, other: Self) -> (Self, Self) {
        let key = |number: Self| (number.magnitude.term, number.terms());
        if key(self) <= key(other) { (self, other) } else { (other, self) }
    }
}
