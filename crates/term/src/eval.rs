//! The meaning of terms. Every other layer is tested against this one.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::{Array, Bits, Model, Op, RBig, Term, TermMap, Terms, Tree, Value, float};

/// Computes the values of terms under one model, each only once.
#[derive(Debug)]
pub struct Evaluator<'a> {
    terms: &'a Terms,
    model: &'a Model,
    values: TermMap<Value>,
}

impl<'a> Evaluator<'a> {
    /// An evaluator that has computed nothing yet.
    pub fn new(terms: &'a Terms, model: &'a Model) -> Self {
        Evaluator::resume(terms, model, TermMap::default())
    }

    /// An evaluator that goes on from [`Evaluator::into_values`] of one whose model agreed with
    /// this one on everything that it read.
    pub fn resume(terms: &'a Terms, model: &'a Model, values: TermMap<Value>) -> Self {
        Evaluator { terms, model, values }
    }

    /// What was computed so far.
    pub fn into_values(self) -> TermMap<Value> {
        self.values
    }

    /// Whether a formula is true.
    pub fn holds(&mut self, formula: Term) -> bool {
        self.value(formula).is_true()
    }

    /// A term's value.
    pub fn value(&mut self, root: Term) -> &Value {
        let mut stack: SmallVec<[Term; 32]> = smallvec::smallvec![root];
        while let Some(&term) = stack.last() {
            if self.values.contains(term) {
                stack.pop();
                continue;
            }
            let depth = stack.len();
            let operands = self.terms.operands(term).iter().copied();
            stack.extend(operands.filter(|&operand| !self.values.contains(operand)));
            if stack.len() == depth {
                let value = self.compute(term);
                self.values.insert(term, value);
            }
        }
        &self.values[root]
    }

    fn compute(&self, term: Term) -> Value {
        let operands = self.terms.operands(term).iter().map(|&operand| &self.values[operand]);
        let given = match self.terms.op(term) {
            Op::Const => self.terms.value(term),
            Op::Var => self.model.get(term),
            Op::Apply(function) => {
                let arguments: Vec<Value> = operands.cloned().collect();
                self.model.function(function).and_then(|results| results.get(&arguments))
            }
            op => return operate(self.terms, op, &operands.collect::<SmallVec<[_; 4]>>()),
        };
        given.cloned().unwrap_or_else(|| Value::default_of(self.terms, self.terms.sort(term)))
    }
}

/// Applies an operator to values of the sorts that it takes.
///
/// # Panics
/// For constants, variables and uninterpreted functions, which get their values elsewhere.
pub fn operate(terms: &Terms, op: Op, operands: &[&Value]) -> Value {
    let truth = |position: usize| operands[position].is_true();
    let real = |position: usize| operands[position].as_real();
    match op {
        Op::Const | Op::Var | Op::Apply(_) => panic!("internal error: {op:?} is no operation"),
        Op::Float(op) => float::operate(op, operands),
        Op::Construct(functor) => {
            let children = operands.iter().map(|child| child.as_tree().clone());
            Tree::construct(terms.label(functor).clone(), children).into()
        }

        Op::Not => (!truth(0)).into(),
        Op::And => (0..operands.len()).all(truth).into(),
        Op::Or => (0..operands.len()).any(truth).into(),
        Op::Xor => (truth(0) != truth(1)).into(),
        Op::Implies => (!truth(0) || truth(1)).into(),
        Op::Eq => (operands[0] == operands[1]).into(),
        Op::Distinct => (FxHashSet::from_iter(operands).len() == operands.len()).into(),
        Op::Ite => operands[if truth(0) { 1 } else { 2 }].clone(),

        Op::Select => operands[0].as_array().select(operands[1]).clone(),
        Op::Store => {
            let mut array = operands[0].as_array().clone();
            array.store(operands[1].clone(), operands[2].clone());
            array.into()
        }
        Op::ConstArray(sort) => {
            Array::constant(terms.array_parts(sort).0, operands[0].clone()).into()
        }

        Op::RealNeg => (-real(0)).into(),
        Op::RealAdd => (0..operands.len()).fold(RBig::ZERO, |sum, next| sum + real(next)).into(),
        Op::RealSub => (real(0) - real(1)).into(),
        Op::RealMul => (real(0) * real(1)).into(),
        Op::RealDiv if real(1).is_zero() => RBig::ZERO.into(),
        Op::RealDiv => (real(0) / real(1)).into(),
        Op::RealLt => (real(0) < real(1)).into(),
        Op::RealLe => (real(0) <= real(1)).into(),
        Op::RealGt => (real(0) > real(1)).into(),
        Op::RealGe => (real(0) >= real(1)).into(),

        Op::Concat => concatenate(&|part| operands[part].as_bits(), 0, operands.len()).into(),
        _ => match operands {
            [x] => operate_on_word(op, x.as_bits()),
            _ => operate_on_words(op, operands[0].as_bits(), operands[1].as_bits()),
        },
    }
}

