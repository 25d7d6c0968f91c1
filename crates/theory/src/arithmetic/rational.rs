//! Exact numbers: one-word numerators and denominators, which overflow into big ones.

use std::cmp::Ordering;
use std::num::NonZeroU64;
use std::ops::{Add, Div, Mul, Neg, Sub};

use backsolve_term::{IBig, RBig, UBig};
use dashu_int::ops::Gcd;

/// A number in lowest terms. It is `Small` whenever both parts are below 2^63 in size.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rational {
    Small(i64, NonZeroU64),
    Big(Box<RBig>),
}

use Rational::{Big, Small};

const UNIT: NonZeroU64 = NonZeroU64::MIN;

#[inline]
fn gcd(a: u64, b: u64) -> u64 {
    let (small, large) = (a.min(b), a.max(b));
    if small <= 1 {
        return if small == 0 { large } else { 1 };
    }
    // One division first, since the binary method is slow on numbers of unequal size.
    let (mut a, mut b) = (small, large % small);
    if b == 0 {
        return a;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

impl Default for Rational {
    fn default() -> Self {
        Rational::ZERO
    }
}

impl From<RBig> for Rational {
    fn from(number: RBig) -> Self {
        Rational::shrink(&number).unwrap_or_else(|| Big(Box::new(number)))
    }
}

impl From<&RBig> for Rational {
    fn from(number: &RBig) -> Self {
        Rational::shrink(number).unwrap_or_else(|| Big(Box::new(number.clone())))
    }
}

impl From<&Rational> for RBig {
    fn from(number: &Rational) -> Self {
        match number {
            Small(numerator, UNIT) => RBig::from(*numerator),
            Small(numerator, denominator) => {
                RBig::from_parts(IBig::from(*numerator), UBig::from(denominator.get()))
            }
            Big(number) => RBig::clone(number),
        }
    }
}

impl Rational {
    pub const ZERO: Rational = Small(0, UNIT);
    pub const ONE: Rational = Small(1, UNIT);
    pub const MINUS_ONE: Rational = Small(-1, UNIT);

    fn shrink(number: &RBig) -> Option<Rational> {
        let numerator = i64::try_from(number.numerator()).ok()?;
        Rational::fit(numerator.into(), u64::try_from(number.denominator()).ok()?.into())
    }

    /// A fraction in lowest terms, if it is small.
    #[inline]
    fn fit(numerator: i128, denominator: u128) -> Option<Rational> {
        let denominator = NonZeroU64::new(i64::try_from(denominator).ok()? as u64)?;
        Some(Small(i64::try_from(numerator).ok().filter(|&n| n != i64::MIN)?, denominator))
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Small(1, UNIT))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Small(numerator, _) => *numerator < 0,
            Big(number) => *number.numerator() < IBig::ZERO,
        }
    }

    pub fn abs(&self) -> Rational {
        if self.is_negative() { -self } else { self.clone() }
    }

    #[inline(never)]
    fn with_big<T>(&self, other: &Self, operation: impl FnOnce(&RBig, &RBig) -> T) -> T {
        match (self, other) {
            (Big(left), Big(right)) => operation(left, right),
            (Big(left), right) => operation(left, &right.into()),
            (left, Big(right)) => operation(&left.into(), right),
            (left, right) => operation(&left.into(), &right.into()),
        }
    }

    /// The largest number of which both are whole multiples. They must not both be zero.
    #[inline]
    pub fn gcd(&self, other: &Self) -> Rational {
        if let (Small(a, UNIT), Small(b, UNIT)) = (self, other) {
            return Small(gcd(a.unsigned_abs(), b.unsigned_abs()) as i64, UNIT);
        }
        self.with_big(other, |a, b| {
            let (left, right) = (a.denominator(), b.denominator());
            let numerator = a.numerator().gcd(b.numerator());
            RBig::from_parts(numerator.into(), left / left.gcd(right) * right).into()
        })
    }

    /// The quotient of two integers, where it is known to be whole.
    #[inline]
    pub fn divide_exactly(&self, divisor: &Self) -> Rational {
        match (self, divisor) {
            (Small(a, _), Small(b, _)) => Small(a / b, UNIT),
            _ => self.with_big(divisor, |a, b| RBig::from(a.numerator() / b.numerator()).into()),
        }
    }

    /// `self += a * b`
    #[inline]
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        if let (Small(sum, UNIT), Small(a, UNIT), Small(b, UNIT)) = (&mut *self, a, b)
            && let Some(result) = a.checked_mul(*b).and_then(|product| product.checked_add(*sum))
            && result != i64::MIN
        {
            *sum = result;
        } else if !b.is_zero() {
            self.add_product_slowly(a, b);
        }
    }

    #[inline(never)]
    fn add_product_slowly(&mut self, a: &Self, b: &Self) {
        *self = if a.is_one() { &*self + b } else { &*self + &(a * b) };
    }

    /// Knuth's way (4.5.1), which keeps the numbers whose gcd is taken small.
    fn add_small(a: i64, b: u64, c: i64, d: u64) -> Option<Rational> {
        let common = if b == d { b } else { gcd(b, d) };
        if common == 1 {
            let sum = i128::from(a) * i128::from(d) + i128::from(c) * i128::from(b);
            return Rational::fit(sum, u128::from(b) * u128::from(d));
        }
        let (b_rest, d_rest) = (b / common, d / common);
        let sum = i128::from(a) * i128::from(d_rest) + i128::from(c) * i128::from(b_rest);
        let sum = i64::try_from(sum).ok()?;
        let excess = gcd(sum.unsigned_abs(), common);
        Rational::fit((sum / excess as i64).into(), u128::from(b_rest) * u128::from(d / excess))
    }

    fn multiply_small(a: i64, b: u64, c: i64, d: u64) -> Option<Rational> {
        let cancel =
            |numerator: i64, denominator: u64| match gcd(numerator.unsigned_abs(), denominator) {
                1 => (numerator, denominator),
                common => (numerator / common as i64, denominator / common),
            };
        let ((a, d), (c, b)) = (cancel(a, d), cancel(c, b));
        Rational::fit(i128::from(a) * i128::from(c), u128::from(b) * u128::from(d))
    }
}

