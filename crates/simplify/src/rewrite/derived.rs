//! Operators that the canonical form spells out in others.

use backsolve_term::{Bits, Op, Operands, RBig, Sort, Term};

use super::Builder;

impl Builder<'_> {
    pub(super) fn spell_out(&mut self, op: Op, operands: &[Term]) -> Option<Term> {
        use Op::*;
        Some(match (op, operands) {
            (Or, _) => self.or(operands),
            (Implies, &[a, b]) => {
                let not_a = self.not(a);
                self.or(&[not_a, b])
            }
            (Eq, &[a, b]) if self.terms.sort(a) == Sort::Bool => self.negation_of(Xor, a, b),
            (Distinct, _) => self.distinct(operands),

            (BvOr, &[x, y]) => self.complement_of(BvNor, x, y),
            (BvNor, &[x, y]) => {
                let complements = [self.complement(x), self.complement(y)];
                self.build(BvAnd, &complements)
            }
            (BvNand, &[x, y]) => self.complement_of(BvAnd, x, y),
            (BvXnor, &[x, y]) => self.complement_of(BvXor, x, y),
            (BvComp, &[x, y]) => {
                let equal = self.equal(x, y);
                self.as_word(equal)
            }

            (BvNeg, &[x]) => {
                let zero = self.word(self.width(x), 0);
                self.build(BvSub, &[zero, x])
            }
            (BvSdiv | BvSrem | BvSmod, &[x, y]) => self.signed_division(op, x, y),

            (BvUgt, &[x, y]) => self.build(BvUlt, &[y, x]),
            (BvSgt, &[x, y]) => self.build(BvSlt, &[y, x]),
            (BvUle, &[x, y]) => self.negation_of(BvUlt, y, x),
            (BvSle, &[x, y]) => self.negation_of(BvSlt, y, x),
            (BvUge, &[x, y]) => self.negation_of(BvUlt, x, y),
            (BvSge, &[x, y]) => self.negation_of(BvSlt, x, y),

            (BvNegO, &[x]) => {
                let least = self.terms.constant(Bits::min_signed(self.width(x)));
                self.equal(least, x)
            }
            (BvUaddO | BvUsubO | BvUmulO | BvSaddO | BvSsubO | BvSmulO | BvSdivO, &[x, y]) => {
                self.overflows(op, x, y)
            }

            (ZeroExtend(0) | SignExtend(0), &[x]) => x,
            (ZeroExtend(by), &[x]) => {
                let zeros = self.word(by, 0);
                self.concat(&[zeros, x])
            }
            (Repeat(times), &[x]) if self.width(x) == 1 => self.build(SignExtend(times - 1), &[x]),
            (Repeat(times), &[x]) => self.concat(&vec![x; times as usize]),
            (RotateLeft(by), &[x]) => self.rotate_left(x, by),
            (RotateRight(by), &[x]) => self.rotate_left(x, self.width(x) - by % self.width(x)),

            (RealNeg, &[x]) => self.scale(RBig::NEG_ONE, x),
            (RealSub, &[x, y]) => {
                let negated = self.scale(RBig::NEG_ONE, y);
                self.build(RealAdd, &[x, negated])
            }
            (RealDiv, &[x, y]) => {
                let divisor = self.terms.value(y)?.as_real();
                self.scale((!divisor.is_zero()).then(|| RBig::ONE / divisor)?, x)
            }
            (RealGe, &[x, y]) => self.build(RealLe, &[y, x]),
            (RealLt, &[x, y]) => self.negation_of(RealLe, y, x),
            (RealGt, &[x, y]) => self.negation_of(RealLe, x, y),
            _ => return None,
        })
    }

    fn negation_of(&mut self, op: Op, a: Term, b: Term) -> Term {
        let formula = self.build(op, &[a, b]);
        self.not(formula)
    }

    fn complement_of(&mut self, op: Op, x: Term, y: Term) -> Term {
        let word = self.build(op, &[x, y]);
        self.complement(word)
    }

    fn scale(&mut self, factor: RBig, x: Term) -> Term {
        let factor = self.terms.constant(factor);
        self.build(Op::RealMul, &[factor, x])
    }

    fn distinct(&mut self, all: &[Term]) -> Term {
        let value_bits = match self.terms.sort(all[0]) {
            Sort::Bool => 1,
            Sort::BitVec(width) => width,
            _ => u32::MAX,
        };
        if all.len().next_power_of_two().ilog2() > value_bits {
            return Term::FALSE;
        }
        let mut pairs = Operands::new();
        for (position, &a) in all.iter().enumerate() {
            pairs.extend(all[..position].iter().map(|&b| self.unequal(a, b)));
        }
        self.and(&pairs)
    }

    fn rotate_left(&mut self, x: Term, by: u32) -> Term {
        let width = self.width(x);
        let cut = width - by % width;
        if cut == width {
            return x;
        }
        let parts = [self.extract(x, cut - 1, 0), self.extract(x, width - 1, cut)];
        self.concat(&parts)
    }

    fn negated_if(&mut self, condition: Term, x: Term) -> Term {
        let negated = self.build(Op::BvNeg, &[x]);
        self.ite(condition, negated, x)
    }

    /// One unsigned division of the magnitudes, with the sign put back.
    fn signed_division(&mut self, op: Op, x: Term, y: Term) -> Term {
        let (x_negative, y_negative) = (self.sign(x), self.sign(y));
        let signs_differ = self.build(Op::Xor, &[x_negative, y_negative]);
        let magnitudes = [self.negated_if(x_negative, x), self.negated_if(y_negative, y)];
        if op == Op::BvSdiv {
            let quotient = self.build(Op::BvUdiv, &magnitudes);
            return self.negated_if(signs_differ, quotient);
        }
        let magnitude = self.build(Op::BvUrem, &magnitudes);
        let remainder = self.negated_if(x_negative, magnitude);
        if op == Op::BvSrem {
            return remainder;
        }
        let exact = self.equals_zero(magnitude);
        let inexact = self.not(exact);
        let wrong_sign = self.and(&[signs_differ, inexact]);
        let corrected = self.build(Op::BvAdd, &[remainder, y]);
        self.ite(wrong_sign, corrected, remainder)
    }

    fn overflows(&mut self, op: Op, x: Term, y: Term) -> Term {
        let width = self.width(x);
        match op {
            Op::BvUsubO => self.build(Op::BvUlt, &[x, y]),
            Op::BvUaddO => {
                let room = self.complement(x);
                self.build(Op::BvUlt, &[room, y])
            }
            Op::BvSaddO | Op::BvSsubO => {
                let adding = op == Op::BvSaddO;
                let result = self.build(if adding { Op::BvAdd } else { Op::BvSub }, &[x, y]);
                let [x, y, result] = [x, y, result].map(|word| self.sign(word));
                let same_direction = self.build(if adding { Op::Eq } else { Op::Xor }, &[x, y]);
                let sign_changed = self.build(Op::Xor, &[x, result]);
                self.and(&[same_direction, sign_changed])
            }
            Op::BvSdivO => {
                let minus_one = self.ones(width);
                let both = [self.build(Op::BvNegO, &[x]), self.equal(minus_one, y)];
                self.and(&both)
            }
            Op::BvUmulO => {
                let wide = [x, y].map(|word| self.build(Op::ZeroExtend(1), &[word]));
                let product = self.build(Op::BvMul, &wide);
                let ways = [self.sign(product), self.top_bits_reach(x, y, width)];
                self.or(&ways)
            }
            _ => {
                let wide = [x, y].map(|word| self.build(Op::SignExtend(1), &[word]));
                let product = self.build(Op::BvMul, &wide);
                let top = [self.bit(product, width), self.bit(product, width - 1)];
                let [x, y] = [x, y].map(|word| self.without_sign(word));
                let ways = [self.build(Op::Xor, &top), self.top_bits_reach(x, y, width - 1)];
                self.or(&ways)
            }
        }
    }

    /// `x` if it is not negative, else `~x`.
    fn without_sign(&mut self, x: Term) -> Term {
        let (negative, complement) = (self.sign(x), self.complement(x));
        self.ite(negative, complement, x)
    }

    /// Whether `x` and `y`, both below `2^limit`, have set bits whose positions add up to `limit`
    /// or more. If not, a multiplier that is only one bit wider decides overflow.
    fn top_bits_reach(&mut self, x: Term, y: Term, limit: u32) -> Term {
        let mut y_is_high = Term::FALSE;
        let mut ways = Operands::new();
        for position in 1..limit {
            let (x_bit, y_bit) = (self.bit(x, position), self.bit(y, limit - position));
            y_is_high = self.or(&[y_is_high, y_bit]);
            ways.push(self.and(&[x_bit, y_is_high]));
        }
        self.or(&ways)
    }
}
