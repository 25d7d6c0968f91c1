//! `not`, `and` and `xor`. Nested conjunctions stay nested, since they may be shared.

use backsolve_term::{Op, Operands, Term};

use super::Builder;

impl Builder<'_> {
    /// A formula without its negation, and whether it had one.
    pub fn strip_not(&self, formula: Term) -> (Term, bool) {
        self.matching(formula, Op::Not).map_or((formula, false), |[inner]| (inner, true))
    }

    fn are_opposite(&self, a: Term, b: Term) -> bool {
        self.matching(a, Op::Not) == Some([b]) || self.matching(b, Op::Not) == Some([a])
    }

    pub(super) fn rewrite_not(&mut self, a: Term) -> Option<Term> {
        // ¬¬a = a
        self.matching(a, Op::Not).map(|[inner]| inner)
    }

    pub(super) fn rewrite_and(&mut self, sorted: &[Term]) -> Option<Term> {
        // a ∧ true = a;  a ∧ a = a
        let mut all = Operands::from_iter(sorted.iter().copied().filter(|&a| a != Term::TRUE));
        all.dedup();
        // a ∧ false = false;  a ∧ ¬a = false
        let is_refuted = |&a: &Term| match self.strip_not(a) {
            (inner, true) => all.binary_search(&inner).is_ok(),
            _ => a == Term::FALSE,
        };
        if all.iter().any(is_refuted) {
            return Some(Term::FALSE);
        }
        match all[..] {
            _ if all.len() < sorted.len() => Some(self.and(&all)),
            [a, b] => self.and_with_conjunction(a, b).or_else(|| self.and_with_conjunction(b, a)),
            _ => None,
        }
    }

    fn and_with_conjunction(&mut self, a: Term, other: Term) -> Option<Term> {
        let (conjunction, negated) = self.strip_not(other);
        let [x, y] = self.matching(conjunction, Op::And)?;
        if self.are_opposite(a, x) || self.are_opposite(a, y) {
            // a ∧ (¬a ∧ b) = false;  a ∧ ¬(¬a ∧ b) = a
            Some(if negated { a } else { Term::FALSE })
        } else {
            // a ∧ (a ∧ b) = a ∧ b
            (!negated && (a == x || a == y)).then_some(other)
        }
    }

    pub(super) fn rewrite_xor(&mut self, a: Term, b: Term) -> Option<Term> {
        match (self.strip_not(a), self.strip_not(b)) {
            // false ⊕ b = b;  true ⊕ b = ¬b
            ((Term::FALSE, _), _) => Some(b),
            ((Term::TRUE, _), _) => Some(self.not(b)),
            // a ⊕ a = false
            _ if a == b => Some(Term::FALSE),
            ((_, false), (_, false)) => None,
            // ¬a ⊕ b = ¬(a ⊕ b)
            ((a, a_negated), (b, b_negated)) => {
                let plain = self.build(Op::Xor, &[a, b]);
                Some(if a_negated == b_negated { plain } else { self.not(plain) })
            }
        }
    }
}
