//! Machine words: operands that must agree, and the operations that SMT-LIB spells less directly.

use backsolve_term::{Bits, IBig, Op, Sort};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;

use super::{Kind, Node, Range, Type, integer};
use crate::errors;

pub fn word_type(width: i64, signed: bool) -> PyResult<Type> {
    let Ok(width) = u64::try_from(width) else {
        return Err(PyValueError::new_err(format!("expected a positive width, found {width}")));
    };
    Sort::bit_vector(width).map_err(errors::from_sort)?;
    Ok(Type::Word { width: width as u32, signed })
}

pub fn width(ty: &Type) -> u32 {
    match ty {
        Type::Word { width, .. } => *width,
        other => unreachable!("{other} has no width"),
    }
}

/// The number modulo `2^width`.
pub fn constant(number: impl Into<IBig>, ty: &Type) -> Node {
    Node::new(Kind::Constant(Bits::from_signed(width(ty), number).into()), [], ty.clone())
}

/// A Boolean, a word or an exact integer as a word of type `ty`, wrapped as C's cast does.
pub fn wrapped(node: &Node, ty: &Type) -> Node {
    match (node.kind(), node.ty()) {
        (Kind::Number, _) => constant(node.range().low.clone(), ty),
        (_, Type::Bool) => wrapped(&integer::exact(node), ty),
        _ => node.cast(ty.clone()),
    }
}

/// An operand beside a word of type `ty`: one like it, or a number that certainly fits.
pub fn operand(node: &Node, ty: &Type) -> PyResult<Node> {
    if node.ty() == ty {
        return Ok(node.clone());
    }
    if let Type::Word { .. } = node.ty() {
        return Err(PyTypeError::new_err(format!(
            "cannot mix {ty} with {}; convert one with .resize(width), .as_signed() or \
             .as_unsigned(), or both with .exact()",
            node.ty()
        )));
    }
    let (number, room) = (integer::exact(node), Range::of_word(width(ty) as usize, ty.is_signed()));
    match number.range().as_point() {
        _ if room.covers(number.range()) => Ok(wrapped(&number, ty)),
        Some(value) => Err(PyOverflowError::new_err(format!(
            "{value} does not fit {ty}, which holds numbers {room}; mask it first"
        ))),
        None => Err(PyTypeError::new_err(format!(
            "{} does not always fit {ty}; mask it, or use .exact() on the word",
            number.ty()
        ))),
    }
}

/// An operator whose result has the type of its first operand.
pub fn apply<const N: usize>(op: Op, operands: [&Node; N]) -> Node {
    Node::new(Kind::Apply(op), operands.map(Node::clone), operands[0].ty().clone())
}

/// Shifts by a number or a word of any width. A distance past the width shifts everything out.
pub fn shift(op: Op, word: &Node, distance: &Node) -> PyResult<Node> {
    let limit = width(word.ty());
    let distance = match *distance.ty() {
        Type::Word { width, .. } if width == limit => distance.clone(),
        Type::Int(ref range) if *distance.kind() == Kind::Number && !range.is_signed() => {
            constant(u32::try_from(&range.low).map_or(limit, |by| by.min(limit)), word.ty())
        }
        _ => {
            let distance = integer::shift_distance(&unsigned(distance))?;
            let limit = Node::number(limit);
            let is_within = integer::less(&distance, &limit);
            let clamped = match integer::known_truth(&is_within) {
                Some(true) => distance,
                _ => integer::select(&is_within, &distance, &limit),
            };
            wrapped(&clamped, word.ty())
        }
    };
    Ok(apply(op, [word, &distance]))
}

pub fn rotate(word: &Node, distance: &Node, leftwards: bool) -> PyResult<Node> {
    let width = Node::number(width(word.ty()));
    if let Kind::Number = distance.kind() {
        let [by, width] = [distance, &width].map(|number| &number.range().low);
        let by = u32::try_from((by % width + width) % width).expect("less than the width");
        return Ok(apply(if leftwards { Op::RotateLeft(by) } else { Op::RotateRight(by) }, [word]));
    }
    let by = integer::modulo(&unsigned(distance), &width)?;
    let (out, around) = if leftwards { (Op::BvShl, Op::BvLshr) } else { (Op::BvLshr, Op::BvShl) };
    let rest = integer::subtract(&width, &by)?;
    Ok(apply(Op::BvOr, [&shift(out, word, &by)?, &shift(around, word, &rest)?]))
}

/// A distance as an exact integer. Words are read as unsigned, as processors read them.
fn unsigned(distance: &Node) -> Node {
    match *distance.ty() {
        Type::Word { width, .. } => {
            integer::exact(&distance.cast(Type::Word { width, signed: false }))
        }
        _ => integer::exact(distance),
    }
}

/// The bits from `start` up to but without `stop`, as an unsigned word.
pub fn slice(word: &Node, start: i64, stop: i64) -> PyResult<Node> {
    if !(0 <= start && start < stop && stop <= width(word.ty()).into()) {
        let message = format!("{} has no bits in range({start}, {stop})", word.ty());
        return Err(PyValueError::new_err(message));
    }
    let op = Op::Extract { high: stop as u32 - 1, low: start as u32 };
    Ok(Node::new(Kind::Apply(op), [word.clone()], word_type(stop - start, false)?))
}
