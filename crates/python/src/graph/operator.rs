//! Operators by name, for the Python side and for pickles. SMT-LIB's keep their names.

use backsolve_term::{FloatFormat, FloatOp, Op, Terms};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::{IntOp, Kind, Lowering, Node, Type};
use crate::errors;

#[rustfmt::skip]
const PLAIN: &[Op] = {
    use Op::*;
    &[
        Eq, Ite, Not, And, Or, Xor, Implies, Distinct, Select, Store, Concat,
        BvAdd, BvSub, BvMul, BvAnd, BvOr, BvXor, BvNot, BvNeg, BvShl, BvLshr, BvAshr,
        BvUdiv, BvUrem, BvSdiv, BvSrem, BvSmod, BvNand, BvNor, BvXnor, BvComp,
        BvUlt, BvUle, BvUgt, BvUge, BvSlt, BvSle, BvSgt, BvSge,
        BvNegO, BvUaddO, BvSaddO, BvUsubO, BvSsubO, BvUmulO, BvSmulO, BvSdivO,
        RealAdd, RealSub, RealMul, RealDiv, RealLt, RealLe, RealGt, RealGe,
    ]
};

#[rustfmt::skip]
const PLAIN_FLOAT: &[FloatOp] = {
    use FloatOp::*;
    &[
        Pack, Abs, Neg, Add, Sub, Mul, Div, Fma, Sqrt, Rem, RoundToIntegral, Min, Max,
        Eq, Lt, Le, Gt, Ge, IsNormal, IsSubnormal, IsZero, IsInfinite, IsNan, IsNegative, IsPositive,
        ToBits, ToReal,
    ]
};

const INTEGER: &[(&str, IntOp)] = &[
    ("int+", IntOp::Add),
    ("int-", IntOp::Subtract),
    ("int*", IntOp::Multiply),
    ("int//", IntOp::FloorDivide),
    ("int%", IntOp::Modulo),
    ("int&", IntOp::And),
    ("int|", IntOp::Or),
    ("int^", IntOp::Xor),
    ("int~", IntOp::Invert),
    ("int<<", IntOp::ShiftLeft),
    ("int>>", IntOp::ShiftRight),
    ("int<", IntOp::Less),
    ("int==", IntOp::Equal),
    ("int?", IntOp::Select),
];

impl Kind {
    /// The operator with this name and these indices.
    pub fn named(name: &str, indices: &[u32]) -> PyResult<Kind> {
        let unknown = || PyValueError::new_err(format!("no operator {name} takes {indices:?}"));
        let op = match (name, indices) {
            ("cast", []) => return Ok(Kind::Cast),
            ("guard", []) => return Ok(Kind::Guard),
            ("const-array", []) => return Ok(Kind::ConstArray),
            ("neg", []) => Op::RealNeg,
            (_, []) if name.starts_with("int") => {
                let found = INTEGER.iter().find(|entry| entry.0 == name);
                return found.map(|entry| Kind::Int(entry.1)).ok_or_else(unknown);
            }
            (_, []) => {
                let mut all =
                    PLAIN.iter().copied().chain(PLAIN_FLOAT.iter().copied().map(Op::Float));
                all.find(|op| op.name() == name).ok_or_else(unknown)?
            }
            ("extract", &[high, low]) => Op::Extract { high, low },
            ("zero_extend", &[by]) => Op::ZeroExtend(by),
            ("sign_extend", &[by]) => Op::SignExtend(by),
            ("repeat", &[times]) => Op::Repeat(times),
            ("rotate_left", &[by]) => Op::RotateLeft(by),
            ("rotate_right", &[by]) => Op::RotateRight(by),
            ("fp.to_sbv", &[width]) => Op::Float(FloatOp::ToSigned(width)),
            ("fp.to_ubv", &[width]) => Op::Float(FloatOp::ToUnsigned(width)),
            (_, &[exponent, significand]) => {
                let conversion = match name {
                    "fp.from_bits" => FloatOp::FromBits,
                    "fp.from_float" => FloatOp::FromFloat,
                    "fp.from_real" => FloatOp::FromReal,
                    "fp.from_signed" => FloatOp::FromSigned,
                    "fp.from_unsigned" => FloatOp::FromUnsigned,
                    _ => return Err(unknown()),
                };
                let format = FloatFormat::new(exponent.into(), significand.into());
                Op::Float(conversion(format.map_err(errors::from_sort)?))
            }
            _ => return Err(unknown()),
        };
        Ok(Kind::Apply(op))
    }

    /// The name and indices.
    pub fn name(&self) -> (&'static str, Vec<u32>) {
        let fields = |format: FloatFormat| vec![format.exponent(), format.significand()];
        match *self {
            Kind::Variable(_) => ("variable", vec![]),
            Kind::Constant(_) | Kind::Number => ("constant", vec![]),
            Kind::Call(_) => ("call", vec![]),
            Kind::Construct(_) => ("construct", vec![]),
            Kind::ConstArray => ("const-array", vec![]),
            Kind::Cast => ("cast", vec![]),
            Kind::Guard => ("guard", vec![]),
            Kind::Int(op) => {
                (INTEGER.iter().find(|entry| entry.1 == op).expect("a name").0, vec![])
            }
            Kind::Apply(op) => match op {
                Op::RealNeg => ("neg", vec![]),
                Op::Extract { high, low } => (op.name(), vec![high, low]),
                Op::ZeroExtend(index)
                | Op::SignExtend(index)
                | Op::Repeat(index)
                | Op::RotateLeft(index)
                | Op::RotateRight(index)
                | Op::Float(FloatOp::ToSigned(index) | FloatOp::ToUnsigned(index)) => {
                    (op.name(), vec![index])
                }
                Op::Float(FloatOp::FromBits(format)) => ("fp.from_bits", fields(format)),
                Op::Float(FloatOp::FromFloat(format)) => ("fp.from_float", fields(format)),
                Op::Float(FloatOp::FromReal(format)) => ("fp.from_real", fields(format)),
                Op::Float(FloatOp::FromSigned(format)) => ("fp.from_signed", fields(format)),
                Op::Float(FloatOp::FromUnsigned(format)) => ("fp.from_unsigned", fields(format)),
                _ => (op.name(), vec![]),
            },
        }
    }
}

impl Node {
    /// Applies an operator of SMT-LIB, whose rules are checked on stand-ins in a scratch arena.
    pub fn checked(op: Op, operands: Vec<Node>) -> PyResult<Node> {
        let (mut terms, mut lowering) = (Terms::default(), Lowering::default());
        let mut stand_ins = Vec::with_capacity(operands.len());
        for operand in &operands {
            let sort = match operand.ty() {
                Type::Int(_) => terms.declare_sort("an exact integer"),
                ty => lowering.sort(&mut terms, ty)?,
            };
            stand_ins.push(terms.variable("", sort));
        }
        let result = terms.apply(op, &stand_ins).map_err(errors::from_sort)?;
        let ty = match (op, operands.first().map(Node::ty)) {
            (Op::Select, Some(Type::Array(parts))) => parts.1.clone(),
            (Op::Store, Some(array)) => array.clone(),
            (Op::Ite, _) => operands[1].ty().clone(),
            _ => Type::of(&terms, terms.sort(result)),
        };
        Ok(Node::new(Kind::Apply(op), operands, ty))
    }
}
