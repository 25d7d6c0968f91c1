//! Reading definitions of variables off facts. Each is implied by its fact, so substituting it
//! turns that fact into `true` or into what else it said.

use std::collections::BTreeMap;

use backsolve_term::{Bits, Op, Operands, Sort, Term, TermMap};

use crate::Builder;

/// How many invertible operators may stand between an equality and its variable.
const MAX_INVERSIONS: u32 = 3;

/// A proposed definition, and the facts that say no more than it does.
pub(crate) struct Proposal {
    pub definition: Term,
    pub sources: Vec<Term>,
}

/// Collects at most one proposal for each variable. They may still be cyclic.
pub(crate) struct Solutions<'a> {
    is_free: &'a dyn Fn(Term) -> bool,
    proposals: TermMap<Proposal>,
    /// By word variable: the fact and the term that give the slice starting at each position.
    slices: TermMap<BTreeMap<u32, (Term, Term)>>,
    /// By array variable: the fact and the index and element of each constant entry.
    entries: TermMap<BTreeMap<Bits, [Term; 3]>>,
}

impl<'a> Solutions<'a> {
    pub fn find(
        builder: &mut Builder,
        facts: &[Term],
        is_free: &'a dyn Fn(Term) -> bool,
    ) -> TermMap<Proposal> {
        let (proposals, slices, entries) = Default::default();
        let mut found = Solutions { is_free, proposals, slices, entries };
        for &fact in facts {
            found.read(builder, fact);
        }
        found.join_slices(builder);
        found.join_entries(builder);
        found.proposals
    }

    fn is_open(&self, builder: &Builder, term: Term) -> bool {
        // Equations between trees are often cyclic, and their theory solves them faster.
        builder.terms.op(term) == Op::Var
            && builder.terms.sort(term) != Sort::Tree
            && !self.proposals.contains(term)
            && (self.is_free)(term)
    }

    fn read(&mut self, builder: &mut Builder, fact: Term) {
        let (atom, negated) = builder.strip_not(fact);
        let sides = match (builder.terms.op(atom), builder.terms.operands(atom)) {
            (Op::Eq, &[a, b]) if !negated => [a, b],
            (Op::Xor, &[a, b]) if negated => [a, b],
            (Op::Xor, &[a, b]) if self.names_a_bit(builder, b) => [builder.not(a), b],
            (Op::Xor, &[a, b]) => [a, builder.not(b)],
            (Op::BvUlt, &[a, b]) => return self.read_bound(builder, a, b, negated),
            _ => [Term::from(!negated), atom],
        };
        // The younger side first: equalities between variables then cannot form a cycle.
        let orders = [(sides[1], sides[0]), (sides[0], sides[1])];
        for depth in [0, MAX_INVERSIONS] {
            for (side, value) in orders {
                if self.reaches_variable(builder, side, depth) {
                    let (variable, definition) = self.invert(builder, side, value, depth);
                    return self
                        .proposals
                        .insert(variable, Proposal { definition, sources: vec![fact] });
                }
            }
        }
        for (side, value) in orders {
            if self.read_part(builder, fact, side, value) {
                return;
            }
        }
    }

    /// The word of one bit that a formula tests.
    fn tested_bit(builder: &Builder, formula: Term) -> Option<Term> {
        let [one, word] = builder.terms.matching(formula, Op::Eq)?;
        (builder.terms.bits(one) == Some(&Bits::one(1))).then_some(word)
    }

    fn names_a_bit(&self, builder: &Builder, formula: Term) -> bool {
        self.is_open(builder, Self::tested_bit(builder, formula).unwrap_or(formula))
    }

    fn reaches_variable(&self, builder: &Builder, term: Term, depth: u32) -> bool {
        let is_invertible =
            matches!(builder.terms.op(term), Op::BvNot | Op::BvXor | Op::BvAdd | Op::BvSub);
        let below = |&operand: &Term| self.reaches_variable(builder, operand, depth - 1);
        self.names_a_bit(builder, term)
            || depth > 0 && is_invertible && builder.terms.operands(term).iter().any(below)
    }

