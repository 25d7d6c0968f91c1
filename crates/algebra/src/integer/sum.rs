//! Linear expressions over the integers.

use backsolve_term::IBig;
use dashu_int::ops::DivEuclid;

/// The position of an unknown integer.
pub type Variable = usize;

pub fn power_of_two(exponent: u32) -> IBig {
    IBig::ONE << exponent as usize
}

/// The quotient by a positive divisor, rounded down.
pub fn floor(dividend: &IBig, divisor: &IBig) -> IBig {
    dividend.div_euclid(divisor)
}

/// The quotient by a positive divisor, rounded up.
pub fn ceiling(dividend: &IBig, divisor: &IBig) -> IBig {
    -floor(&-dividend, divisor)
}

/// A constant plus multiples of variables, which are in order and have factors other than zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    pub parts: Vec<(Variable, IBig)>,
    pub constant: IBig,
}

impl Sum {
    /// `self + factor * other`.
    pub fn plus(&self, factor: &IBig, other: &Sum) -> Sum {
        let mut parts = Vec::with_capacity(self.parts.len() + other.parts.len());
        let mut own = self.parts.iter().cloned().peekable();
        for (variable, multiple) in &other.parts {
            parts.extend(std::iter::from_fn(|| own.next_if(|(next, _)| next < variable)));
            let same = own.next_if(|(next, _)| next == variable);
            let total = factor * multiple + same.map_or(IBig::ZERO, |(_, multiple)| multiple);
            if !total.is_zero() {
                parts.push((*variable, total));
            }
        }
        parts.extend(own);
        Sum { parts, constant: &self.constant + factor * &other.constant }
    }

    /// The `whole` and `rest` with `self = divisor * whole + rest` and the least factors in `rest`.
    pub fn divide(&self, divisor: &IBig) -> (Sum, Sum) {
        let (mut whole, mut rest) = (Sum::default(), Sum::default());
        let half = (divisor - IBig::ONE) >> 1;
        for (variable, factor) in &self.parts {
            let quotient = floor(&(factor + &half), divisor);
            let remainder = factor - &quotient * divisor;
            for (sum, factor) in [(&mut whole, quotient), (&mut rest, remainder)] {
                sum.parts.extend((!factor.is_zero()).then_some((*variable, factor)));
            }
        }
        whole.constant = floor(&self.constant, divisor);
        rest.constant = &self.constant - &whole.constant * divisor;
        (whole, rest)
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> + '_ {
        self.parts.iter().map(|&(variable, _)| variable)
    }
}

/// A sum with bounds, which it is known to keep or is required to.
#[derive(Clone, Debug)]
pub struct Bounded {
    pub sum: Sum,
    pub low: IBig,
    pub high: IBig,
}

impl Bounded {
    pub fn constant(value: IBig) -> Bounded {
        let sum = Sum { parts: Vec::new(), constant: value.clone() };
        Bounded { sum, low: value.clone(), high: value }
    }

    pub fn variable(variable: Variable, low: IBig, high: IBig) -> Bounded {
        Bounded { sum: Sum { parts: vec![(variable, IBig::ONE)], constant: IBig::ZERO }, low, high }
    }

    pub fn as_constant(&self) -> Option<&IBig> {
        (self.low == self.high).then_some(&self.low)
    }

    pub fn span(&self) -> IBig {
        &self.high - &self.low
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: impl Into<IBig>, other: &Bounded) -> Bounded {
        let factor = factor.into();
        let (one, another) = (&factor * &other.low, &factor * &other.high);
        let (least, most) = if one <= another { (one, another) } else { (another, one) };
        let sum = self.sum.plus(&factor, &other.sum);
        match sum.parts.is_empty() {
            true => Bounded::constant(sum.constant),
            false => Bounded { sum, low: &self.low + least, high: &self.high + most },
        }
    }

    pub fn times(&self, factor: impl Into<IBig>) -> Bounded {
        Bounded::constant(IBig::ZERO).plus(factor, self)
    }

    pub fn offset(&self, by: impl Into<IBig>) -> Bounded {
        self.plus(1, &Bounded::constant(by.into()))
    }

    /// The same sum with other bounds.
    pub fn within(self, low: IBig, high: IBig) -> Bounded {
        Bounded { sum: self.sum, low, high }
    }
}