/// Joins `count` parts by halves, so that a very wide word is copied only a few times.
fn concatenate<'a>(part: &impl Fn(usize) -> &'a Bits, first: usize, count: usize) -> Bits {
    match count / 2 {
        0 => part(first).clone(),
        half => {
            concatenate(part, first, half).concat(&concatenate(part, first + half, count - half))
        }
    }
}

fn operate_on_word(op: Op, x: &Bits) -> Value {
    let width = x.width();
    match op {
        Op::BvNot => (!x).into(),
        Op::BvNeg => (-x).into(),
        Op::BvNegO => (*x == Bits::min_signed(width)).into(),
        Op::Extract { high, low } => x.extract(high, low).into(),
        Op::ZeroExtend(by) => x.resize(width + by).into(),
        Op::SignExtend(by) => x.sign_extend(by).into(),
        Op::Repeat(times) => concatenate(&|_| x, 0, times as usize).into(),
        Op::RotateLeft(by) => x.rotate_left(by).into(),
        Op::RotateRight(by) => x.rotate_left(width - by % width).into(),
        _ => unreachable!("{op:?} does not take one word"),
    }
}

fn operate_on_words(op: Op, x: &Bits, y: &Bits) -> Value {
    let negated_if = |negative: bool, word: Bits| if negative { -&word } else { word };
    let signed_remainder = || negated_if(x.sign(), x.abs().urem(&y.abs()));
    match op {
        Op::BvAnd => (x & y).into(),
        Op::BvOr => (x | y).into(),
        Op::BvXor => (x ^ y).into(),
        Op::BvNand => (!&(x & y)).into(),
        Op::BvNor => (!&(x | y)).into(),
        Op::BvXnor => (!&(x ^ y)).into(),
        Op::BvComp => Bits::new(1, x == y).into(),

        Op::BvAdd => (x + y).into(),
        Op::BvSub => (x - y).into(),
        Op::BvMul => (x * y).into(),
        Op::BvUdiv => x.udiv(y).into(),
        Op::BvUrem => x.urem(y).into(),
        Op::BvSdiv => negated_if(x.sign() != y.sign(), x.abs().udiv(&y.abs())).into(),
        Op::BvSrem => signed_remainder().into(),
        Op::BvSmod => match signed_remainder() {
            remainder if remainder.is_zero() || x.sign() == y.sign() => remainder.into(),
            remainder => (&remainder + y).into(),
        },

        Op::BvShl => x.shl(y.to_distance()).into(),
        Op::BvLshr => x.lshr(y.to_distance()).into(),
        Op::BvAshr => x.ashr(y.to_distance()).into(),

        Op::BvUlt | Op::BvUsubO => (x < y).into(),
        Op::BvUle => (x <= y).into(),
        Op::BvUgt => (x > y).into(),
        Op::BvUge => (x >= y).into(),
        Op::BvSlt => x.slt(y).into(),
        Op::BvSle => (!y.slt(x)).into(),
        Op::BvSgt => y.slt(x).into(),
        Op::BvSge => (!x.slt(y)).into(),

        Op::BvUaddO => (x.unsigned() + y.unsigned() != *(x + y).unsigned()).into(),
        Op::BvUmulO => (x.unsigned() * y.unsigned() != *(x * y).unsigned()).into(),
        Op::BvSaddO => (x.signed() + y.signed() != (x + y).signed()).into(),
        Op::BvSsubO => (x.signed() - y.signed() != (x - y).signed()).into(),
        Op::BvSmulO => (x.signed() * y.signed() != (x * y).signed()).into(),
        Op::BvSdivO => (*x == Bits::min_signed(x.width()) && y.is_ones()).into(),
        _ => unreachable!("{op:?} does not take two words"),
    }
}