    /// Solves `term = value` for the variable that [`Solutions::reaches_variable`] saw.
    fn invert(&self, builder: &mut Builder, term: Term, value: Term, depth: u32) -> (Term, Term) {
        if let Some(word) = Self::tested_bit(builder, term) {
            return (word, builder.as_word(value));
        }
        let (inner, value) = match (builder.terms.op(term), builder.terms.operands(term)) {
            (Op::BvNot, &[x]) => (x, builder.complement(value)),
            (op, &[x, y]) => {
                let on_right = self.reaches_variable(builder, y, depth - 1);
                let (inner, other) = if on_right { (y, x) } else { (x, y) };
                let value = match op {
                    Op::BvXor => builder.build(op, &[value, other]),
                    Op::BvAdd => builder.build(Op::BvSub, &[value, other]),
                    _ if on_right => builder.build(Op::BvSub, &[other, value]),
                    _ => builder.build(Op::BvAdd, &[value, other]),
                };
                (inner, value)
            }
            _ => return (term, value),
        };
        self.invert(builder, inner, value, depth - 1)
    }

    /// Notes a slice of a word variable or an entry of an array variable.
    fn read_part(&mut self, builder: &mut Builder, fact: Term, side: Term, value: Term) -> bool {
        let tested_bit = Self::tested_bit(builder, side);
        let side = tested_bit.unwrap_or(side);
        let Some(&variable) = builder.terms.operands(side).first() else { return false };
        if !self.is_open(builder, variable) || builder.terms.op(value) != Op::Const {
            return false;
        }
        let value = if tested_bit.is_some() { builder.as_word(value) } else { value };
        match (builder.terms.op(side), builder.terms.operands(side)) {
            (Op::Extract { low, .. }, _) => {
                self.slices.get_or_insert_with(variable, BTreeMap::new).insert(low, (fact, value));
            }
            (Op::Select, &[_, index]) => {
                let Some(key) = builder.terms.bits(index) else { return false };
                let entries = self.entries.get_or_insert_with(variable, BTreeMap::new);
                entries.insert(key.clone(), [fact, index, value]);
            }
            _ => return false,
        }
        true
    }

    /// An upper bound on a variable clears its top bits. The fact itself stays.
    fn read_bound(&mut self, builder: &mut Builder, less: Term, greater: Term, negated: bool) {
        let (variable, bound) = if negated { (greater, less) } else { (less, greater) };
        let Some(bound) = builder.terms.bits(bound) else { return };
        let width = bound.width();
        let zeros = if negated { bound.clone() } else { bound - &Bits::one(width) }.leading_zeros();
        if zeros > 0 && self.is_open(builder, variable) {
            let slices = self.slices.get_or_insert_with(variable, BTreeMap::new);
            slices.entry(width - zeros).or_insert((Term::TRUE, builder.word(zeros, 0)));
        }
    }

    /// `x[h:l] = k` gives `x := fresh ∘ k ∘ fresh`.
    fn join_slices(&mut self, builder: &mut Builder) {
        for (variable, slices) in self.slices.iter() {
            if self.proposals.contains(variable) {
                continue;
            }
            let (mut parts, mut sources, mut position) = (Operands::new(), Vec::new(), 0);
            let fill = |builder: &mut Builder, parts: &mut Operands, width: u32| {
                parts.extend(
                    (width > 0).then(|| builder.terms.variable("@slice", Sort::BitVec(width))),
                );
            };
            for (&low, &(fact, value)) in slices {
                if low >= position {
                    fill(builder, &mut parts, low - position);
                    parts.push(value);
                    sources.push(fact);
                    position = low + builder.terms.width(value);
                }
            }
            fill(builder, &mut parts, builder.terms.width(variable) - position);
            parts.reverse();
            self.proposals
                .insert(variable, Proposal { definition: builder.concat(&parts), sources });
        }
    }

    /// `a[k] = v` gives `a := fresh[k := v]`, or a constant array if no index is left over.
    fn join_entries(&mut self, builder: &mut Builder) {
        for (variable, entries) in self.entries.iter() {
            let sort = builder.terms.sort(variable);
            let (Sort::Array(array), Some((key, &[_, _, element]))) =
                (sort, entries.first_key_value())
            else {
                continue;
            };
            if self.proposals.contains(variable) {
                continue;
            }
            let mut definition = if 1usize.checked_shl(key.width()) == Some(entries.len()) {
                builder.build(Op::ConstArray(array), &[element])
            } else {
                builder.terms.variable("@array", sort)
            };
            for &[_, index, element] in entries.values() {
                definition = builder.build(Op::Store, &[definition, index, element]);
            }
            let sources = entries.values().map(|entry| entry[0]).collect();
            self.proposals.insert(variable, Proposal { definition, sources });
        }
    }
}
