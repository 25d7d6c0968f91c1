//! Lazy refinement of arithmetic.
//!
//! Sums, products, quotients, square roots and remainders become calls of unknown functions, bound
//! only by lemmas about signs, special values and order, whose circuits are comparators. A call is
//! equated with its operator only once a model has given it a wrong value.

mod lemmas;

use backsolve_term::{Evaluator, FloatOp, Model, Op, Operands, Sort, Term, TermMap, Terms};

use lemmas::{Lemmas, Operation};

/// Circuits for shorter significands are too small to be worth a round of refinement.
const MIN_SIGNIFICAND: u32 = 11;

/// Operations are compared in pairs only if there are no more of their kind than this.
const MAX_COMPARED: usize = 12;

/// A weaker form of some formulas, and the way to strengthen it.
#[derive(Debug, Default)]
pub struct Abstraction {
    keeps_operators: bool,
    replaced: TermMap<Term>,
    /// The operations whose results are still free.
    deferred: Vec<Operation>,
}

impl Abstraction {
    /// One that leaves the operators in place, and only supplies lemmas that their circuits would
    /// be slow to prove.
    pub fn exact() -> Abstraction {
        Abstraction { keeps_operators: true, ..Abstraction::default() }
    }

    /// The term with calls in place of its costly operators.
    pub fn weaken(&mut self, terms: &mut Terms, root: Term) -> Term {
        for term in terms.post_order_until(&[root], |term| self.replaced.contains(term)) {
            let operands: Operands =
                terms.operands(term).iter().map(|&old| self.replaced[old]).collect();
            let new = match terms.op(term) {
                _ if operands.is_empty() => term,
                Op::Float(op) if is_costly(terms, op, &operands) => self.defer(terms, op, operands),
                op => terms.make(op, &operands),
            };
            self.replaced.insert(term, new);
        }
        self.replaced[root]
    }

    fn defer(&mut self, terms: &mut Terms, mut op: FloatOp, mut operands: Operands) -> Term {
        let sorts: Vec<Sort> = operands.iter().map(|&operand| terms.sort(operand)).collect();
        let Sort::Float(format) = sorts[1] else { unreachable!("a float") };
        if op == FloatOp::Sub {
            (op, operands[2]) = (FloatOp::Add, terms.make(Op::Float(FloatOp::Neg), &operands[2..]));
        }
        if matches!(op, FloatOp::Add | FloatOp::Mul | FloatOp::Fma) {
            operands[1..3].sort_unstable();
        }
        let call = Op::Apply(terms.shared_function(op.name(), &sorts, sorts[1]));
        let result = terms.make(if self.keeps_operators { Op::Float(op) } else { call }, &operands);
        self.deferred.push(Operation { op, format, operands, result });
        result
    }

    /// Lemmas about the operations that are still deferred.
    pub fn lemmas(&self, terms: &mut Terms) -> Vec<Term> {
        let mut found = Vec::new();
        for own in &self.deferred {
            Lemmas { terms, found: &mut found, own }.alone();
        }
        for op in [FloatOp::Add, FloatOp::Mul, FloatOp::Div, FloatOp::Sqrt] {
            let kin: Vec<&Operation> = self.deferred.iter().filter(|one| one.op == op).collect();
            for (position, own) in kin.iter().enumerate().filter(|_| kin.len() <= MAX_COMPARED) {
                let mut lemmas = Lemmas { terms, found: &mut found, own };
                kin[..position].iter().for_each(|other| lemmas.beside(other));
            }
        }
        found
    }

    /// How many operations are still deferred.
    pub fn deferred(&self) -> usize {
        self.deferred.len()
    }

    /// Equations that make exact each call to which `model` gives a wrong value.
    pub fn refine(&mut self, terms: &mut Terms, model: &Model) -> Vec<Term> {
        let mut equation = |one: &Operation| {
            let exact = terms.make(Op::Float(one.op), &one.operands);
            terms.make(Op::Eq, &[one.result, exact])
        };
        let mut equations: Vec<Term> = self.deferred.iter().map(&mut equation).collect();
        let mut evaluator = Evaluator::new(terms, model);
        let mut verdicts = equations.iter().map(|&equation| evaluator.holds(equation));
        self.deferred.retain(|_| verdicts.next().expect("an equation for each"));
        equations.retain(|&equation| !evaluator.holds(equation));
        equations
    }
}

fn is_costly(terms: &Terms, op: FloatOp, operands: &[Term]) -> bool {
    let is_power_of_two = |at: usize| {
        terms.value(operands[at]).is_some_and(|value| value.as_float().fraction().is_zero())
    };
    let is_arithmetic = match op {
        FloatOp::Add => operands[1] != operands[2],
        FloatOp::Mul => !is_power_of_two(1) && !is_power_of_two(2),
        FloatOp::Div => !is_power_of_two(2),
        FloatOp::Sub | FloatOp::Fma | FloatOp::Sqrt | FloatOp::Rem => true,
        _ => false,
    };
    is_arithmetic
        && matches!(terms.sort(operands[1]), Sort::Float(format) if format.significand() >= MIN_SIGNIFICAND)
}
