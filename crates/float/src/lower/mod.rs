//! Rewrites terms so that no float or rounding mode is left in them.
//!
//! A variable, an array element or a function's result becomes a word in which every pattern is
//! valid: all NaN patterns mean NaN. Whatever is stored, used as an index or passed to a function
//! gets the one canonical pattern first.

mod arrays;
mod lift;
mod operate;

use std::cell::RefCell;
use std::collections::BTreeMap;

use backsolve_term::{
    FloatFormat, FloatOp, Function, Op, Operands, Sort, Term, TermMap, Terms, Value,
};

use crate::circuit::{Bit, Builder, Mode, Number};

/// Something about floats that the solver does not decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Unsupported(pub &'static str);

/// What a term became.
#[derive(Clone, Copy, Debug)]
enum Lowered {
    /// A term of the lowered sort; for a rounding mode, the canonical pattern.
    Plain(Term),
    /// The parts of a [`Number`].
    Number(FloatFormat, [Term; 3]),
}

impl From<Number<'_>> for Lowered {
    fn from(number: Number) -> Self {
        Lowered::Number(number.format, number.terms())
    }
}

/// Lowers terms of one arena, each only once. After `Terms::compact`, start a new one.
#[derive(Clone, Debug, Default)]
pub struct Lowering {
    lowered: TermMap<Lowered>,
    /// Each variable whose sort changed, with the one that stands for it.
    variables: Vec<(Term, Term)>,
    /// Each function whose sorts changed, with the one that stands for it.
    functions: BTreeMap<Function, Function>,
    /// Each call that settles an open result for fixed arguments, with the variable in its place.
    choices: Vec<(Term, Term)>,
    arrays: arrays::Records,
    conditions: Vec<Term>,
}

impl Lowering {
    /// A term with the same meaning and no floats. A float gives its interchange encoding with
    /// the canonical NaN, and a term without floats comes back as it is.
    pub fn lower(&mut self, terms: &mut Terms, term: Term) -> Result<Term, Unsupported> {
        let order = terms.post_order_until(&[term], |term| self.lowered.contains(term));
        let arena = RefCell::new(terms);
        let builder = Builder(&arena);
        for term in order {
            let lowered = self.lower_node(builder, term)?;
            self.lowered.insert(term, lowered);
        }
        Ok(self.encoded(builder, term))
    }

    /// Lowered formulas to assert beside the lowered terms, in every scope. They only define
    /// witnesses for arrays that differ, so the list is empty unless arrays of floats are compared.
    pub fn side_conditions(&self) -> &[Term] {
        &self.conditions
    }

    fn lower_node(&mut self, builder: Builder, term: Term) -> Result<Lowered, Unsupported> {
        let (op, sort, operands) = {
            let terms = builder.0.borrow();
            (terms.op(term), terms.sort(term), Operands::from(terms.operands(term)))
        };
        let lowered_sort = lower_sort(&mut builder.0.borrow_mut(), sort);
        let same = |&operand: &Term| matches!(self.lowered[operand], Lowered::Plain(new) if new == operand);
        if lowered_sort == sort && !matches!(op, Op::Float(_)) && operands.iter().all(same) {
            return Ok(Lowered::Plain(term));
        }
        let word = match (op, sort) {
            (Op::Float(op), _) => return self.lower_operation(builder, op, &operands),
            (Op::Ite, Sort::Float(_)) => {
                let [then, otherwise] = [1, 2].map(|at| self.number(builder, operands[at]));
                return Ok(builder
                    .bit(self.encoded(builder, operands[0]))
                    .select(then, otherwise)
                    .into());
            }
            (Op::Const, _) => match builder.value(term) {
                Some(Value::RoundingMode(mode)) => Mode::constant(builder, mode).0.term,
                value => builder.constant(value.expect("a constant").as_float().bits().clone()),
            },
            (Op::Var, _) => {
                let mut terms = builder.0.borrow_mut();
                let name = terms.name(term).unwrap_or_default().to_owned();
                let variable = terms.variable(&name, lowered_sort);
                self.variables.push((term, variable));
                variable
            }
            (Op::Apply(function), _)
                if FloatOp::chooses_by_constants(&builder.0.borrow(), function) =>
            {
                let choice = builder.0.borrow_mut().variable("choice", sort);
                self.choices.push((term, choice));
                choice
            }
            (Op::Eq, _) => self.equality(builder, operands[0], operands[1]).term,
            (Op::Distinct, _) if builder.sort(operands[0]).is_array() => {
                let mut distinct = builder.bit(true);
                for (position, &left) in operands.iter().enumerate() {
                    for &right in &operands[..position] {
                        distinct = distinct & !self.equality(builder, left, right);
                    }
                }
                distinct.term
            }
            (Op::Store, _) => self.store(builder, &operands)?,
            _ => {
                let op = match (op, lowered_sort) {
                    (Op::ConstArray(_), Sort::Array(array)) => Op::ConstArray(array),
                    (Op::Apply(function), _) => {
                        self.separate_arguments(builder, function, &operands);
                        Op::Apply(self.function(&mut builder.0.borrow_mut(), function))
                    }
                    _ => op,
                };
                let operands: Operands =
                    operands.iter().map(|&old| self.encoded(builder, old)).collect();
                match op {
                    Op::Apply(_) | Op::ConstArray(_) => builder.0.borrow_mut().make(op, &operands),
                    _ => builder.make(op, &operands),
                }
            }
        };
        Ok(decode(builder, sort, word))
    }

