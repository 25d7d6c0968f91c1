//! Operators and values for the tests to range over.

use backsolve_term::{Bits, Float, FloatFormat, FloatOp, RBig, RoundingMode, Sort, Value};
use fastrand::Rng;

pub fn format(exponent: u64, significand: u64) -> FloatFormat {
    FloatFormat::new(exponent, significand).unwrap()
}

/// Every operator on this format, with the sorts of its operands.
pub fn operators(own: FloatFormat) -> Vec<(FloatOp, Vec<Sort>)> {
    use FloatOp::*;
    let (float, mode) = (Sort::Float(own), Sort::RoundingMode);
    let mut all = vec![
        (Pack, [1, own.exponent(), own.significand() - 1].map(Sort::BitVec).into()),
        (FromBits(own), vec![Sort::BitVec(own.width())]),
    ];
    let mut add =
        |ops: &[FloatOp], sorts: &[Sort]| all.extend(ops.iter().map(|&op| (op, sorts.into())));
    add(&[Abs, Neg, IsNormal, IsSubnormal, IsZero, IsInfinite], &[float]);
    add(&[IsNan, IsNegative, IsPositive, ToBits], &[float]);
    add(&[Rem, Min, Max, Eq, Lt, Le, Gt, Ge], &[float, float]);
    add(&[Sqrt, RoundToIntegral], &[mode, float]);
    add(&[Add, Sub, Mul, Div], &[mode, float, float]);
    add(&[Fma], &[mode, float, float, float]);
    for (exponent, significand) in [(2, 2), (2, 5), (3, 3), (4, 2), (5, 11)] {
        add(&[FromFloat(format(exponent, significand))], &[mode, float]);
    }
    for width in [1, 2, 3, 6] {
        add(&[ToSigned(width), ToUnsigned(width)], &[mode, float]);
        add(&[FromSigned(own), FromUnsigned(own)], &[mode, Sort::BitVec(width)]);
    }
    if own.exponent() <= 11 {
        add(&[ToReal], &[float]);
        add(&[FromReal(own)], &[mode, Sort::Real]);
    }
    all
}

/// All values of a small sort; for the reals, a grid finer than any tiny format.
pub fn members(sort: Sort) -> Vec<Value> {
    let words = |width: u32| (0..1u32 << width).map(move |value| Bits::new(width, value));
    let mut all: Vec<Value> = match sort {
        Sort::Bool => vec![false.into(), true.into()],
        Sort::RoundingMode => RoundingMode::ALL.map(Value::from).into(),
        Sort::BitVec(width) => words(width).map(Value::from).collect(),
        Sort::Float(format) => {
            words(format.width()).map(|bits| Float::from_bits(format, bits).into()).collect()
        }
        _ => {
            (-60..60).map(|step: i32| (RBig::from(step.pow(3)) / RBig::from(768)).into()).collect()
        }
    };
    all.sort();
    all.dedup();
    all
}

/// A word made of runs, since ties, carries and special values all need them.
fn runs(rng: &mut Rng, width: u32) -> Bits {
    let (mut bit, one_in) = (rng.bool(), [2, 8, 64][rng.usize(..3)]);
    Bits::from_bools((0..width).map(|_| {
        bit ^= rng.u32(..one_in) == 0;
        bit
    }))
}

pub fn random_float(rng: &mut Rng, format: FloatFormat) -> Float {
    let near_one = format.bias() + rng.i64(-30..30) / rng.i64(1..10);
    let field = if rng.bool() {
        Bits::from_signed(format.exponent(), near_one)
    } else {
        runs(rng, format.exponent())
    };
    Float::from_bits(
        format,
        runs(rng, 1).concat(&field).concat(&runs(rng, format.significand() - 1)),
    )
}

pub fn random_value(rng: &mut Rng, sort: Sort) -> Value {
    match sort {
        Sort::Float(format) => random_float(rng, format).into(),
        Sort::BitVec(width) => runs(rng, width).into(),
        _ => rng.choice(members(sort)).unwrap(),
    }
}
