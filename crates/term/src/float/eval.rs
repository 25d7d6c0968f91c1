//! What the float operators mean: the special cases of each, around exact arithmetic.

use std::cmp::Ordering;

use super::exact::Exact;
use crate::{Bits, Float, FloatFormat, FloatOp, IBig, RoundingMode, Value};

/// Applies an operator to values of the sorts that it takes, the hidden operand included.
pub fn operate(op: FloatOp, operands: &[&Value]) -> Value {
    use FloatOp::*;
    let float = |position: usize| operands[position].as_float();
    let word = |position: usize| operands[position].as_bits();
    let mode = || *operands[0].as_rounding_mode();
    let order = || float(0).compare(float(1));
    let open = || operands[op.written_arity()];
    match op {
        Pack => {
            let format = FloatFormat::new(word(1).width().into(), u64::from(word(2).width()) + 1);
            let bits = word(0).concat(word(1)).concat(word(2));
            Float::from_bits(format.expect("a checked sort"), bits).into()
        }
        Abs => float(0).with_sign(false).into(),
        Neg => float(0).negated().into(),
        Add => add(mode(), float(1), float(2)).into(),
        Sub => add(mode(), float(1), &float(2).negated()).into(),
        Mul => multiply(mode(), float(1), float(2)).into(),
        Div => divide(mode(), float(1), float(2)).into(),
        Fma => multiply_add(mode(), float(1), float(2), float(3)).into(),
        Sqrt => square_root(mode(), float(1)).into(),
        Rem => remainder(float(0), float(1)).into(),
        RoundToIntegral if !float(1).is_finite() => operands[1].clone(),
        RoundToIntegral => {
            Exact::of(float(1)).quantize(0, mode()).round(float(1).format(), mode()).into()
        }
        Min => extreme(float(0), float(1), Ordering::Less, open().is_true()).into(),
        Max => extreme(float(0), float(1), Ordering::Greater, open().is_true()).into(),

        Eq => order().is_some_and(Ordering::is_eq).into(),
        Lt => order().is_some_and(Ordering::is_lt).into(),
        Le => order().is_some_and(Ordering::is_le).into(),
        Gt => order().is_some_and(Ordering::is_gt).into(),
        Ge => order().is_some_and(Ordering::is_ge).into(),
        IsNormal => (float(0).is_finite() && float(0).exponent_field() != 0).into(),
        IsSubnormal => (float(0).exponent_field() == 0 && !float(0).is_zero()).into(),
        IsZero => float(0).is_zero().into(),
        IsInfinite => float(0).is_infinite().into(),
        IsNan => float(0).is_nan().into(),
        IsNegative => float(0).sign().into(),
        IsPositive => (!float(0).sign() && !float(0).is_nan()).into(),

        FromBits(format) => Float::from_bits(format, word(0).clone()).into(),
        FromFloat(format) => float(1).convert(format, mode()).into(),
        FromReal(format) => Float::from_real(format, mode(), operands[1].as_real()).into(),
        FromSigned(format) => Float::from_real(format, mode(), &word(1).signed().into()).into(),
        FromUnsigned(format) => {
            Float::from_real(format, mode(), &word(1).unsigned().clone().into()).into()
        }
        ToSigned(width) | ToUnsigned(width) => {
            to_word(mode(), float(1), width, op == ToSigned(width))
                .map_or_else(|| open().clone(), Value::from)
        }
        ToBits => {
            let chosen = Float::from_bits(float(0).format(), word(1).clone());
            if chosen.is_nan() && float(0).is_nan() { word(1) } else { float(0).bits() }
                .clone()
                .into()
        }
        ToReal => float(0).to_rational().map_or_else(|| open().clone(), Value::from),
    }
}

fn add(mode: RoundingMode, x: &Float, y: &Float) -> Float {
    match (x.is_finite(), y.is_finite()) {
        (true, true) => finite_sum(mode, Exact::of(x), y),
        (true, false) => y.clone(),
        (false, false) if x != y => Float::nan(x.format()),
        (false, _) => x.clone(),
    }
}

fn finite_sum(mode: RoundingMode, x: Exact, y: &Float) -> Float {
    x.sum(Exact::of(y), y.format().significand(), mode).round(y.format(), mode)
}

fn multiply(mode: RoundingMode, x: &Float, y: &Float) -> Float {
    if x.is_finite() && y.is_finite() {
        Exact::of(x).product(&Exact::of(y)).round(x.format(), mode)
    } else if x.is_nan() || y.is_nan() || x.is_zero() || y.is_zero() {
        Float::nan(x.format())
    } else {
        Float::infinity(x.format(), x.sign() != y.sign())
    }
}

fn multiply_add(mode: RoundingMode, x: &Float, y: &Float, z: &Float) -> Float {
    if !x.is_finite() || !y.is_finite() {
        add(mode, &multiply(mode, x, y), z)
    } else if z.is_finite() {
        finite_sum(mode, Exact::of(x).product(&Exact::of(y)), z)
    } else {
        z.clone()
    }
}

fn divide(mode: RoundingMode, x: &Float, y: &Float) -> Float {
    let (format, negative) = (x.format(), x.sign() != y.sign());
    let indeterminate = x.is_zero() && y.is_zero() || x.is_infinite() && y.is_infinite();
    if x.is_nan() || y.is_nan() || indeterminate {
        Float::nan(format)
    } else if x.is_infinite() || y.is_zero() {
        Float::infinity(format, negative)
    } else if y.is_infinite() {
        Float::zero(format, negative)
    } else {
        Exact::of(x).quotient(&Exact::of(y), format.significand()).round(format, mode)
    }
}

fn square_root(mode: RoundingMode, x: &Float) -> Float {
    if x.sign() && !x.is_zero() {
        Float::nan(x.format())
    } else if x.is_finite() {
        Exact::of(x).square_root(x.format().significand()).round(x.format(), mode)
    } else {
        x.clone()
    }
}

fn remainder(x: &Float, y: &Float) -> Float {
    if !x.is_finite() || y.is_nan() || y.is_zero() {
        Float::nan(x.format())
    } else if y.is_infinite() {
        x.clone()
    } else {
        Exact::of(x).remainder(&Exact::of(y)).round(x.format(), RoundingMode::NearestEven)
    }
}

/// The operand that lies further to `side`, where -0 counts as less than +0 unless `reversed`.
fn extreme(x: &Float, y: &Float, side: Ordering, reversed: bool) -> Float {
    let first = match x.compare(y) {
        None => y.is_nan(),
        Some(Ordering::Equal) => (y.sign().cmp(&x.sign()) == side) != reversed,
        Some(order) => order == side,
    };
    if first { x } else { y }.clone()
}

fn to_word(mode: RoundingMode, x: &Float, width: u32, signed: bool) -> Option<Bits> {
    let whole = x.is_finite().then(|| Exact::of(x).quantize(0, mode))?;
    if whole.top() > i64::from(width) {
        return None;
    }
    let magnitude = IBig::from(whole.significand << whole.exponent as usize);
    let value = if whole.negative { -magnitude } else { magnitude };
    let word = Bits::from_signed(width, value.clone());
    let read_back = if signed { word.signed() } else { word.unsigned().clone().into() };
    (read_back == value).then_some(word)
}
