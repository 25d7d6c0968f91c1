//! Equality in every sort but `Bool`. A constant side comes first.

use backsolve_term::{Bits, Op, Operands, Sort, Term};

use super::Builder;
use super::arithmetic::{is_cheap, is_negative};
use super::polynomial::Polynomial;

impl Builder<'_> {
    /// Equalities are remembered, because their rules descend into shared trees of `ite`.
    pub(super) fn rewrite_equality(&mut self, x: Term, y: Term) -> Term {
        if x == y {
            return Term::TRUE;
        }
        let is_word = matches!(self.terms.sort(x), Sort::BitVec(_));
        if !is_word && self.op(x) != Op::Ite && self.op(y) != Op::Ite {
            return self.terms.make(Op::Eq, &[x, y]);
        }
        if let Some(&known) = self.memory.equalities.get(&(x, y)) {
            return known;
        }
        let rewritten = self
            .equal_to_choice(x, y)
            .or_else(|| self.equal_to_choice(y, x))
            .or_else(|| if is_word { self.equal_words(x, y) } else { None });
        let result = rewritten.unwrap_or_else(|| self.terms.make(Op::Eq, &[x, y]));
        self.memory.equalities.insert((x, y), result);
        result
    }

    /// x = (c ? t : e)  ⇔  c ? x = t : x = e, where that decides one of the two
    fn equal_to_choice(&mut self, x: Term, choice: Term) -> Option<Term> {
        let [condition, then, otherwise] = self.matching(choice, Op::Ite)?;
        let decides = |branch| branch == x || self.is_constant(branch) && self.is_constant(x);
        let is_all_choices = self.is_constant(x) && self.ends_in_constants(choice, 3);
        (decides(then) || decides(otherwise) || is_all_choices).then(|| {
            let (then, otherwise) = (self.equal(x, then), self.equal(x, otherwise));
            self.ite(condition, then, otherwise)
        })
    }

    /// Whether a tree of `ite` shows no leaf but constants, down to `depth`.
    fn ends_in_constants(&self, x: Term, depth: u32) -> bool {
        match self.matching(x, Op::Ite) {
            Some(_) if depth == 0 => true,
            Some([_, t, e]) => [t, e].iter().all(|&x| self.ends_in_constants(x, depth - 1)),
            None => self.is_constant(x),
        }
    }

    fn equal_words(&mut self, x: Term, y: Term) -> Option<Term> {
        // Of one bit, only `#b1 = y` is an atom.
        if self.width(x) == 1 {
            return (!self.is_ones(x)).then(|| {
                let (x, y) = (self.bit(x, 0), self.bit(y, 0));
                self.equal(x, y)
            });
        }
        let undone = match self.bits(x) {
            Some(constant) => self.equal_to_constant(&constant, y),
            None => self.equal_shapes(x, y),
        };
        undone.or_else(|| self.equal_parts(x, y)).or_else(|| self.equal_polynomials(x, y))
    }

    fn equal_to_constant(&mut self, k: &Bits, y: Term) -> Option<Term> {
        let operands = Operands::from_slice(self.terms.operands(y));
        let first = operands.first().and_then(|&first| self.bits(first));
        let (k, y) = match (self.op(y), &operands[..], first) {
            // k = ~y  ⇔  ~k = y, and likewise for other steps that can be undone
            (Op::BvNot, &[y], _) => (!k, y),
            (Op::BvXor, &[_, y], Some(first)) => (k ^ &first, y),
            (Op::BvAdd, &[_, y], Some(first)) => (k - &first, y),
            (Op::BvSub, &[_, y], Some(first)) => (&first - k, y),
            (Op::BvMul, &[_, y], Some(first)) => return Some(self.solve_linear(&first, y, k)),
            (Op::SignExtend(by), &[y], _) => match k.resize(self.width(y)) {
                narrow if narrow.sign_extend(by) == *k => (narrow, y),
                _ => return Some(Term::FALSE),
            },
            // 0 = x - y  ⇔  x = y
            (Op::BvXor | Op::BvSub, &[x, y], _) if k.is_zero() => return Some(self.equal(x, y)),
            // ~0 = x & y  ⇔  ~0 = x ∧ ~0 = y
            (Op::BvAnd, &[x, y], _) if k.is_ones() => {
                let ones = self.ones(k.width());
                let both = [self.equal(ones, x), self.equal(ones, y)];
                return Some(self.and(&both));
            }
            _ => return None,
        };
        let k = self.terms.constant(k);
        Some(self.equal(k, y))
    }

    /// `factor * x = k`, which fixes as many low bits of `x` as `factor` has above its zeros.
    fn solve_linear(&mut self, factor: &Bits, x: Term, k: &Bits) -> Term {
        let (zeros, top) = (factor.trailing_zeros(), k.width() - 1);
        if k.trailing_zeros() < zeros || factor.is_zero() {
            return Term::from(k.is_zero());
        }
        let inverse = factor.extract(top, zeros).inverse().expect("an odd word");
        let value = self.terms.constant(&k.extract(top, zeros) * &inverse);
        let low_bits = self.extract(x, top - zeros, 0);
        self.equal(value, low_bits)
    }

    fn equal_shapes(&mut self, x: Term, y: Term) -> Option<Term> {
        // x = x ^ z  ⇔  0 = z
        let cancelled = self.other_operand(Op::BvXor, x, y).or(self.other_operand(Op::BvXor, y, x));
        if let Some(z) = cancelled {
            return Some(self.equals_zero(z));
        }
        if self.op(x) != self.op(y) {
            return None;
        }
        let (x, y) = match (self.op(x), self.terms.operands(x), self.terms.operands(y)) {
            // f(x) = f(y)  ⇔  x = y, for one-to-one f
            (Op::BvNot | Op::SignExtend(_), &[x], &[y]) => (x, y),
            (op @ (Op::BvXor | Op::BvAdd), &[a, b], _) => {
                let without = |shared, rest| Some((rest, self.other_operand(op, y, shared)?));
                without(a, b).or(without(b, a))?
            }
            // (c ? t : e) = (c ? t : f)  ⇔  c ∨ e = f
            (Op::Ite, &[c, t, e], &[d, u, f]) if c == d && (t == u || e == f) => {
                let (then, otherwise) = (self.equal(t, u), self.equal(e, f));
                return Some(self.ite(c, then, otherwise));
            }
            _ => return None,
        };
        Some(self.equal(x, y))
    }

    /// x1 ∘ x2 = y1 ∘ y2  ⇔  x1 = y1 ∧ x2 = y2
    fn equal_parts(&mut self, x: Term, y: Term) -> Option<Term> {
        if !matches!(self.op(x), Op::Concat | Op::Const) || self.op(y) != Op::Concat {
            return None;
        }
        let cuts = self.placed_parts(&x).chain(self.placed_parts(&y)).map(|(_, low)| low).collect();
        let slices = self.paired_slices(x, y, cuts)?;
        let equalities: Operands = slices.into_iter().map(|[x, y]| self.equal(x, y)).collect();
        Some(self.and(&equalities))
    }

    /// x + z = y + z  ⇔  x = y
    fn equal_polynomials(&mut self, x: Term, y: Term) -> Option<Term> {
        let (p, q) = (self.polynomial(x), self.polynomial(y));
        if p.shared_monomials(&q) == 0 {
            return None;
        }
        let difference = p.plus(&q.negated())?;
        if difference.summands.is_empty() {
            return Some(Term::from(difference.constant.is_zero()));
        }
        if let Some((unknown, coefficient)) = difference.as_linear() {
            return Some(self.solve_linear(coefficient, unknown, &-&difference.constant));
        }
        let cancelled = p.summands.len() + q.summands.len() >= 2 * difference.summands.len();
        if !cancelled || !is_cheap(&difference, &p, &q) {
            return None;
        }
        let (moved, kept) = difference.summands.into_iter().partition(|(_, c)| is_negative(c));
        let left = Polynomial { constant: Bits::zero(self.width(x)), summands: kept };
        let right = Polynomial { constant: difference.constant, summands: moved }.negated();
        let (left, right) = (self.spell_polynomial(&left), self.spell_polynomial(&right));
        Some(self.equal(left, right))
    }
}
