//! From real terms to bounds on the simplex's variables, and from its values to a model.

use std::collections::BinaryHeap;

use backsolve_sat::Lit;
use backsolve_term::{Model, Op, RBig, Term, Terms};

use super::propagate::LONGEST_SUM;
use super::{Amount, Arithmetic, Atom, Meaning, Rational, Sum, Variable};
use crate::Skeleton;

/// A term as `factor * (variable - root)`, or as a constant.
pub(super) enum Linear {
    Constant(Rational),
    Scaled { factor: Rational, variable: Variable, root: Rational },
}

impl Arithmetic {
    /// Makes `literal` stand for `left = right` or `left <= right`.
    pub fn define(
        &mut self,
        terms: &mut Terms,
        atom: Term,
        literal: Lit,
        skeleton: &mut dyn Skeleton,
    ) {
        let first_new = self.unknowns.len();
        let &[left, right] = terms.operands(atom) else { unreachable!("a comparison") };
        let is_equality = terms.op(atom) == Op::Eq;
        match self.difference(terms, left, right) {
            Linear::Constant(value) => {
                let holds = value.is_zero() || (!is_equality && value.is_negative());
                skeleton.add_clause(&[literal ^ !holds]);
            }
            Linear::Scaled { variable, root, .. } if is_equality => {
                let [at_most, at_least] = self.both_bounds(variable, &root, skeleton);
                skeleton.add_clause(&[!literal, at_most]);
                skeleton.add_clause(&[!literal, at_least]);
                skeleton.add_clause(&[literal, !at_most, !at_least]);
                let meaning = Meaning::Equality(Amount { real: root, delta: Rational::ZERO });
                self.add_atom(literal, Atom { variable, meaning });
            }
            Linear::Scaled { factor, variable, root } => {
                // With a negative factor the atom is `variable >= root`: not `variable < root`.
                let is_strict = factor.is_negative();
                self.upper_bound(variable, root, is_strict, Some(literal ^ is_strict), skeleton);
            }
        }
        self.define_choices(terms, first_new, skeleton);
    }

    /// Ties each `ite` among the unknowns from `first_new` on to its branches.
    pub(super) fn define_choices(
        &mut self,
        terms: &mut Terms,
        first_new: usize,
        skeleton: &mut dyn Skeleton,
    ) {
        for position in first_new.. {
            let Some(&choice) = self.unknown_terms.get(position) else { return };
            let Some([condition, then, otherwise]) = terms.matching(choice, Op::Ite) else {
                continue;
            };
            let condition = skeleton.literal(terms, condition);
            for (guard, branch) in [(condition, then), (!condition, otherwise)] {
                let Linear::Scaled { variable, root, .. } = self.difference(terms, choice, branch)
                else {
                    unreachable!("no branch holds its own ite");
                };
                for bound in self.both_bounds(variable, &root, skeleton) {
                    skeleton.add_clause(&[!guard, bound]);
                }
            }
        }
    }

    fn difference(&mut self, terms: &Terms, left: Term, right: Term) -> Linear {
        self.linearize(terms, vec![(left, Rational::ONE), (right, Rational::MINUS_ONE)])
    }

    /// Multiplies out a weighted sum of terms.
    pub(super) fn linearize(&mut self, terms: &Terms, parts: Vec<(Term, Rational)>) -> Linear {
        // Newest first: a shared term is then opened once, with all of its weight.
        let mut parts = BinaryHeap::from(parts);
        let (mut sum, mut constant) = (Vec::new(), Rational::ZERO);
        let number = |term| terms.value(term).map(|value| Rational::from(value.as_real()));
        while let Some((term, mut weight)) = parts.pop() {
            while let Some((_, more)) = parts.peek().filter(|(next, _)| *next == term) {
                weight = &weight + more;
                parts.pop();
            }
            match (terms.op(term), terms.operands(term)) {
                _ if weight.is_zero() => {}
                (Op::Const, _) => constant.add_product(&weight, &number(term).expect("a constant")),
                (Op::RealAdd, addends) => {
                    parts.extend(addends.iter().map(|&t| (t, weight.clone())))
                }
                (Op::RealMul, &[factor, rest]) => {
                    parts.push((rest, &weight * &number(factor).expect("a constant factor")));
                }
                (Op::Var | Op::Ite, _) => sum.push((self.unknown(term), weight)),
                (op, _) => unreachable!("{op:?} in a linear term"),
            }
        }

        // Sums that are multiples of each other share one variable.
        sum.sort_unstable_by_key(|&(unknown, _)| unknown);
        let Some((first, leading)) = sum.first().cloned() else {
            return Linear::Constant(constant);
        };
        let size = sum.iter().fold(Rational::ZERO, |common, (_, weight)| common.gcd(weight));
        let factor = if leading.is_negative() { -&size } else { size };
        sum.iter_mut().for_each(|(_, weight)| *weight = &*weight / &factor);
        let variable = if sum.len() == 1 { first } else { self.sum(sum) };
        Linear::Scaled { variable, root: &-&constant / &factor, factor }
    }

