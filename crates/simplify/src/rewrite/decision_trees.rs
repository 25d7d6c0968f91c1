//! A tree of `ite` that compares one narrow index with constants and ends in constants is a table.
//!
//! Symbolic executors write lookups that way, as chains of equalities or as binary searches. They
//! are recognised in the input, because the rules for equality would scatter their conditions.

use backsolve_term::{Bits, Op, Operands, Sort, Term, TermMap, Value, operate};

use super::Builder;

const FEWEST_LEAVES: u32 = 16;
const MOST_INDEX_BITS: u32 = 12;

/// Keys are terms of the input; indices are canonical.
#[derive(Clone, Debug, Default)]
pub(super) struct DecisionTrees {
    /// For each condition, and each bit that one may test, the index that it is a function of.
    tests: TermMap<Term>,
    /// For each `ite`, its index and its number of constant leaves.
    trees: TermMap<(Term, u32)>,
    tables: TermMap<Option<Term>>,
}

impl Builder<'_> {
    /// The canonical form of a term of the input, given those of its operands.
    pub(super) fn rewrite_step(&mut self, term: Term, operands: &[Term]) -> Term {
        let (op, mut operands) = (self.op(term), Operands::from_slice(operands));
        if !self.memory.rules_off {
            self.note_test_or_tree(term, &operands);
            let own = self.memory.decision_trees.trees.get(term).map(|&(index, _)| index);
            for (position, operand) in operands.iter_mut().enumerate() {
                let root = self.terms.operands(term)[position];
                if let Some(&(index, FEWEST_LEAVES..)) = self.memory.decision_trees.trees.get(root)
                    && own != Some(index)
                {
                    *operand = self.tree_as_table(root, index).unwrap_or(*operand);
                }
            }
        }
        self.build(op, &operands)
    }

    fn note_test_or_tree(&mut self, term: Term, operands: &[Term]) {
        let DecisionTrees { tests, trees, .. } = &mut self.memory.decision_trees;
        let (terms, written) = (&*self.terms, self.terms.operands(term));
        let is_constant = |at: usize| terms.bits(written[at]).is_some();
        match (terms.op(term), terms.sort(term)) {
            (Op::Extract { .. }, Sort::BitVec(1)) => tests.insert(term, operands[0]),
            (Op::Not, _) if tests.contains(written[0]) => tests.insert(term, tests[written[0]]),
            (Op::Apply(_) | Op::Select, _) => {}
            (_, Sort::Bool) if written.len() == 2 && is_constant(0) != is_constant(1) => {
                let side = usize::from(is_constant(0));
                tests.insert(term, tests.get(written[side]).copied().unwrap_or(operands[side]));
            }
            (Op::Ite, Sort::BitVec(_)) if tests.contains(written[0]) => {
                let index = tests[written[0]];
                let leaves = |at: usize| match trees.get(written[at]) {
                    Some(&(other, leaves)) if other == index => leaves,
                    _ => is_constant(at).into(),
                };
                trees.insert(term, (index, leaves(1).saturating_add(leaves(2))));
            }
            _ => {}
        }
    }

    fn tree_as_table(&mut self, root: Term, index: Term) -> Option<Term> {
        if let Some(&known) = self.memory.decision_trees.tables.get(root) {
            return known;
        }
        let table = self.tree_entries(root, index).and_then(|mut entries| {
            entries.sort_unstable();
            let sort = self.terms.array_sort(self.terms.sort(index), self.terms.sort(root));
            let Ok(Sort::Array(sort)) = sort else { return None };
            let mut array = self.terms.make(Op::ConstArray(sort), &[entries[0].1]);
            for (key, entry) in entries {
                let key = self.terms.constant(key);
                array = self.terms.make(Op::Store, &[array, key, entry]);
            }
            Some(self.terms.make(Op::Select, &[array, index]))
        });
        self.memory.decision_trees.tables.insert(root, table);
        table
    }

    /// The values that an index can take, as far as its constant parts show, if they are few.
    fn index_values(&self, index: Term) -> Option<Vec<Value>> {
        let parts = self.parts(&index);
        let open = parts.iter().filter(|&&part| !self.is_constant(part));
        if open.map(|&part| self.width(part)).sum::<u32>() > MOST_INDEX_BITS
            || self.width(index) > 64
        {
            return None;
        }
        let mut values = vec![Bits::zero(0)];
        for &part in parts {
            let width = self.width(part);
            let all = || (0..1u32 << width).map(|value| Bits::new(width, value)).collect();
            let lows: Vec<Bits> = self.bits(part).map_or_else(all, |constant| vec![constant]);
            values =
                values.iter().flat_map(|high| lows.iter().map(|low| high.concat(low))).collect();
        }
        Some(values.into_iter().map(Value::from).collect())
    }

    /// Sends all values of the index down the tree together. None if one ends in no constant.
    fn tree_entries(&self, root: Term, index: Term) -> Option<Vec<(Value, Term)>> {
        let (mut entries, mut stack) = (Vec::new(), vec![(root, self.index_values(index)?)]);
        // A tree that takes more than this does not get anywhere.
        let mut tests_left = stack[0].1.len().pow(2).min(1 << 21) + 4096;
        while let Some((term, mut values)) = stack.pop() {
            if values.is_empty() || self.is_constant(term) {
                entries.extend(values.into_iter().map(|value| (value, term)));
                continue;
            }
            self.memory.decision_trees.trees.get(term).filter(|tree| tree.0 == index)?;
            tests_left = tests_left.checked_sub(values.len())?;
            let [condition, then, otherwise] = self.matching(term, Op::Ite)?;
            stack.push((then, self.take_passing(condition, &mut values)));
            stack.push((otherwise, values));
        }
        Some(entries)
    }

    fn take_passing(&self, mut test: Term, values: &mut Vec<Value>) -> Vec<Value> {
        let mut wanted = true;
        while let Some([inner]) = self.matching(test, Op::Not) {
            (test, wanted) = (inner, !wanted);
        }
        let (op, sides) = (self.op(test), self.terms.operands(test));
        let constants = [0, 1].map(|at| self.terms.value(sides[at]));
        let tested = sides[usize::from(constants[0].is_some())];
        let bit =
            Some(self.op(tested)).filter(|_| self.memory.decision_trees.tests.contains(tested));
        let passes = |value: &mut Value| {
            let extracted = bit.map(|extract| operate(self.terms, extract, &[value]));
            let [a, b] = constants.map(|side| side.or(extracted.as_ref()).unwrap_or(value));
            wanted == if op == Op::Eq { a == b } else { operate(self.terms, op, &[a, b]).is_true() }
        };
        values.extract_if(.., passes).collect()
    }
}
