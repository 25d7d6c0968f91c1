//! Exact integers: Python's operators on nodes, each with the range of its result.

use backsolve_term::{IBig, MAX_WIDTH, Op};
use dashu_int::ops::BitTest;
use pyo3::exceptions::{PyOverflowError, PyValueError, PyZeroDivisionError};
use pyo3::prelude::*;

use super::range::{is_negative, ones};
use super::{IntOp, Kind, Node, Range, Type};

/// Leaves room for a sign and a carry below the widest word.
const MAX_BITS: usize = MAX_WIDTH as usize - 2;

fn too_wide() -> PyErr {
    PyOverflowError::new_err(format!(
        "an exact integer would need more than {MAX_BITS} bits; mask it, or the shift distance or \
         exponent, to narrow its range"
    ))
}

pub fn checked(range: Range) -> PyResult<Type> {
    if range.width() > MAX_BITS { Err(too_wide()) } else { Ok(Type::Int(range)) }
}

fn make<const N: usize>(op: IntOp, operands: [&Node; N], range: Range) -> PyResult<Node> {
    Ok(Node::new(Kind::Int(op), operands.map(Node::clone), checked(range)?))
}

/// The value, where every input gives the same one.
pub fn known(node: &Node) -> Option<&IBig> {
    node.range().as_point().filter(|_| !node.is_partial())
}

/// The truth value, where constants or ranges decide it.
pub fn known_truth(mut node: &Node) -> Option<bool> {
    let mut negated = false;
    while let (Kind::Apply(Op::Not), [operand]) = (node.kind(), node.operands()) {
        (node, negated) = (operand, !negated);
    }
    let truth = match (node.kind(), node.operands()) {
        _ if node.is_partial() => return None,
        (Kind::Constant(value), _) => value.is_true(),
        (Kind::Int(IntOp::Less), [x, y]) if x.range().high < y.range().low => true,
        (Kind::Int(IntOp::Less), [x, y]) if x.range().low >= y.range().high => false,
        (Kind::Int(IntOp::Equal), [x, y]) if x.range().intersection(y.range()).is_none() => false,
        (Kind::Int(IntOp::Equal), [x, y]) if known(x).and(known(y)).is_some() => true,
        _ => return None,
    };
    Some(truth != negated)
}

/// The number that a Boolean, a word or an exact integer stands for.
pub fn exact(node: &Node) -> Node {
    match (node.ty(), node.kind()) {
        (Type::Bool, Kind::Constant(value)) => Node::number(u8::from(value.is_true())),
        (Type::Bool, _) => select(node, &Node::number(1), &Node::number(0)),
        (&Type::Word { width, signed }, _) => {
            node.cast(Type::Int(Range::of_word(width as usize, signed)))
        }
        _ => node.clone(),
    }
}

pub fn select(condition: &Node, then: &Node, otherwise: &Node) -> Node {
    let ty = Type::Int(then.range().hull(otherwise.range()));
    Node::new(Kind::Int(IntOp::Select), [condition, then, otherwise].map(Node::clone), ty)
}

pub fn less(x: &Node, y: &Node) -> Node {
    Node::new(Kind::Int(IntOp::Less), [x.clone(), y.clone()], Type::Bool)
}

pub fn equal(x: &Node, y: &Node) -> Node {
    Node::new(Kind::Int(IntOp::Equal), [x.clone(), y.clone()], Type::Bool)
}

pub fn is_zero(x: &Node) -> Node {
    equal(x, &Node::number(0))
}

pub fn add(x: &Node, y: &Node) -> PyResult<Node> {
    make(IntOp::Add, [x, y], x.range().sum(y.range()))
}

pub fn subtract(x: &Node, y: &Node) -> PyResult<Node> {
    make(IntOp::Subtract, [x, y], x.range().difference(y.range()))
}

pub fn multiply(x: &Node, y: &Node) -> PyResult<Node> {
    let range = if x.address() == y.address() {
        let magnitude = x.range().magnitude();
        magnitude.product(&magnitude)
    } else {
        x.range().product(y.range())
    };
    make(IntOp::Multiply, [x, y], range)
}

pub fn and(x: &Node, y: &Node) -> PyResult<Node> {
    bitwise(IntOp::And, x, y, Range::and, |x, y| x & y)
}

pub fn or(x: &Node, y: &Node) -> PyResult<Node> {
    bitwise(IntOp::Or, x, y, Range::any_bits, |x, y| x | y)
}

pub fn xor(x: &Node, y: &Node) -> PyResult<Node> {
    bitwise(IntOp::Xor, x, y, Range::any_bits, |x, y| x ^ y)
}

fn bitwise(
    op: IntOp,
    x: &Node,
    y: &Node,
    bound: fn(&Range, &Range) -> Range,
    compute: fn(&IBig, &IBig) -> IBig,
) -> PyResult<Node> {
    let range = match x.range().as_point().zip(y.range().as_point()) {
        Some((x, y)) => Range::point(compute(x, y)),
        None => bound(x.range(), y.range()),
    };
    make(op, [x, y], range)
}

pub fn invert(x: &Node) -> PyResult<Node> {
    make(IntOp::Invert, [x], x.range().complement())
}

pub fn negate(x: &Node) -> PyResult<Node> {
    subtract(&Node::number(0), x)
}

