//! Sums, differences and products. Each is known by its polynomial, which makes every rule of
//! association, commutation, distribution and cancellation one table lookup.

use std::sync::Arc;

use backsolve_term::{Bits, Op, Term, TermMap};
use rustc_hash::FxHashMap;

use super::Builder;
use super::polynomial::Polynomial;

/// A longer polynomial is not built afresh, whatever cancelled: that would lose more sharing.
const MAX_REBUILT_SUMMANDS: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Polynomials {
    of_term: TermMap<Arc<Polynomial>>,
    representatives: FxHashMap<Arc<Polynomial>, Term>,
}

impl Builder<'_> {
    pub(super) fn polynomial(&self, x: Term) -> Arc<Polynomial> {
        let (plain, complemented) = self.strip_complement(x);
        let polynomial = match self.memory.polynomials.of_term.get(plain) {
            Some(polynomial) => polynomial.clone(),
            None => Arc::new(self.opaque(plain)),
        };
        if !complemented {
            return polynomial;
        }
        // ~x = -x - 1
        let mut negated = polynomial.negated();
        negated.constant = !&polynomial.constant;
        Arc::new(negated)
    }

    fn opaque(&self, x: Term) -> Polynomial {
        self.bits(x).map_or_else(|| Polynomial::unknown(x, self.width(x)), Polynomial::constant)
    }

    pub(super) fn rewrite_ring(&mut self, op: Op, x: Term, y: Term) -> Term {
        if self.width(x) == 1 {
            return self.build(if op == Op::BvMul { Op::BvAnd } else { Op::BvXor }, &[x, y]);
        }
        if op == Op::BvMul
            && let Some(product) =
                self.without_multiplier(x, y).or_else(|| self.without_multiplier(y, x))
        {
            return product;
        }
        self.ring(op, x, y, true)
    }

    fn without_multiplier(&mut self, x: Term, y: Term) -> Option<Term> {
        // (1 << n) * y = y << n
        if let Some(power) = self.exponent_of_two(x) {
            return Some(self.build(Op::BvShl, &[y, power]));
        }
        // (c ? k : 0) * y = c ? k * y : 0
        let [condition, then, otherwise] = self.constant_choice(x)?;
        (self.is_zero(then) || self.is_zero(otherwise)).then(|| {
            let [then, otherwise] = [then, otherwise].map(|k| self.build(Op::BvMul, &[k, y]));
            self.ite(condition, then, otherwise)
        })
    }

    fn ring(&mut self, op: Op, x: Term, y: Term, may_rebuild: bool) -> Term {
        let combine = |p: &Polynomial, q: &Polynomial| match op {
            Op::BvAdd => p.plus(q),
            Op::BvSub => p.plus(&q.negated()),
            _ => p.times(q),
        };
        let (p, q) = (self.polynomial(x), self.polynomial(y));
        let (result, rebuild) = match combine(&p, &q) {
            Some(result) => {
                let rebuild = may_rebuild && is_shorter(op, &p, &q, &result);
                (result, rebuild)
            }
            None => (combine(&self.opaque(x), &self.opaque(y)).expect("two summands"), false),
        };
        if result.summands.is_empty() {
            return self.terms.constant(result.constant);
        }
        if let Some((unknown, coefficient)) = result.as_linear() {
            if coefficient.is_one() && result.constant.is_zero() {
                return unknown;
            }
            if coefficient.is_ones() && result.constant.is_ones() {
                return self.complement(unknown);
            }
        }
        if let Some(&known) = self.memory.polynomials.representatives.get(&result) {
            return known;
        }
        let term = if rebuild { self.spell_polynomial(&result) } else { self.as_written(op, x, y) };
        self.remember(term, result);
        term
    }

    fn remember(&mut self, term: Term, polynomial: Polynomial) {
        let is_arithmetic = matches!(self.op(term), Op::BvAdd | Op::BvSub | Op::BvMul | Op::Concat);
        let Polynomials { of_term, representatives } = &mut self.memory.polynomials;
        let polynomial = Arc::new(polynomial);
        if is_arithmetic && !polynomial.mentions(term) {
            of_term.get_or_insert_with(term, || polynomial.clone());
        }
        representatives.insert(polynomial, term);
    }

    /// The operation with only the rules that never add an adder.
    fn as_written(&mut self, op: Op, x: Term, y: Term) -> Term {
        let swap = op != Op::BvSub && (!self.is_constant(y), y) < (!self.is_constant(x), x);
        let (x, y) = if swap { (y, x) } else { (x, y) };
        let rewritten = match op {
            Op::BvAdd => self.shorter_sum(x, y),
            // x - k = -k + x
            Op::BvSub => self.bits(y).map(|k| {
                let negated = self.terms.constant(-&k);
                self.as_written(Op::BvAdd, negated, x)
            }),
            _ => self.shorter_product(x, y),
        };
        rewritten.unwrap_or_else(|| self.terms.make(op, &[x, y]))
    }

    fn shorter_sum(&mut self, x: Term, y: Term) -> Option<Term> {
        if self.is_zero(x) {
            return Some(y);
        }
        // x + y = x | y, where no carry can arise
        if self.are_disjoint(x, y) {
            return Some(self.build(Op::BvOr, &[x, y]));
        }
        // x + (0 - y) = x - y
        for (x, y) in [(x, y), (y, x)] {
            if let Some([zero, y]) = self.matching(y, Op::BvSub)
                && self.is_zero(zero)
            {
                return Some(self.terms.make(Op::BvSub, &[x, y]));
            }
        }
        self.join_constants(Op::BvAdd, x, y)
    }

    fn shorter_product(&mut self, x: Term, y: Term) -> Option<Term> {
        let factor = self.bits(x)?;
        match factor.exact_log2() {
            Some(0) => Some(y),
            Some(power) => Some(self.shift_up(y, power)),
            // -1 * y = 0 - y
            None => factor.is_ones().then(|| {
                let zero = self.word(factor.width(), 0);
                self.terms.make(Op::BvSub, &[zero, y])
            }),
        }
    }

    /// A term for a polynomial: what is added, then what is subtracted, then the constant.
    pub(super) fn spell_polynomial(&mut self, polynomial: &Polynomial) -> Term {
        let mut sum = self.word(polynomial.constant.width(), 0);
        for op in [Op::BvAdd, Op::BvSub] {
            for (monomial, coefficient) in &polynomial.summands {
                if is_negative(coefficient) != (op == Op::BvSub) {
                    continue;
                }
                let magnitude = if op == Op::BvSub { -coefficient } else { coefficient.clone() };
                let magnitude = self.terms.constant(magnitude);
                let factors = monomial.iter().copied().chain([magnitude]);
                let product = factors.reduce(|a, b| self.ring(Op::BvMul, a, b, false));
                sum = self.ring(op, sum, product.expect("a factor"), false);
            }
        }
        let constant = self.terms.constant(polynomial.constant.clone());
        self.ring(Op::BvAdd, constant, sum, false)
    }
}

