//! If-then-else, in any sort.

use backsolve_term::{Op, Operands, Sort, Term};

use super::Builder;

impl Builder<'_> {
    /// f(k, c ? k1 : k2) = c ? f(k, k1) : f(k, k2), where every k is a constant
    pub(super) fn lift_constant_choice(&mut self, op: Op, operands: &[Term]) -> Option<Term> {
        if matches!(op, Op::Ite | Op::Apply(_) | Op::Construct(_) | Op::ConstArray(_)) {
            return None;
        }
        let mut open = operands.iter().enumerate().filter(|&(_, &term)| !self.is_constant(term));
        let (Some((position, &choice)), None) = (open.next(), open.next()) else { return None };
        let [condition, then, otherwise] = self.constant_choice(choice)?;
        // The complement of one bit of a word must stay a part, or it could not rejoin its word.
        let tests_slice =
            |[_, bit]: [Term; 2]| matches!(self.op(bit), Op::Extract { high, low } if high == low);
        if op == Op::Concat && self.matching(condition, Op::Eq).is_some_and(tests_slice) {
            return None;
        }
        let [then, otherwise] = [then, otherwise].map(|branch| {
            let mut operands = Operands::from_slice(operands);
            operands[position] = branch;
            self.build(op, &operands)
        });
        Some(self.ite(condition, then, otherwise))
    }

    /// The operands of an `ite` between two constants.
    pub(super) fn constant_choice(&self, term: Term) -> Option<[Term; 3]> {
        self.matching(term, Op::Ite).filter(|&[_, t, e]| self.is_constant(t) && self.is_constant(e))
    }

    pub(super) fn rewrite_ite(&mut self, c: Term, t: Term, e: Term) -> Option<Term> {
        // true ? t : e = t;  c ? t : t = t
        if let Some(value) = c.as_bool().or((t == e).then_some(true)) {
            return Some(if value { t } else { e });
        }
        // ¬c ? t : e = c ? e : t
        if let Some([c]) = self.matching(c, Op::Not) {
            return Some(self.ite(c, e, t));
        }
        // t = e ? t : e  =  e
        if self.matching(c, Op::Eq).is_some_and(|sides| sides == [t, e] || sides == [e, t]) {
            return Some(e);
        }
        match self.terms.sort(t) {
            Sort::Bool => self.boolean_ite(c, t, e).or_else(|| self.nested_ite(c, t, e)),
            Sort::BitVec(1) => self.one_bit_ite(c, t, e),
            _ => self.nested_ite(c, t, e),
        }
    }

    fn boolean_ite(&mut self, c: Term, t: Term, e: Term) -> Option<Term> {
        // c ? true : e = c ∨ e;  c ? t : false = c ∧ t
        if t == Term::TRUE || t == c {
            return Some(self.or(&[c, e]));
        }
        if e == Term::FALSE || e == c {
            return Some(self.and(&[c, t]));
        }
        let (plain_t, plain_e) = (self.strip_not(t).0, self.strip_not(e).0);
        // c ? false : e = ¬c ∧ e;  c ? t : true = ¬c ∨ t
        if t == Term::FALSE || plain_t == c {
            let not_c = self.not(c);
            return Some(self.and(&[not_c, e]));
        }
        if e == Term::TRUE || plain_e == c {
            return Some(self.build(Op::Implies, &[c, t]));
        }
        // c ? ¬e : e = c ⊕ e
        (plain_t == plain_e).then(|| self.build(Op::Xor, &[c, e]))
    }

    fn one_bit_ite(&mut self, c: Term, t: Term, e: Term) -> Option<Term> {
        if self.is_constant(t) && self.is_constant(e) {
            // x = #b1 ? #b1 : #b0  =  x
            let [one, x] = self.matching(c, Op::Eq)?;
            return (one == t && self.is_ones(one)).then_some(x);
        }
        let (t, e) = (self.bit(t, 0), self.bit(e, 0));
        let chosen = self.ite(c, t, e);
        Some(self.as_word(chosen))
    }

    fn nested_ite(&mut self, c: Term, t: Term, e: Term) -> Option<Term> {
        if let Some([inner, a, b]) = self.matching(t, Op::Ite) {
            // c ? (c ? a : b) : e = c ? a : e
            if inner == c {
                return Some(self.ite(c, a, e));
            }
            // c ? (d ? a : e) : e = c ∧ d ? a : e
            if e == a || e == b {
                let (inner, other) = if e == b { (inner, a) } else { (self.not(inner), b) };
                let both = self.and(&[c, inner]);
                return Some(self.ite(both, other, e));
            }
        }
        let [inner, a, b] = self.matching(e, Op::Ite)?;
        // c ? t : (c ? a : b) = c ? t : b
        if inner == c {
            return Some(self.ite(c, t, b));
        }
        // c ? t : (d ? t : b) = c ∨ d ? t : b
        (t == a || t == b).then(|| {
            let (inner, other) = if t == a { (inner, b) } else { (self.not(inner), a) };
            let either = self.or(&[c, inner]);
            self.ite(either, t, other)
        })
    }
}
