//! Tests whether renaming variables leaves a conjunction as it is, up to the order and grouping of
//! commutative operators. Terms are numbered exactly, not hashed, so a yes is certain.

use backsolve_budget::Budget;
use backsolve_term::{Op, Term, TermMap, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::conjuncts;

/// Opening shared `and`s may take this many steps for each operand in the problem.
const STEPS_PER_OPERAND: usize = 16;

type Shape = (Op, SmallVec<[u32; 4]>);

pub(super) struct Invariance {
    /// Each term's place in `shapes`.
    numbers: TermMap<u32>,
    /// Operands come before the terms that hold them. A leaf's only "operand" is its index in the arena.
    shapes: Vec<Shape>,
    by_shape: FxHashMap<Shape, u32>,
    /// By number: whether a term of that shape is a fact.
    is_fact: Vec<bool>,
}

impl Invariance {
    /// Numbers the terms of `facts`, none of which is an `and`.
    pub fn new(terms: &Terms, facts: &[Term], budget: &Budget) -> Option<Self> {
        let (numbers, shapes, by_shape, is_fact) = Default::default();
        let mut this = Invariance { numbers, shapes, by_shape, is_fact };
        let (mut allowance, mut meter) = (1 << 16, budget.meter());
        let mut stack = Vec::from_iter(facts.iter().map(|&fact| (fact, None::<Vec<Term>>)));
        while let Some((term, operands)) = stack.pop() {
            meter.spend(4).ok()?;
            if let Some(operands) = operands {
                this.add(terms, term, &operands);
            } else if !this.numbers.contains(term) {
                allowance += STEPS_PER_OPERAND * terms.operands(term).len();
                let operands = match terms.op(term) {
                    Op::And => conjuncts(terms, &[term], allowance)?,
                    _ => terms.operands(term).to_vec(),
                };
                allowance -= operands.len();
                let depth = stack.len();
                stack.push((term, None));
                stack.extend(operands.iter().map(|&operand| (operand, None)));
                stack[depth].1 = Some(operands);
            }
        }
        this.is_fact.resize(this.shapes.len(), false);
        facts.iter().for_each(|&fact| this.is_fact[this.numbers[fact] as usize] = true);
        Some(this)
    }

    fn add(&mut self, terms: &Terms, term: Term, operands: &[Term]) {
        let shape = match terms.op(term) {
            op @ (Op::Var | Op::Const) => (op, [term.index() as u32].into_iter().collect()),
            op => normalized(op, operands.iter().map(|&operand| self.numbers[operand]).collect()),
        };
        let number = *self.by_shape.entry(shape).or_insert_with_key(|shape| {
            self.shapes.push(shape.clone());
            self.shapes.len() as u32 - 1
        });
        self.numbers.insert(term, number);
    }

    /// Whether the facts are unchanged when each variable of `cycle` is renamed to the next.
    pub fn survives(&self, cycle: &[Term]) -> bool {
        let mut images = Vec::from_iter(0..self.shapes.len() as u32);
        for (&from, &to) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
            images[self.numbers[from] as usize] = self.numbers[to];
        }
        for (number, (op, operands)) in self.shapes.iter().enumerate() {
            let image = |&operand: &u32| images[operand as usize];
            let is_leaf = matches!(op, Op::Var | Op::Const);
            if !is_leaf && operands.iter().any(|operand| image(operand) != *operand) {
                let renamed = normalized(*op, operands.iter().map(image).collect());
                let Some(&known) = self.by_shape.get(&renamed) else { return false };
                images[number] = known;
            }
            // Renaming is one-to-one, so it is enough that facts go to facts.
            if self.is_fact[number] && !self.is_fact[images[number] as usize] {
                return false;
            }
        }
        true
    }
}

fn normalized(op: Op, mut operands: SmallVec<[u32; 4]>) -> Shape {
    if matches!(op, Op::And | Op::Xor | Op::Eq | Op::Distinct) {
        operands.sort_unstable();
    }
    if op == Op::And {
        operands.dedup();
    }
    (op, operands)
}
