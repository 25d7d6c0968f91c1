//! Removal of unconstrained terms (Brummayer and Bruttomesso). If a variable has one reader, and
//! can give that reader any value, the reader becomes a new variable; and so on upwards.

use backsolve_budget::{Meter, Stop};
use backsolve_term::{Bits, Op, Sort, Term, TermMap, TermSet};

use crate::{Builder, Definitions, conjuncts};

pub(crate) fn remove(
    builder: &mut Builder,
    facts: &[Term],
    meter: &mut Meter,
) -> Result<(Vec<Term>, Definitions), Stop> {
    let order = builder.terms.post_order(facts);
    let (mut read, mut shared) = (TermSet::default(), TermSet::default());
    for &term in order.iter().flat_map(|&term| builder.terms.operands(term)).chain(facts) {
        if !read.insert(term) {
            shared.insert(term);
        }
    }

    // Rewriting could lay a variable bare or copy it, so only original variables and those made
    // here count, and only while their one reader is still to come.
    let mut loose = TermSet::default();
    let mut definitions = Definitions::default();
    let mut done = TermMap::default();
    let mut step = |builder: &mut Builder, term: Term, operands: &[Term]| {
        let originals = builder.terms.operands(term);
        let free: Vec<bool> = originals.iter().map(|&operand| loose.contains(operand)).collect();
        let mut removal = Removal { builder, term, operands, free, definitions: &mut definitions };
        let replacement = removal.replacement();
        let is_variable = builder.terms.op(replacement.unwrap_or(term)) == Op::Var;
        if is_variable && !shared.contains(term) {
            loose.insert(term);
        }
        replacement.unwrap_or_else(|| builder.rebuild(term, operands))
    };
    let facts: Result<Vec<Term>, Stop> =
        facts.iter().map(|&fact| builder.transform(fact, &mut done, meter, &mut step)).collect();
    Ok((conjuncts(builder.terms, &facts?), definitions))
}

/// One term under examination, with its operands as they are now.
struct Removal<'a, 'b> {
    builder: &'a mut Builder<'b>,
    term: Term,
    operands: &'a [Term],
    /// Which operands are variables that nothing else reads.
    free: Vec<bool>,
    definitions: &'a mut Definitions,
}

impl Removal<'_, '_> {
    fn define(&mut self, variable: Term, definition: Term) {
        self.definitions.0.insert(variable, definition);
    }

    fn define_as(&mut self, variable: Term, op: Op, operands: &[Term]) {
        let definition = self.builder.terms.make(op, operands);
        self.define(variable, definition);
    }

    fn word_like(&mut self, other: Term, value: fn(u32) -> Bits) -> Term {
        self.builder.terms.constant(value(self.builder.terms.width(other)))
    }

    /// What stands for the term, if its free operands can be defined to make that so.
    fn replacement(&mut self) -> Option<Term> {
        let position = self.free.iter().position(|&free| free)?;
        let all_free = self.free.iter().all(|&free| free);
        let (op, x) = (self.builder.terms.op(self.term), self.operands[position]);
        let other = self.operands[self.operands.len() - 1 - position];
        let is_word = matches!(self.builder.terms.sort(x), Sort::BitVec(_));
        let result = self.builder.terms.variable("@free", self.builder.terms.sort(self.term));
        match (op, self.operands) {
            (Op::Not | Op::BvNot, _) => self.define_as(x, op, &[result]),
            (Op::Xor | Op::BvXor, _) => self.define_as(x, op, &[result, other]),
            (Op::BvAdd, _) => self.define_as(x, Op::BvSub, &[result, other]),
            (Op::BvSub, _) if position == 0 => self.define_as(x, Op::BvAdd, &[result, other]),
            (Op::BvSub, _) => self.define_as(x, Op::BvSub, &[other, result]),
            (Op::And, all) if all_free => all.iter().for_each(|&each| self.define(each, result)),
            (Op::BvAnd | Op::BvMul | Op::BvUdiv | Op::BvUrem, &[x, y])
            | (Op::BvShl | Op::BvLshr | Op::BvAshr, &[x, y])
                if all_free =>
            {
                let neutral = match op {
                    Op::BvAnd => Bits::ones,
                    Op::BvMul | Op::BvUdiv => Bits::one,
                    _ => Bits::zero,
                };
                let neutral = self.word_like(y, neutral);
                self.define(x, result);
                self.define(y, neutral);
            }
            (Op::BvMul, _) => {
                let inverse = self.builder.terms.bits(other)?.inverse()?;
                let inverse = self.builder.terms.constant(inverse);
                self.define_as(x, op, &[inverse, result]);
            }
            (Op::Eq, _) if is_word => {
                let different = self.builder.terms.make(Op::BvNot, &[other]);
                self.define_as(x, Op::Ite, &[result, other, different]);
            }
            (Op::BvUlt | Op::BvSlt, _) => return Some(self.comparison(op, position, result)),
            (Op::Ite, &[condition, then, otherwise]) => match self.free[..] {
                [_, true, true] => {
                    [then, otherwise].into_iter().for_each(|v| self.define(v, result))
                }
                [true, then_is_free, otherwise_is_free] if then_is_free || otherwise_is_free => {
                    self.define(condition, Term::from(then_is_free));
                    self.define(if then_is_free { then } else { otherwise }, result);
                }
                _ => return None,
            },
            (Op::Concat, parts) if all_free => {
                let mut low = 0;
                for &part in parts.iter().rev() {
                    let high = low + self.builder.terms.width(part) - 1;
                    self.define_as(part, Op::Extract { high, low }, &[result]);
                    low = high + 1;
                }
            }
            (Op::Extract { high, low }, _) => {
                let spare = self.builder.terms.width(x) - (high - low + 1);
                let widened = self.builder.terms.make(Op::ZeroExtend(spare), &[result]);
                self.define_as(x, Op::RotateLeft(low), &[widened]);
            }
            (Op::Select, _) if position == 0 => {
                let Sort::Array(sort) = self.builder.terms.sort(x) else { return None };
                self.define_as(x, Op::ConstArray(sort), &[result]);
            }
            (Op::Store, &[array, index, element]) if self.free[0] && self.free[2] => {
                self.define(array, result);
                self.define_as(element, Op::Select, &[result, index]);
            }
            _ => return None,
        }
        Some(result)
    }

    /// `x < t` can always be made false, and true unless `t` is the least word; and the mirror.
    fn comparison(&mut self, op: Op, position: usize, wanted: Term) -> Term {
        let (x, other) = (self.operands[position], self.operands[1 - position]);
        let least = self.word_like(x, if op == Op::BvSlt { Bits::min_signed } else { Bits::zero });
        let greatest = self.builder.complement(least);
        let (yes, no) = if position == 0 { (least, greatest) } else { (greatest, least) };
        self.define_as(x, Op::Ite, &[wanted, yes, no]);
        if self.free[1 - position] {
            self.define(other, no);
            return wanted;
        }
        if self.builder.terms.bits(other).is_some() && other != yes {
            return wanted;
        }
        let possible = self.builder.unequal(other, yes);
        self.builder.and(&[wanted, possible])
    }
}
