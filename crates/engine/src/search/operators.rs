//! Refinement of operators that were left without a circuit. Under `incremental` the cheapest
//! ones that are violated get theirs. Under `auto` a multiplier or divider is first an
//! uninterpreted function, then gets cheap lemmas, and becomes a circuit only if those fail.

use std::collections::BTreeMap;

use backsolve_budget::Stop;
use backsolve_simplify::{Builder, Rewriter};
use backsolve_term::{Bits, Op, Term, Value};

use super::inspection::Inspection;
use super::policy::circuit_size;
use super::reads::congruence;
use crate::Flatten;

/// An operator gets its circuit once the rounds in which it was wrong have cost one conflict for
/// this many of the circuit's gates, or after so many rounds.
const GATES_PER_CONFLICT: u64 = 3;
const MAX_ROUNDS: u64 = 12;
/// What a round counts for, however easy it was.
const CONFLICTS_PER_ROUND: u64 = 100;

impl Inspection<'_, '_> {
    pub fn check_operators(&mut self) -> Result<(), Stop> {
        let terms = &*self.job.terms;
        let mut violated = self.operators.clone();
        violated.retain(|&leaf| {
            self.candidate.meaning(terms, leaf) != *self.candidate.value(terms, leaf)
        });
        if self.precisions.policy == Flatten::Incremental {
            // One at a time would take a round for each; a factor of two makes no difference.
            let cheapest =
                violated.iter().map(|&leaf| circuit_size(terms, leaf)).min().unwrap_or(0);
            violated.retain(|&leaf| circuit_size(terms, leaf) <= 2 * cheapest);
            self.refinement.circuits = violated;
            return Ok(());
        }
        // Rules would simplify the very term away that a lemma is there to constrain.
        let mut verbatim = Rewriter::without_rules();
        let lemmas_before = self.refinement.lemmas.len();
        if !violated.is_empty() {
            self.check_congruence(&mut verbatim);
        }
        let has_congruence_lemmas = self.refinement.lemmas.len() > lemmas_before;
        for leaf in violated {
            self.job.budget.check()?;
            let wasted = self.history.wasted.get_or_insert_with(leaf, || 0);
            let allowance = circuit_size(self.job.terms, leaf) / GATES_PER_CONFLICT;
            let is_hopeless = *wasted >= allowance;
            *wasted +=
                CONFLICTS_PER_ROUND.max(allowance / MAX_ROUNDS) + self.history.last_round_conflicts;
            if is_hopeless {
                self.refinement.circuits.push(leaf);
            } else if !self.add_violated_lemmas(&mut verbatim, leaf) && !has_congruence_lemmas {
                self.add_value_lemma(&mut verbatim, leaf);
            }
        }
        Ok(())
    }

    /// Equal arguments give equal results.
    fn check_congruence(&mut self, verbatim: &mut Rewriter) {
        let mut first_with = BTreeMap::new();
        for &leaf in &self.operators {
            let terms = &*self.job.terms;
            let op = terms.op(leaf);
            let mut operands: [Term; 2] = terms.matching(leaf, op).expect("a binary operator");
            let mut values = operands.map(|operand| self.candidate.value(terms, operand).clone());
            if op == Op::BvMul && values[0] > values[1] {
                operands.reverse();
                values.reverse();
            }
            let (other, others) =
                *first_with.entry((op.name(), values)).or_insert((leaf, operands));
            if !self.candidate.agree(terms, leaf, other) {
                let builder = &mut verbatim.on(self.job.terms);
                let lemma = congruence(builder, Vec::new(), [&operands, &others], [leaf, other]);
                self.refinement.lemmas.push(lemma);
            }
        }
    }

    /// These very operands give their true result. Often the rest of the candidate can stay.
    fn add_value_lemma(&mut self, verbatim: &mut Rewriter, leaf: Term) {
        let terms = &*self.job.terms;
        let operands: [Term; 2] = terms.matching(leaf, terms.op(leaf)).expect("a binary operator");
        let values = operands.map(|operand| self.candidate.value(terms, operand).clone());
        let result = self.candidate.meaning(terms, leaf);
        let constants = values.map(|value| self.job.terms.constant(value));
        let results = [leaf, self.job.terms.constant(result)];
        let builder = &mut verbatim.on(self.job.terms);
        self.refinement.lemmas.push(congruence(
            builder,
            Vec::new(),
            [&operands, &constants],
            results,
        ));
    }

    fn add_violated_lemmas(&mut self, verbatim: &mut Rewriter, leaf: Term) -> bool {
        let terms = &*self.job.terms;
        let op = terms.op(leaf);
        let operands: [Term; 2] = terms.matching(leaf, op).expect("a binary operator");
        let values = operands.map(|operand| self.candidate.value(terms, operand).clone());
        let mut lemmas = Lemmas { builder: verbatim.on(self.job.terms), found: Vec::new() };
        lemmas.about(op, operands, &values, leaf);
        let mut found = lemmas.found;
        found.retain(|&lemma| !self.candidate.holds(self.job.terms, lemma));
        self.refinement.lemmas.extend(&found);
        !found.is_empty()
    }
}