    fn unknown(&mut self, term: Term) -> Variable {
        if let Some(&variable) = self.unknowns.get(term) {
            return variable;
        }
        let variable = self.simplex.add_unknown();
        self.unknowns.insert(term, variable);
        self.unknown_terms.push(term);
        self.register(variable)
    }

    fn sum(&mut self, sum: Vec<(Variable, Rational)>) -> Variable {
        if let Some(&variable) = self.sums.get(&sum[..]) {
            return variable;
        }
        self.has_long_sum |= sum.len() > LONGEST_SUM;
        let sum = Sum::from(sum);
        let variable = self.simplex.add_sum(sum.clone());
        self.sums.insert(sum, variable);
        self.register(variable)
    }

    fn register(&mut self, variable: Variable) -> Variable {
        self.ladders.push(Default::default());
        self.propagator.add_variable(&self.simplex);
        variable
    }

    fn add_atom(&mut self, literal: Lit, atom: Atom) {
        self.numbers.insert(literal.var(), self.atoms.len());
        self.atoms.push(atom);
    }

    /// The literals for `variable <= value` and `variable >= value`.
    fn both_bounds(
        &mut self,
        variable: Variable,
        value: &Rational,
        skeleton: &mut dyn Skeleton,
    ) -> [Lit; 2] {
        [false, true].map(|is_strict| {
            self.upper_bound(variable, value.clone(), is_strict, None, skeleton) ^ is_strict
        })
    }

    /// The literal for an upper bound, which is `given` or equivalent to it.
    fn upper_bound(
        &mut self,
        variable: Variable,
        real: Rational,
        is_strict: bool,
        given: Option<Lit>,
        skeleton: &mut dyn Skeleton,
    ) -> Lit {
        let delta = if is_strict { Rational::MINUS_ONE } else { Rational::ZERO };
        let lower = Amount { real: real.clone(), delta: &delta + &Rational::ONE };
        let upper = Amount { real, delta };
        let ladder = &mut self.ladders[variable];
        let weaker = ladder.range(&upper..).next();
        if let Some((_, &literal)) = weaker.filter(|(limit, _)| **limit == upper) {
            given.inspect(|&given| skeleton.equate(given, literal));
            return literal;
        }
        let literal = given.unwrap_or_else(|| skeleton.new_atom() ^ is_strict);
        let stronger =
            ladder.range(..&upper).next_back().map(|(_, &stronger)| [!stronger, literal]);
        // With a certificate these come as lemmas instead, so that they are checked.
        if self.certificate.is_none() {
            let clauses = weaker.map(|(_, &weaker)| [!literal, weaker]).into_iter().chain(stronger);
            clauses.for_each(|clause| skeleton.add_clause(&clause));
        }
        ladder.insert(upper.clone(), literal);
        let meaning = Meaning::Bound { literal, limits: [lower, upper] };
        self.add_atom(literal, Atom { variable, meaning });
        literal
    }

    pub fn extend_model(&self, terms: &Terms, model: &mut Model) {
        let delta = self.simplex.small_delta();
        for (term, &unknown) in self.unknowns.iter().filter(|&(t, _)| terms.op(t) == Op::Var) {
            let mut value = self.simplex.value(unknown);
            value.real.add_product(&delta, &value.delta);
            model.assign(term, RBig::from(&value.real).into());
        }
    }
}