/// Whether subtracting takes fewer rows of a multiplier than adding.
pub(super) fn is_negative(coefficient: &Bits) -> bool {
    (-coefficient).count_ones() < coefficient.count_ones()
}

/// Whether a polynomial is cheap to build afresh, next to the operands `p` and `q` that gave it.
pub(super) fn is_cheap(result: &Polynomial, p: &Polynomial, q: &Polynomial) -> bool {
    result.summands.len() <= MAX_REBUILT_SUMMANDS
        && (result.products() <= 1 || result.products() + 1 < p.products() + q.products())
        && result.products() <= 2
}

/// Whether `result = p op q` is better built afresh than from its operands.
fn is_shorter(op: Op, p: &Polynomial, q: &Polynomial, result: &Polynomial) -> bool {
    let length = result.summands.len();
    if op == Op::BvMul {
        // k1 * (k2 * x + k3) = (k1 * k2) * x + k1 * k3, unless either factor is mere wiring.
        let (factor, other) = if p.summands.is_empty() { (p, q) } else { (q, p) };
        let is_multiplier = |coefficient: &Bits| coefficient.count_ones() > 1;
        return factor.summands.is_empty()
            && is_multiplier(&factor.constant)
            && other.as_linear().is_some_and(|(_, coefficient)| is_multiplier(coefficient));
    }
    let shared = p.shared_monomials(q);
    let cancelled = length + shared < p.summands.len() + q.summands.len();
    let merged = shared > 0 && length <= 2;
    let constants_met = length == 1 && !p.constant.is_zero() && !q.constant.is_zero();
    (cancelled || merged || constants_met) && is_cheap(result, p, q)
}