/// Collects facts about `result = x op y` whose circuits are linear in the width.
struct Lemmas<'a> {
    builder: Builder<'a>,
    found: Vec<Term>,
}

impl Lemmas<'_> {
    fn about(&mut self, op: Op, [x, y]: [Term; 2], values: &[Value; 2], result: Term) {
        let [x_value, y_value] = values.each_ref().map(Value::as_bits);
        if op == Op::BvMul {
            self.about_product(x, x_value, y, result);
            self.about_product(y, y_value, x, result);
        } else {
            self.about_division(op, x, y, y_value, result);
        }
    }

    fn apply(&mut self, op: Op, x: Term, y: Term) -> Term {
        self.builder.build(op, &[x, y])
    }

    fn implies(&mut self, premise: Term, op: Op, x: Term, y: Term) {
        let conclusion = self.apply(op, x, y);
        let lemma = self.apply(Op::Implies, premise, conclusion);
        self.found.push(lemma);
    }

    /// `operand = value → result = expected`
    fn when(&mut self, operand: Term, value: &Bits, result: Term, expected: Term) {
        let value = self.builder.terms.constant(value.clone());
        let premise = self.builder.equal(operand, value);
        self.implies(premise, Op::Eq, result, expected);
    }

    fn about_product(&mut self, x: Term, x_value: &Bits, y: Term, product: Term) {
        let width = x_value.width();
        // A factor of zero, or of plus or minus a power of two, is mere wiring.
        let is_negative = !x_value.is_zero() && x_value.exact_log2().is_none();
        let magnitude = if is_negative { -x_value } else { x_value.clone() };
        if magnitude.count_ones() <= 1 {
            let distance = self.builder.word(width, magnitude.trailing_zeros().into());
            let shifted = self.apply(Op::BvShl, y, distance);
            let expected =
                if is_negative { self.builder.build(Op::BvNeg, &[shifted]) } else { shifted };
            self.when(x, x_value, product, expected);
        }
        // The product has at least the factor's trailing zeros; and no more, if the other is odd.
        let [from_x, from_product] = [x, product].map(|word| {
            let negated = self.builder.build(Op::BvNeg, &[word]);
            self.apply(Op::BvOr, word, negated)
        });
        let masked = self.apply(Op::BvAnd, from_x, product);
        self.implies(Term::TRUE, Op::Eq, masked, product);
        let y_is_odd = self.builder.bit(y, 0);
        self.implies(y_is_odd, Op::Eq, from_x, from_product);
    }

    fn about_division(&mut self, op: Op, x: Term, y: Term, y_value: &Bits, result: Term) {
        let width = y_value.width();
        let [zero, one] = [0, 1].map(|value| self.builder.word(width, value));
        let divides = self.builder.unequal(y, zero);
        let is_less = self.apply(Op::BvUlt, x, y);
        let power = y_value.exact_log2();
        if op == Op::BvUdiv {
            let ones = self.builder.ones(width);
            self.when(y, &Bits::zero(width), result, ones);
            self.implies(divides, Op::BvUle, result, x);
            let is_zero = self.builder.equal(result, zero);
            self.implies(Term::TRUE, Op::Eq, is_less, is_zero);
            // The quotient is at most one exactly if half the dividend is below the divisor.
            let half = self.apply(Op::BvLshr, x, one);
            let (is_small, half_is_less) =
                (self.apply(Op::BvUle, result, one), self.apply(Op::BvUlt, half, y));
            self.implies(Term::TRUE, Op::Eq, is_small, half_is_less);
            let halves = self.apply(Op::BvUlt, one, y);
            self.implies(halves, Op::BvUle, result, half);
            if let Some(power) = power {
                let distance = self.builder.word(width, power.into());
                let shifted = self.apply(Op::BvLshr, x, distance);
                self.when(y, y_value, result, shifted);
            }
        } else {
            self.when(y, &Bits::zero(width), result, x);
            self.implies(divides, Op::BvUlt, result, y);
            self.implies(Term::TRUE, Op::BvUle, result, x);
            self.implies(is_less, Op::Eq, result, x);
            let (fits, rest) = (self.builder.not(is_less), self.apply(Op::BvSub, x, y));
            self.implies(fits, Op::BvUle, result, rest);
            let rest_is_less = self.apply(Op::BvUlt, rest, y);
            let fits_once = self.builder.and(&[fits, rest_is_less]);
            self.implies(fits_once, Op::Eq, result, rest);
            if power.is_some() {
                let mask = self.apply(Op::BvSub, y, one);
                let masked = self.apply(Op::BvAnd, x, mask);
                self.when(y, y_value, result, masked);
            }
        }
    }
}
