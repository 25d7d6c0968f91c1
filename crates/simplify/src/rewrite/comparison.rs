//! `bvult` and `bvslt`, both written `<` here.

use backsolve_term::{Bits, Op, Term};

use super::Builder;

impl Builder<'_> {
    pub(super) fn rewrite_less(&mut self, op: Op, x: Term, y: Term) -> Option<Term> {
        // x < x = false
        if x == y {
            return Some(Term::FALSE);
        }
        // ~x < ~y  ⇔  y < x
        if let (Some([x]), Some([y])) = (self.matching(x, Op::BvNot), self.matching(y, Op::BvNot)) {
            return Some(self.build(op, &[y, x]));
        }
        if self.width(x) == 1 {
            let (clear, set) = if op == Op::BvUlt { (x, y) } else { (y, x) };
            let both = [self.equals_zero(clear), self.bit(set, 0)];
            return Some(self.and(&both));
        }
        self.less_at_extreme(op, x, y)
            .or_else(|| self.less_by_top_bits(op, x, y))
            .or_else(|| self.less_by_low_bits(op, x, y))
            .or_else(|| self.less_when_extended(op, x, y))
            .or_else(|| self.less_by_one(op, x, y))
    }

    /// x < y + 1  ⇔  x ≤ y ∧ y ≠ max;  x - 1 < y  ⇔  x ≤ y ∧ x ≠ min
    fn less_by_one(&mut self, op: Op, x: Term, y: Term) -> Option<Term> {
        let width = self.width(x);
        let least = if op == Op::BvSlt { Bits::min_signed(width) } else { Bits::zero(width) };
        let before_step = |sum: Term, step: fn(&Bits) -> bool| {
            let [k, rest] = self.matching(sum, Op::BvAdd)?;
            step(self.terms.bits(k)?).then_some(rest)
        };
        let (x, y, stepped, wraps_at) = match before_step(y, Bits::is_one) {
            Some(y) => (x, y, y, !&least),
            None => before_step(x, Bits::is_ones).map(|x| (x, y, x, least))?,
        };
        let (greater, wraps_at) = (self.build(op, &[y, x]), self.terms.constant(wraps_at));
        let both = [self.not(greater), self.unequal(wraps_at, stepped)];
        Some(self.and(&both))
    }

    fn less_at_extreme(&mut self, op: Op, x: Term, y: Term) -> Option<Term> {
        let width = self.width(x);
        let (k, on_right) = self.bits(y).map(|k| (k, true)).or(self.bits(x).map(|k| (k, false)))?;
        // x <s 0 is the sign;  -1 <s y is its negation
        if op == Op::BvSlt && on_right && k.is_zero() {
            return Some(self.sign(x));
        }
        if op == Op::BvSlt && !on_right && k.is_ones() {
            let negative = self.sign(y);
            return Some(self.not(negative));
        }
        let least = if op == Op::BvSlt { Bits::min_signed(width) } else { Bits::zero(width) };
        let (extreme, other) = if on_right { (least, x) } else { (!&least, y) };
        // How many values of the other side make the comparison true.
        let count = if on_right { &k - &extreme } else { &extreme - &k };
        if count.is_zero() {
            // x < min = false;  max < y = false
            Some(Term::FALSE)
        } else if count.is_one() {
            // x < min + 1  ⇔  x = min
            let extreme = self.terms.constant(extreme);
            Some(self.equal(extreme, other))
        } else {
            // x < max  ⇔  x ≠ max
            count.is_ones().then(|| self.unequal(x, y))
        }
    }

    /// k1 ∘ x < k2 ∘ y  ⇔  k1 < k2 ∨ k1 = k2 ∧ x <u y;  z ∘ x < z ∘ y  ⇔  x <u y
    fn less_by_top_bits(&mut self, op: Op, x: Term, y: Term) -> Option<Term> {
        let (x_top, y_top) = (self.parts(&x)[0], self.parts(&y)[0]);
        if x_top != y_top && !(self.is_constant(x_top) && self.is_constant(y_top)) {
            return None;
        }
        let width = self.width(x);
        let rest = width - self.width(x_top).min(self.width(y_top));
        let tops = [x, y].map(|word| self.extract(word, width - 1, rest));
        if tops[0] != tops[1] {
            return Some(self.build(op, &tops));
        }
        let rests = [x, y].map(|word| self.extract(word, rest - 1, 0));
        Some(self.build(Op::BvUlt, &rests))
    }

    /// x ∘ z < y ∘ z  ⇔  x < y
    fn less_by_low_bits(&mut self, op: Op, x: Term, y: Term) -> Option<Term> {
        let bottom = *self.parts(&x).last()?;
        (Some(&bottom) == self.parts(&y).last()).then(|| {
            let (high, low) = (self.width(x) - 1, self.width(bottom));
            let rests = [x, y].map(|word| self.extract(word, high, low));
            self.build(op, &rests)
        })
    }

    /// sext(x) < sext(y)  ⇔  x < y, where a constant counts as extended
    fn less_when_extended(&mut self, op: Op, x: Term, y: Term) -> Option<Term> {
        let width = self.width(x);
        let copies_of_sign = |word| match (self.op(word), self.terms.bits(word)) {
            (Op::SignExtend(by), _) => Some(by),
            (_, Some(k)) => Some(k.leading_zeros().max((!k).leading_zeros()) - 1),
            _ => None,
        };
        let spare = copies_of_sign(x)?.min(copies_of_sign(y)?);
        (spare > 0).then(|| {
            let narrow = [x, y].map(|word| self.extract(word, width - 1 - spare, 0));
            self.build(op, &narrow)
        })
    }
}