pub fn magnitude(x: &Node) -> PyResult<Node> {
    if !x.range().is_signed() {
        return Ok(x.clone());
    }
    let magnitude = select(&less(x, &Node::number(0)), &negate(x)?, x);
    Ok(magnitude.cast(Type::Int(x.range().magnitude())))
}

/// The `k` for which a constant is `2^k`.
fn exact_log2(node: &Node) -> Option<usize> {
    let Kind::Number = node.kind() else { return None };
    let number = &node.range().low;
    number.trailing_zeros().filter(|zeros| !is_negative(number) && zeros + 1 == number.bit_len())
}

pub fn floor_divide(x: &Node, y: &Node) -> PyResult<Node> {
    match exact_log2(y) {
        Some(distance) => shift_right(x, &Node::number(distance)),
        None => divide(IntOp::FloorDivide, x, y, Range::quotient),
    }
}

pub fn modulo(x: &Node, y: &Node) -> PyResult<Node> {
    match exact_log2(y) {
        Some(count) => and(x, &Node::number(ones(count))),
        None => divide(IntOp::Modulo, x, y, Range::remainder),
    }
}

fn divide(op: IntOp, x: &Node, y: &Node, bound: fn(&Range, &Range) -> Range) -> PyResult<Node> {
    if y.range().as_point().is_some_and(IBig::is_zero) {
        return Err(PyZeroDivisionError::new_err("integer division or modulo by zero"));
    }
    let result = make(op, [x, y], bound(x.range(), y.range()))?;
    Ok(if y.range().contains(&IBig::ZERO) {
        result.guarded_by(is_zero(y).negated())
    } else {
        result
    })
}

/// `x`, undefined where it is negative.
pub fn shift_distance(x: &Node) -> PyResult<Node> {
    match x.range() {
        range if !range.is_signed() => Ok(x.clone()),
        range if is_negative(&range.high) => Err(PyValueError::new_err("negative shift count")),
        range => {
            let narrowed = x.cast(Type::Int(Range::new(0, range.high.clone())));
            Ok(narrowed.guarded_by(less(x, &Node::number(0)).negated()))
        }
    }
}

/// The least and greatest distance. Any past the widest integer shifts as that one does.
fn distances(distance: &Node) -> (usize, usize) {
    let clamp = |end: &IBig| usize::try_from(end).unwrap_or(usize::MAX).min(MAX_BITS + 1);
    (clamp(&distance.range().low), clamp(&distance.range().high))
}

pub fn shift_left(x: &Node, distance: &Node) -> PyResult<Node> {
    let distance = shift_distance(distance)?;
    let (least, most) = distances(&distance);
    make(IntOp::ShiftLeft, [x, &distance], x.range().shifted_left(least, most))
}

pub fn shift_right(x: &Node, distance: &Node) -> PyResult<Node> {
    let distance = shift_distance(distance)?;
    let (least, most) = distances(&distance);
    make(IntOp::ShiftRight, [x, &distance], x.range().shifted_right(least, most))
}

fn bit(x: &Node, position: usize) -> PyResult<Node> {
    and(&shift_right(x, &Node::number(position))?, &Node::number(1))
}

/// Python's `pow`, by squaring.
pub fn power(base: &Node, exponent: &Node, modulus: Option<&Node>) -> PyResult<Node> {
    if exponent.range().is_signed() {
        return Err(PyValueError::new_err(
            "a symbolic power needs an exponent that is never negative",
        ));
    }
    if let (Some(bits @ 1..), None) = (exact_log2(base), modulus) {
        return shift_left(&Node::number(1), &multiply(exponent, &Node::number(bits))?);
    }
    let reduce = |x: Node| modulus.map_or(Ok(x.clone()), |modulus| modulo(&x, modulus));
    let (one, mut square, mut result) = (Node::number(1), reduce(base.clone())?, None);
    for position in 0..exponent.range().width() {
        if position > 0 {
            square = reduce(multiply(&square, &square)?)?;
        }
        let factor = match (exponent.kind(), &exponent.range().low) {
            (Kind::Number, fixed) if fixed.bit(position) => square.clone(),
            (Kind::Number, _) => continue,
            _ => select(&is_zero(&bit(exponent, position)?), &one, &square),
        };
        result = Some(match result {
            Some(result) => reduce(multiply(&result, &factor)?)?,
            None if matches!(exponent.kind(), Kind::Number) => factor,
            // A select asks only for the branch that it takes, but Python evaluates the base.
            None => reduce(add(&factor, &and(base, &Node::number(0))?)?)?,
        });
    }
    result.map_or_else(|| reduce(add(&one, &and(base, &Node::number(0))?)?), Ok)
}

pub fn bit_length(x: &Node) -> PyResult<Node> {
    let magnitude = magnitude(x)?;
    (0..magnitude.range().width()).try_fold(Node::number(0), |shorter, position| {
        Ok(select(&is_zero(&bit(&magnitude, position)?), &shorter, &Node::number(position + 1)))
    })
}

pub fn bit_count(x: &Node) -> PyResult<Node> {
    let magnitude = magnitude(x)?;
    (0..magnitude.range().width())
        .try_fold(Node::number(0), |count, position| add(&count, &bit(&magnitude, position)?))
}
