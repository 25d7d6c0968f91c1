//! Interval arithmetic: bounds on the result of each of Python's integer operators.

use std::fmt;

use backsolve_term::{IBig, UBig};
use dashu_int::ops::{Abs, BitTest, DivRem};

/// The integers from `low` to `high`, both included. It is never empty.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Range {
    pub low: IBig,
    pub high: IBig,
}

/// The bits of a number besides its sign, in two's complement.
fn significant_bits(number: &IBig) -> usize {
    if is_negative(number) { (!number).bit_len() } else { number.bit_len() }
}

pub fn is_negative(number: &IBig) -> bool {
    number.sign() == dashu_int::Sign::Negative
}

pub fn ones(count: usize) -> IBig {
    UBig::ones(count).into()
}

/// Python's `//`.
fn floor_divide(dividend: &IBig, divisor: &IBig) -> IBig {
    let (quotient, remainder) = dividend.div_rem(divisor);
    let rounded_up = !remainder.is_zero() && is_negative(&remainder) != is_negative(divisor);
    quotient - u8::from(rounded_up)
}

impl Range {
    pub fn new(low: impl Into<IBig>, high: impl Into<IBig>) -> Range {
        Range { low: low.into(), high: high.into() }
    }

    pub fn point(number: IBig) -> Range {
        Range { low: number.clone(), high: number }
    }

    /// Everything that a word can stand for.
    pub fn of_word(width: usize, signed: bool) -> Range {
        let high = ones(width - usize::from(signed));
        Range { low: if signed { !&high } else { IBig::ZERO }, high }
    }

    fn around(numbers: impl IntoIterator<Item = IBig>) -> Range {
        let points = numbers.into_iter().map(Range::point);
        points.reduce(|range, point| range.hull(&point)).expect("at least one number")
    }

    pub fn as_point(&self) -> Option<&IBig> {
        (self.low == self.high).then_some(&self.low)
    }

    pub fn is_signed(&self) -> bool {
        is_negative(&self.low)
    }

    /// The bits that a word needs for these numbers, with a sign bit if any is negative.
    pub fn width(&self) -> usize {
        (self.magnitude_bits() + usize::from(self.is_signed())).max(1)
    }

    pub fn magnitude_bits(&self) -> usize {
        significant_bits(&self.low).max(significant_bits(&self.high))
    }

    pub fn contains(&self, number: &IBig) -> bool {
        self.low <= *number && *number <= self.high
    }

    pub fn covers(&self, other: &Range) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn hull(&self, other: &Range) -> Range {
        Range::new((&self.low).min(&other.low).clone(), (&self.high).max(&other.high).clone())
    }

    pub fn intersection(&self, other: &Range) -> Option<Range> {
        let (low, high) = ((&self.low).max(&other.low), (&self.high).min(&other.high));
        (low <= high).then(|| Range::new(low.clone(), high.clone()))
    }

    pub fn sum(&self, other: &Range) -> Range {
        Range::new(&self.low + &other.low, &self.high + &other.high)
    }

    pub fn difference(&self, other: &Range) -> Range {
        Range::new(&self.low - &other.high, &self.high - &other.low)
    }

    pub fn product(&self, other: &Range) -> Range {
        if !self.is_signed() && !other.is_signed() {
            return Range::new(&self.low * &other.low, &self.high * &other.high);
        }
        let ends = [&self.low, &self.high];
        Range::around(ends.into_iter().flat_map(|end| [end * &other.low, end * &other.high]))
    }

    /// Over the divisors other than zero, of which there must be one.
    pub fn quotient(&self, divisor: &Range) -> Range {
        let extremes = [&divisor.low, &IBig::NEG_ONE, &IBig::ONE, &divisor.high];
        let divisors = extremes.into_iter().filter(|end| !end.is_zero() && divisor.contains(end));
        Range::around(divisors.flat_map(|by| [&self.low, &self.high].map(|x| floor_divide(x, by))))
    }

    /// The result has the divisor's sign, and is nearer to zero.
    pub fn remainder(&self, divisor: &Range) -> Range {
        let mut high = (&divisor.high - 1u8).max(IBig::ZERO);
        if !self.is_signed() {
            high = high.min(self.high.clone());
        }
        Range::new((&divisor.low + 1u8).min(IBig::ZERO), high)
    }

    pub fn complement(&self) -> Range {
        Range::new(!&self.high, !&self.low)
    }

    pub fn magnitude(&self) -> Range {
        let ends = Range::around([(&self.low).abs(), (&self.high).abs()]);
        if self.contains(&IBig::ZERO) { Range::new(0, ends.high) } else { ends }
    }

    pub fn and(&self, other: &Range) -> Range {
        match (self.is_signed(), other.is_signed()) {
            (false, false) => Range::new(0, (&self.high).min(&other.high).clone()),
            (false, true) => Range::new(0, self.high.clone()),
            (true, false) => Range::new(0, other.high.clone()),
            (true, true) => {
                Range::new(self.any_bits(other).low, (&self.high).max(&other.high).clone())
            }
        }
    }

    /// A bound for both `|` and `^`.
    pub fn any_bits(&self, other: &Range) -> Range {
        let high = ones(self.magnitude_bits().max(other.magnitude_bits()));
        if self.is_signed() || other.is_signed() {
            Range::new(!&high, high)
        } else {
            Range::new(0, high.min(&self.high + &other.high))
        }
    }

    pub fn shifted_left(&self, least: usize, most: usize) -> Range {
        let low = &self.low << if self.is_signed() { most } else { least };
        Range::new(low, &self.high << if is_negative(&self.high) { least } else { most })
    }

    pub fn shifted_right(&self, least: usize, most: usize) -> Range {
        let low = &self.low >> if self.is_signed() { least } else { most };
        Range::new(low, &self.high >> if is_negative(&self.high) { most } else { least })
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.width() {
            ..=256 => write!(f, "from {} to {}", self.low, self.high),
            width => write!(f, "of {width} bits"),
        }
    }
}
