//! The rewriter: constructors that keep terms in one canonical form. One file holds each family
//! of rules, with the equation above each rule.
//!
//! # The canonical form
//!
//! - Only these operators remain: `not`, `and`, `xor`, `=` (never on `Bool`), `ite`; `bvnot`,
//!   `bvand`, `bvxor`, `bvadd`, `bvsub`, `bvmul`, `bvudiv`, `bvurem`, the three shifts, `bvult`,
//!   `bvslt`, `concat`, `extract`, `sign_extend`; `select`, `store`, constant arrays; real `+`,
//!   `*` by a constant, `<=`; functions and functors. This holds even with the rules off.
//! - A commutative operator has a constant first, and otherwise the older operand.
//! - Each small polynomial has one term: the first that was built for it, unless cancellation
//!   makes it shorter. So sums keep the sharing that their author gave them.
//! - Moving bits by a constant distance, by any operator, is a flat concatenation of extracts.
//! - An operation on words of one bit is Boolean, under `ite(b, #b1, #b0)`.

mod arithmetic;
mod arrays;
mod bitwise;
mod boolean;
mod comparison;
mod decision_trees;
mod derived;
mod equality;
mod ite;
mod polynomial;
mod shifts;
mod slices;

use backsolve_budget::{Meter, Stop};
use backsolve_term::{Bits, Op, Operands, Term, TermMap, Terms, Value, operate};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Rules call constructors, which call rules. Past this depth, or this many calls for one term,
/// terms are built as they stand, so neither the stack nor the work follows the input's depth.
const MAX_DEPTH: u32 = 48;
const MAX_CALLS: u32 = 4096;

/// What rewriting has learned about the terms of one arena.
#[derive(Clone, Debug, Default)]
pub struct Rewriter {
    rules_off: bool,
    canonical: TermMap<Term>,
    equalities: FxHashMap<(Term, Term), Term>,
    polynomials: arithmetic::Polynomials,
    stores: arrays::Stores,
    decision_trees: decision_trees::DecisionTrees,
}

impl Rewriter {
    /// A rewriter that only spells out derived operators and folds constants.
    pub fn without_rules() -> Rewriter {
        Rewriter { rules_off: true, ..Rewriter::default() }
    }

    /// The constructors, on the arena that this rewriter always works on.
    pub fn on<'a>(&'a mut self, terms: &'a mut Terms) -> Builder<'a> {
        Builder { terms, memory: self, depth: 0, calls: 0 }
    }
}

/// Builds canonical terms from canonical operands.
#[derive(Debug)]
pub struct Builder<'a> {
    /// The arena.
    pub terms: &'a mut Terms,
    memory: &'a mut Rewriter,
    depth: u32,
    calls: u32,
}