impl Add for &Rational {
    type Output = Rational;

    #[inline]
    fn add(self, other: Self) -> Rational {
        let small = match (self, other) {
            (Small(a, UNIT), Small(c, UNIT)) => Rational::fit(i128::from(*a) + i128::from(*c), 1),
            (Small(0, _), only) | (only, Small(0, _)) => Some(only.clone()),
            (Small(a, b), Small(c, d)) => Rational::add_small(*a, b.get(), *c, d.get()),
            _ => None,
        };
        small.unwrap_or_else(|| {
            self.with_big(other, |a, b| match a.is_int() && b.is_int() {
                true => RBig::from(a.numerator() + b.numerator()).into(),
                false => (a + b).into(),
            })
        })
    }
}

impl Mul for &Rational {
    type Output = Rational;

    #[inline]
    fn mul(self, other: Self) -> Rational {
        let small = match (self, other) {
            (Small(a, UNIT), Small(c, UNIT)) => Rational::fit(i128::from(*a) * i128::from(*c), 1),
            (Small(a, b), Small(c, d)) => Rational::multiply_small(*a, b.get(), *c, d.get()),
            _ => None,
        };
        small.unwrap_or_else(|| {
            self.with_big(other, |a, b| match a.is_int() && b.is_int() {
                true => RBig::from(a.numerator() * b.numerator()).into(),
                false => (a * b).into(),
            })
        })
    }
}

impl Div for &Rational {
    type Output = Rational;

    #[inline]
    fn div(self, divisor: Self) -> Rational {
        let small = match (self, divisor) {
            (_, Small(1, UNIT)) => Some(self.clone()),
            (Small(a, b), Small(c, d)) if *c != 0 => {
                Rational::multiply_small(*a, b.get(), d.get() as i64 * c.signum(), c.unsigned_abs())
            }
            _ => None,
        };
        small.unwrap_or_else(|| self.with_big(divisor, |a, b| (a / b).into()))
    }
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match self {
            Small(numerator, denominator) => Small(-numerator, *denominator),
            Big(number) => Big(Box::new(-&**number)),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    #[inline]
    fn sub(self, other: Self) -> Rational {
        self + &-other
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Small(a, b), Small(c, d)) => {
                (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
            }
            _ => self.with_big(other, RBig::cmp),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `real + delta·δ` for a positive δ as small as needed, so that `x < 3` is `x ≤ 3 − δ`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Amount {
    pub real: Rational,
    pub delta: Rational,
}

impl Amount {
    /// `self += factor * other`
    #[inline]
    pub fn add_product(&mut self, factor: &Rational, other: &Amount) {
        self.real.add_product(factor, &other.real);
        self.delta.add_product(factor, &other.delta);
    }

    #[inline]
    pub fn minus(&self, other: &Amount) -> Amount {
        Amount { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }

    #[inline]
    pub fn times(&self, factor: &Rational) -> Amount {
        Amount { real: &self.real * factor, delta: &self.delta * factor }
    }

    #[inline]
    pub fn over(&self, divisor: &Rational) -> Amount {
        Amount { real: &self.real / divisor, delta: &self.delta / divisor }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_big_rationals_around_the_overflow() {
        let sizes =
            [1, 2, 3, 6, 1 << 31, (1 << 32) + 2, 3 << 61, (1 << 63) - 1, 1 << 63, 3u128 << 63];
        let mut numbers = vec![RBig::ZERO];
        for (numerator, denominator) in sizes.iter().flat_map(|&a| sizes.map(|b| (a, b))) {
            let number = RBig::from_parts(numerator.into(), denominator.into());
            numbers.extend([-&number, number]);
        }
        for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            let (x, y) = (Rational::from(a), Rational::from(b));
            assert_eq!(&x + &y, (a + b).into());
            assert_eq!(&x - &y, (a - b).into());
            assert_eq!(&x * &y, (a * b).into());
            assert_eq!(x.cmp(&y), a.cmp(b));
            let mut sum = x.clone();
            sum.add_product(&x, &y);
            assert_eq!(sum, (a + a * b).into());
            if !b.is_zero() {
                assert_eq!(&x / &y, (a / b).into());
                let common = x.gcd(&y);
                assert!((&x / &common).gcd(&(&y / &common)).is_one());
            }
        }
    }
}
