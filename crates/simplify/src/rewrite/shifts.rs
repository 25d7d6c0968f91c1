//! Shifts, division and remainder.

use backsolve_term::{Bits, Op, Term};

use super::Builder;

impl Builder<'_> {
    pub(super) fn rewrite_shift(&mut self, op: Op, x: Term, by: Term) -> Option<Term> {
        let width = self.width(x);
        // 0 << y = 0
        if self.is_zero(x) {
            return Some(x);
        }
        // (0 ∘ x) >>s y = (0 ∘ x) >> y
        if op == Op::BvAshr && self.leading_zeros(x) > 0 {
            return Some(self.build(Op::BvLshr, &[x, by]));
        }
        let by = self.terms.bits(by)?.to_distance();
        Some(match op {
            // x << k = 2^k * x, which the polynomials turn into wiring
            Op::BvShl => {
                let factor = self.terms.constant(Bits::one(width).shl(by));
                self.build(Op::BvMul, &[factor, x])
            }
            Op::BvLshr => self.shift_down(x, by),
            // x >>s k = sext(x[..:k])
            _ => {
                let by = by.min(width - 1);
                let kept = self.extract(x, width - 1, by);
                self.build(Op::SignExtend(by), &[kept])
            }
        })
    }

    /// x >> k = 0 ∘ x[..:k]
    fn shift_down(&mut self, x: Term, by: u32) -> Term {
        let width = self.width(x);
        if by == width {
            return self.word(width, 0);
        }
        let kept = self.extract(x, width - 1, by);
        self.build(Op::ZeroExtend(by), &[kept])
    }

    /// x << k = x[..:0] ∘ 0, for 0 < k < width
    pub(super) fn shift_up(&mut self, x: Term, by: u32) -> Term {
        let parts = [self.extract(x, self.width(x) - 1 - by, 0), self.word(by, 0)];
        self.concat(&parts)
    }

    /// The `n` of `1 << n`.
    pub(super) fn exponent_of_two(&self, x: Term) -> Option<Term> {
        let [one, power] = self.matching(x, Op::BvShl)?;
        self.terms.bits(one)?.is_one().then_some(power)
    }

    /// How many of the top bits are zero on their face.
    pub(super) fn leading_zeros(&self, x: Term) -> u32 {
        self.terms.bits(self.parts(&x)[0]).map_or(0, Bits::leading_zeros)
    }

    pub(super) fn rewrite_division(&mut self, op: Op, x: Term, y: Term) -> Option<Term> {
        let (width, wants_quotient) = (self.width(x), op == Op::BvUdiv);
        // x / 0 = ~0;  x % 0 = x
        if self.is_zero(y) {
            return Some(if wants_quotient { self.ones(width) } else { x });
        }
        // x / 2^k = x >> k;  x % 2^k = x & (2^k - 1)
        if let Some(power) = self.terms.bits(y).and_then(Bits::exact_log2) {
            let mask = self.terms.constant(!&Bits::ones(width).shl(power));
            return Some(if wants_quotient {
                self.shift_down(x, power)
            } else {
                self.build(Op::BvAnd, &[mask, x])
            });
        }
        // 0 / y = 0 and y / y = 1, unless y = 0;  0 % y = y % y = 0
        if self.is_zero(x) || x == y {
            let result = self.word(width, u64::from(wants_quotient && x == y));
            return Some(self.unless_by_zero(op, y, result));
        }
        // x / (c ? k1 : k2) = c ? x / k1 : x / k2, where one of the two needs no divider
        if let Some([condition, then, otherwise]) = self.constant_choice(y)
            && [then, otherwise].iter().any(|&k| self.bits(k).is_some_and(|k| k.count_ones() <= 1))
        {
            let [then, otherwise] = [then, otherwise].map(|k| self.build(op, &[x, k]));
            return Some(self.ite(condition, then, otherwise));
        }
        // x / (1 << n) = x >> n, unless the 1 is shifted out;  x % (1 << n) = x & ((1 << n) - 1)
        if let Some(power) = self.exponent_of_two(y) {
            let result = if wants_quotient {
                self.build(Op::BvLshr, &[x, power])
            } else {
                let minus_one = self.ones(width);
                let mask = self.build(Op::BvAdd, &[minus_one, y]);
                self.build(Op::BvAnd, &[x, mask])
            };
            return Some(self.unless_by_zero(op, y, result));
        }
        // x % ~0 = x, unless x = ~0;  x / ~0 = 0, likewise
        if self.is_ones(y) {
            let (same, zero, one) = (self.equal(y, x), self.word(width, 0), self.word(width, 1));
            return Some(if wants_quotient {
                self.ite(same, one, zero)
            } else {
                self.ite(same, zero, x)
            });
        }
        // (x % y) % y = x % y
        if !wants_quotient && self.matching(x, op).is_some_and(|[_, divisor]| divisor == y) {
            return Some(x);
        }
        // (0 ∘ x) / (0 ∘ y) = 0 ∘ (x / y), unless y = 0
        let zeros = self.leading_zeros(x).min(self.leading_zeros(y));
        (zeros > 0).then(|| {
            let narrow = [x, y].map(|word| self.extract(word, width - 1 - zeros, 0));
            let result = self.build(op, &narrow);
            let result = self.build(Op::ZeroExtend(zeros), &[result]);
            self.unless_by_zero(op, y, result)
        })
    }

    fn unless_by_zero(&mut self, op: Op, divisor: Term, result: Term) -> Term {
        if op == Op::BvUrem {
            return result;
        }
        let (by_zero, ones) = (self.equals_zero(divisor), self.ones(self.width(divisor)));
        self.ite(by_zero, ones, result)
    }
}