    fn function(&mut self, terms: &mut Terms, function: Function) -> Function {
        let old = terms.declaration(function).clone();
        let parameters: Vec<Sort> =
            old.parameters.iter().map(|&sort| lower_sort(terms, sort)).collect();
        let result = lower_sort(terms, old.result);
        if result == old.result && *parameters == *old.parameters {
            return function;
        }
        let declare = || terms.declare_function(&old.name, &parameters, result);
        *self.functions.entry(function).or_insert_with(declare)
    }

    fn equality<'a>(&mut self, builder: Builder<'a>, left: Term, right: Term) -> Bit<'a> {
        self.separate(builder, left, right);
        self.lowered[left].is_same(builder, self.lowered[right])
    }

    fn number<'a>(&self, builder: Builder<'a>, term: Term) -> Number<'a> {
        self.lowered[term].number(builder).expect("a float")
    }

    fn encoded(&self, builder: Builder, term: Term) -> Term {
        self.lowered[term].encoded(builder)
    }
}

impl Lowered {
    fn number(self, builder: Builder) -> Option<Number> {
        match self {
            Lowered::Number(format, parts) => Some(Number::from_terms(builder, format, parts)),
            Lowered::Plain(_) => None,
        }
    }

    /// One term of the lowered sort, with the canonical pattern.
    fn encoded(self, builder: Builder) -> Term {
        match self {
            Lowered::Number(format, parts) => {
                Number::from_terms(builder, format, parts).encode().term
            }
            Lowered::Plain(term) => term,
        }
    }

    fn is_same(self, builder: Builder, other: Lowered) -> Bit {
        match self.number(builder).zip(other.number(builder)) {
            Some((left, right)) => left.is_same(right),
            None => {
                builder.bit(builder.make(Op::Eq, &[self, other].map(|side| side.encoded(builder))))
            }
        }
    }
}

/// What a term of the lowered sort means, whichever pattern it holds.
fn decode(builder: Builder, sort: Sort, term: Term) -> Lowered {
    match sort {
        Sort::Float(format) => Number::decode(format, builder.word(term)).into(),
        Sort::RoundingMode => Lowered::Plain(Mode::decode(builder.word(term)).0.term),
        _ => Lowered::Plain(term),
    }
}

fn lower_sort(terms: &mut Terms, sort: Sort) -> Sort {
    match sort {
        Sort::Float(format) => Sort::BitVec(format.width()),
        Sort::RoundingMode => Sort::BitVec(Mode::WIDTH),
        Sort::Array(array) => {
            let (index, element) = terms.array_parts(array);
            let (index, element) = (lower_sort(terms, index), lower_sort(terms, element));
            terms.array_sort(index, element).expect("the same shape as a valid sort")
        }
        other => other,
    }
}
