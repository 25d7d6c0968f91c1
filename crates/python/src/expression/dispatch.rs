//! What an operator means for its operands: logic between Booleans, the machine's arithmetic where
//! either is a word, and otherwise Python's.

use backsolve_term::Op;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pyclass::CompareOp;
use pyo3::types::{PyBool, PyInt};

use super::{Object, Scalar, Term};
use crate::convert::read_integer;
use crate::graph::{Kind, Node, Type, integer, word};

#[derive(Clone, Copy)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    TrueDivide,
    FloorDivide,
    Modulo,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

/// An int, or something that acts as one, such as NumPy's.
fn plain_number(object: &Object<'_>) -> PyResult<Option<Node>> {
    let is_number = object.is_instance_of::<PyInt>()
        || (!object.is_instance_of::<Term>() && object.hasattr("__index__")?);
    is_number.then(|| read_integer(object).map(Node::number)).transpose()
}

/// The node of a Boolean, a word or an integer, symbolic or plain.
pub fn maybe_scalar(object: &Object<'_>) -> PyResult<Option<Node>> {
    if let Ok(truth) = object.cast_exact::<PyBool>() {
        Ok(Some(Node::truth(truth.is_true())))
    } else if !object.is_exact_instance_of::<PyInt>()
        && let Ok(scalar) = object.cast::<Scalar>()
    {
        Ok(Some(scalar.as_super().get().0.clone()))
    } else {
        plain_number(object)
    }
}

pub fn scalar(object: &Object<'_>) -> PyResult<Node> {
    match maybe_scalar(object)? {
        Some(node) => Ok(node),
        None => Err(PyTypeError::new_err(format!(
            "expected an int, an exact integer, a word or a Boolean, found {}: {}",
            object.get_type().name()?,
            object.repr()?
        ))),
    }
}

/// Two operands, brought to one kind.
pub enum Pair {
    Booleans(Node, Node),
    Words(Node, Node),
    Integers(Node, Node),
}

impl Pair {
    pub fn new(x: &Node, y: &Node, keep_booleans: bool) -> PyResult<Pair> {
        Ok(match (x.ty(), y.ty()) {
            (Type::Bool, Type::Bool) if keep_booleans => Pair::Booleans(x.clone(), y.clone()),
            (ty @ Type::Word { .. }, _) => Pair::Words(x.clone(), word::operand(y, ty)?),
            (_, ty @ Type::Word { .. }) => Pair::Words(word::operand(x, ty)?, y.clone()),
            _ => Pair::Integers(integer::exact(x), integer::exact(y)),
        })
    }
}

pub fn by_sign(word: &Node, signed: Op, unsigned: Op) -> Op {
    if word.ty().is_signed() { signed } else { unsigned }
}

pub fn binary(operator: Binary, x: &Node, y: &Node) -> PyResult<Node> {
    use Binary::*;
    let word_operator = |word: &Node| match operator {
        Add => Op::BvAdd,
        Subtract => Op::BvSub,
        Multiply => Op::BvMul,
        TrueDivide | FloorDivide => by_sign(word, Op::BvSdiv, Op::BvUdiv),
        Modulo => by_sign(word, Op::BvSrem, Op::BvUrem),
        And => Op::BvAnd,
        Or => Op::BvOr,
        Xor => Op::BvXor,
        ShiftLeft => Op::BvShl,
        ShiftRight => by_sign(word, Op::BvAshr, Op::BvLshr),
    };
    if let (ShiftLeft | ShiftRight, Type::Word { .. }) = (operator, x.ty()) {
        return word::shift(word_operator(x), x, y);
    }
    match Pair::new(x, y, matches!(operator, And | Or | Xor))? {
        Pair::Booleans(x, y) => Ok(match operator {
            And => Node::formula(Op::And, [&x, &y]),
            Or => Node::formula(Op::Or, [&x, &y]),
            _ => Node::formula(Op::Xor, [&x, &y]),
        }),
        Pair::Words(x, y) => Ok(word::apply(word_operator(&x), [&x, &y])),
        Pair::Integers(x, y) => match operator {
            Add => integer::add(&x, &y),
            Subtract => integer::subtract(&x, &y),
            Multiply => integer::multiply(&x, &y),
            TrueDivide => Err(PyTypeError::new_err("`/` on integers gives a float; write `//`")),
            FloorDivide => integer::floor_divide(&x, &y),
            Modulo => integer::modulo(&x, &y),
            And => integer::and(&x, &y),
            Or => integer::or(&x, &y),
            Xor => integer::xor(&x, &y),
            ShiftLeft => integer::shift_left(&x, &y),
            ShiftRight => integer::shift_right(&x, &y),
        },
    }
}

pub fn compare(operator: CompareOp, x: &Node, y: &Node) -> PyResult<Node> {
    use CompareOp::*;
    if let Ne = operator {
        return Ok(compare(Eq, x, y)?.negated());
    }
    Ok(match Pair::new(x, y, matches!(operator, Eq))? {
        Pair::Booleans(x, y) | Pair::Words(x, y) => {
            let op = match operator {
                Eq | Ne => Op::Eq,
                Lt => by_sign(&x, Op::BvSlt, Op::BvUlt),
                Le => by_sign(&x, Op::BvSle, Op::BvUle),
                Gt => by_sign(&x, Op::BvSgt, Op::BvUgt),
                Ge => by_sign(&x, Op::BvSge, Op::BvUge),
            };
            Node::formula(op, [&x, &y])
        }
        Pair::Integers(x, y) => match operator {
            Eq | Ne => integer::equal(&x, &y),
            Lt => integer::less(&x, &y),
            Le => integer::less(&y, &x).negated(),
            Gt => integer::less(&y, &x),
            Ge => integer::less(&x, &y).negated(),
        },
    })
}

pub fn select(condition: &Node, then: &Node, otherwise: &Node) -> PyResult<Node> {
    Ok(match Pair::new(then, otherwise, true)? {
        Pair::Integers(then, otherwise) => integer::select(condition, &then, &otherwise),
        Pair::Booleans(then, otherwise) | Pair::Words(then, otherwise) => {
            let ty = then.ty().clone();
            Node::new(Kind::Apply(Op::Ite), [condition.clone(), then, otherwise], ty)
        }
    })
}