impl Builder<'_> {
    /// The canonical form of any term without floats.
    pub fn rewrite(&mut self, term: Term, meter: &mut Meter) -> Result<Term, Stop> {
        let mut canonical = std::mem::take(&mut self.memory.canonical);
        let result = self.transform(term, &mut canonical, meter, |builder, term, operands| {
            if operands.is_empty() { term } else { builder.rewrite_step(term, operands) }
        });
        self.memory.canonical = canonical;
        result
    }

    /// Maps `root` bottom-up: `step` gets each term that `done` lacks, with its mapped operands.
    pub fn transform(
        &mut self,
        root: Term,
        done: &mut TermMap<Term>,
        meter: &mut Meter,
        mut step: impl FnMut(&mut Self, Term, &[Term]) -> Term,
    ) -> Result<Term, Stop> {
        let mut stack: SmallVec<[Term; 32]> = smallvec::smallvec![root];
        while let Some(&term) = stack.last() {
            if done.contains(term) {
                stack.pop();
                continue;
            }
            let operands = self.terms.operands(term);
            match operands.iter().map(|&old| done.get(old).copied()).collect::<Option<Operands>>() {
                None => stack.extend(operands.iter().rev().copied().filter(|&t| !done.contains(t))),
                Some(operands) => {
                    done.insert(term, step(self, term, &operands));
                    meter.spend(8 + std::mem::take(&mut self.calls) as usize)?;
                }
            }
        }
        Ok(done[root])
    }

    /// A canonical term with other canonical operands.
    pub fn rebuild(&mut self, term: Term, operands: &[Term]) -> Term {
        if operands == self.terms.operands(term) {
            term
        } else {
            self.build(self.op(term), operands)
        }
    }

    /// The canonical form of an operator on canonical operands.
    pub fn build(&mut self, op: Op, operands: &[Term]) -> Term {
        if self.depth == 0 {
            self.calls = 0;
        }
        if let Some(constant) = self.fold_constants(op, operands) {
            return constant;
        }
        if let Some(spelled_out) = self.spell_out(op, operands) {
            return spelled_out;
        }
        let mut operands = Operands::from_slice(operands);
        if is_commutative(op) {
            operands.sort_unstable_by_key(|&term| (!self.is_constant(term), term));
        }
        if self.memory.rules_off || self.depth >= MAX_DEPTH || self.calls >= MAX_CALLS {
            return self.terms.make(op, &operands);
        }
        self.calls += 1;
        self.depth += 1;
        let rewritten = self.apply_rules(op, &operands);
        self.depth -= 1;
        rewritten.unwrap_or_else(|| self.terms.make(op, &operands))
    }

    fn apply_rules(&mut self, op: Op, operands: &[Term]) -> Option<Term> {
        if let Some(lifted) = self.lift_constant_choice(op, operands) {
            return Some(lifted);
        }
        match (op, operands) {
            (Op::Not, &[a]) => self.rewrite_not(a),
            (Op::And, _) => self.rewrite_and(operands),
            (Op::Xor, &[a, b]) => self.rewrite_xor(a, b),
            (Op::Ite, &[c, t, e]) => self.rewrite_ite(c, t, e),
            (Op::Eq, &[a, b]) => Some(self.rewrite_equality(a, b)),
            (Op::BvNot, &[x]) => self.rewrite_complement(x),
            (Op::BvAnd | Op::BvXor, &[x, y]) => self.rewrite_bitwise(op, x, y),
            (Op::BvAdd | Op::BvSub | Op::BvMul, &[x, y]) => Some(self.rewrite_ring(op, x, y)),
            (Op::BvUdiv | Op::BvUrem, &[x, y]) => self.rewrite_division(op, x, y),
            (Op::BvShl | Op::BvLshr | Op::BvAshr, &[x, by]) => self.rewrite_shift(op, x, by),
            (Op::BvUlt | Op::BvSlt, &[x, y]) => self.rewrite_less(op, x, y),
            (Op::Concat, _) => self.rewrite_concat(operands),
            (Op::Extract { high, low }, &[x]) => self.rewrite_extract(x, high, low),
            (Op::SignExtend(by), &[x]) => self.rewrite_sign_extend(x, by),
            (Op::Select, &[array, index]) => self.rewrite_select(array, index),
            (Op::Store, &[array, index, element]) => self.rewrite_store(array, index, element),
            (Op::RealLe, &[x, y]) => (x == y).then_some(Term::TRUE),
            _ => None,
        }
    }

    fn fold_constants(&mut self, op: Op, operands: &[Term]) -> Option<Term> {
        if matches!(op, Op::Apply(_) | Op::ConstArray(_) | Op::Construct(_)) {
            return None;
        }
        let values: Option<SmallVec<[&Value; 4]>> =
            operands.iter().map(|&operand| self.terms.value(operand)).collect();
        let value = operate(self.terms, op, &values?);
        Some(self.terms.constant(value))
    }

    fn op(&self, term: Term) -> Op {
        self.terms.op(term)
    }

    fn width(&self, term: Term) -> u32 {
        self.terms.width(term)
    }

    fn is_constant(&self, term: Term) -> bool {
        matches!(self.op(term), Op::Const)
    }

    fn bits(&self, term: Term) -> Option<Bits> {
        self.terms.bits(term).cloned()
    }

    fn is_zero(&self, term: Term) -> bool {
        self.terms.bits(term).is_some_and(Bits::is_zero)
    }

    fn is_ones(&self, term: Term) -> bool {
        self.terms.bits(term).is_some_and(Bits::is_ones)
    }

    fn matching<const N: usize>(&self, term: Term, op: Op) -> Option<[Term; N]> {
        self.terms.matching(term, op)
    }

    /// The constant `value` modulo `2^width`.
    pub fn word(&mut self, width: u32, value: u64) -> Term {
        self.terms.constant(Bits::new(width, value))
    }

    /// The constant with every bit set.
    pub fn ones(&mut self, width: u32) -> Term {
        self.terms.constant(Bits::ones(width))
    }

    /// `¬a`.
    pub fn not(&mut self, a: Term) -> Term {
        self.build(Op::Not, &[a])
    }

    /// The conjunction of any number of formulas.
    pub fn and(&mut self, all: &[Term]) -> Term {
        if let &[only] = all { only } else { self.build(Op::And, all) }
    }

    /// The disjunction of any number of formulas.
    pub fn or(&mut self, any: &[Term]) -> Term {
        let negated: Operands = any.iter().map(|&formula| self.not(formula)).collect();
        let none = self.and(&negated);
        self.not(none)
    }

    /// `a = b`.
    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        self.build(Op::Eq, &[a, b])
    }

    /// `a ≠ b`.
    pub fn unequal(&mut self, a: Term, b: Term) -> Term {
        let equal = self.equal(a, b);
        self.not(equal)
    }

    /// If, then, else.
    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.build(Op::Ite, &[condition, then, otherwise])
    }

    /// `~x`.
    pub fn complement(&mut self, x: Term) -> Term {
        self.build(Op::BvNot, &[x])
    }

    /// The bits of `x` from `high` down to `low`.
    pub fn extract(&mut self, x: Term, high: u32, low: u32) -> Term {
        if high - low + 1 == self.width(x) {
            x
        } else {
            self.build(Op::Extract { high, low }, &[x])
        }
    }

    /// One or more words side by side, the most significant first.
    pub fn concat(&mut self, parts: &[Term]) -> Term {
        if let &[only] = parts { only } else { self.build(Op::Concat, parts) }
    }

    /// Whether one bit of `x` is set.
    pub fn bit(&mut self, x: Term, position: u32) -> Term {
        let (bit, one) = (self.extract(x, position, position), self.word(1, 1));
        self.equal(one, bit)
    }

    /// Whether the most significant bit of `x` is set.
    pub fn sign(&mut self, x: Term) -> Term {
        self.bit(x, self.width(x) - 1)
    }

    /// A formula as a word of one bit.
    pub fn as_word(&mut self, formula: Term) -> Term {
        let (one, zero) = (self.word(1, 1), self.word(1, 0));
        self.ite(formula, one, zero)
    }

    /// `x = 0`.
    pub fn equals_zero(&mut self, x: Term) -> Term {
        let zero = self.word(self.width(x), 0);
        self.equal(zero, x)
    }
}

fn is_commutative(op: Op) -> bool {
    use Op::*;
    matches!(op, And | Xor | Eq | BvAnd | BvXor | BvAdd | BvMul | RealMul)
}
