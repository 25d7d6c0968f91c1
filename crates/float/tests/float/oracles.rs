//! The evaluator against the hardware, and against `rustc_apfloat` in every rounding mode.

use backsolve_term::{
    Bits, Float, FloatFormat, FloatOp, Op, RBig, RoundingMode, Terms, Value, operate,
};
use fastrand::Rng;
use rustc_apfloat::ieee::{Double, Half, Quad, Single};
use rustc_apfloat::{FloatConvert, Round, Status};

use crate::common::{format, random_float};

fn evaluate(op: FloatOp, mode: RoundingMode, operands: &[Value]) -> Value {
    let mode = op.takes_mode().then(|| Value::from(mode));
    let operands: Vec<&Value> = mode.iter().chain(operands).collect();
    operate(&Terms::default(), Op::Float(op), &operands)
}

macro_rules! hardware_test {
    ($name:ident, $format:expr, $read:ident, $type:ty) => {
        #[test]
        fn $name() {
            use FloatOp::*;
            let mut rng = Rng::with_seed(4);
            for _ in 0..10_000 {
                let floats = [(); 3].map(|()| random_float(&mut rng, $format));
                let [x, y, z] = floats.each_ref().map(Float::$read);
                let values = floats.clone().map(Value::from);
                let result = |op| evaluate(op, RoundingMode::NearestEven, &values);
                for (op, expected) in [
                    (Add, x + y),
                    (Sub, x - y),
                    (Mul, x * y),
                    (Div, x / y),
                    (Fma, x.mul_add(y, z)),
                    (Sqrt, x.sqrt()),
                    (RoundToIntegral, x.round_ties_even()),
                    (Abs, x.abs()),
                    (Neg, -x),
                ] {
                    assert_eq!(result(op), Float::from(expected).into(), "{op:?} of {x}, {y}, {z}");
                }
                for (op, expected) in [
                    (Eq, x == y),
                    (Lt, x < y),
                    (Le, x <= y),
                    (Gt, x > y),
                    (Ge, x >= y),
                    (IsNormal, x.is_normal()),
                    (IsSubnormal, x.is_subnormal()),
                    (IsZero, x == 0.0),
                    (IsInfinite, x.is_infinite()),
                    (IsNan, x.is_nan()),
                ] {
                    assert_eq!(result(op), expected.into(), "{op:?} of {x}, {y}");
                }
                assert_eq!(Float::from(floats[0].to_f32()), Float::from(x as f32));
                if let Some(real) = floats[0].to_rational().filter(|real| !real.is_zero()) {
                    assert_eq!(real, RBig::try_from(x).unwrap());
                    assert_eq!(Float::from_real($format, RoundingMode::Up, &real), floats[0]);
                }
            }
        }
    };
}

hardware_test!(the_evaluator_agrees_with_f32, FloatFormat::SINGLE, to_f32, f32);
hardware_test!(the_evaluator_agrees_with_f64, FloatFormat::DOUBLE, to_f64, f64);

fn compare_with_apfloat<F: rustc_apfloat::Float + FloatConvert<Half>>(own: FloatFormat) {
    use FloatOp::*;
    use Round::*;
    let rounds = [NearestTiesToEven, NearestTiesToAway, TowardPositive, TowardNegative, TowardZero];
    let float = |format: FloatFormat, bits: u128| {
        Value::from(Float::from_bits(format, Bits::new(format.width(), bits)))
    };
    let mut rng = Rng::with_seed(5);
    for (mode, round) in RoundingMode::ALL.into_iter().zip(rounds).cycle().take(10_000) {
        let floats = [(); 3].map(|()| random_float(&mut rng, own));
        let [x, y, z] = floats
            .each_ref()
            .map(|float| F::from_bits(float.bits().unsigned().try_into().unwrap()));
        let values = floats.map(Value::from);
        for (op, expected) in [
            (Add, x.add_r(y, round)),
            (Sub, x.sub_r(y, round)),
            (Mul, x.mul_r(y, round)),
            (Div, x.div_r(y, round)),
            (Fma, x.mul_add_r(y, z, round)),
            (Rem, x.ieee_rem(y)),
            (RoundToIntegral, x.round_to_integral(round)),
        ] {
            let expected = float(own, expected.value.to_bits());
            assert_eq!(evaluate(op, mode, &values), expected, "{op:?} {mode:?} of {values:?}");
        }

        let half: Half = x.convert_r(round, &mut false).value;
        let expected = float(format(5, 11), rustc_apfloat::Float::to_bits(half));
        assert_eq!(evaluate(FromFloat(format(5, 11)), mode, &values), expected);

        let whole = rng.i64(..) >> rng.u32(..64);
        let word = [Value::from(Bits::from_signed(64, whole))];
        let signed = F::from_i128_r(whole.into(), round).value.to_bits();
        assert_eq!(evaluate(FromSigned(own), mode, &word), float(own, signed));
        let unsigned = F::from_u128_r((whole as u64).into(), round).value.to_bits();
        assert_eq!(evaluate(FromUnsigned(own), mode, &word), float(own, unsigned));

        let open = [values[0].clone(), Bits::new(12, 1234u32).into()];
        let signed = x.to_i128_r(12, round, &mut false).map(|value| value as u128);
        for (op, result) in
            [(ToSigned(12), signed), (ToUnsigned(12), x.to_u128_r(12, round, &mut false))]
        {
            let expected =
                if result.status.contains(Status::INVALID_OP) { 1234 } else { result.value };
            assert_eq!(
                evaluate(op, mode, &open),
                Bits::new(12, expected).into(),
                "{op:?} {mode:?} of {x}"
            );
        }
    }
}

#[test]
fn the_evaluator_agrees_with_apfloat_in_every_mode() {
    compare_with_apfloat::<Half>(format(5, 11));
    compare_with_apfloat::<Single>(FloatFormat::SINGLE);
    compare_with_apfloat::<Double>(FloatFormat::DOUBLE);
    compare_with_apfloat::<Quad>(format(15, 113));
}

#[test]
fn directed_square_roots_enclose_the_exact_one() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..3000 {
        let x = random_float(&mut rng, format(5, 11)).with_sign(false);
        let Some(exact) = x.to_rational() else { continue };
        let root = |mode| evaluate(FloatOp::Sqrt, mode, &[x.clone().into()]).as_float().clone();
        let (down, up) = (root(RoundingMode::Down), root(RoundingMode::Up));
        let square = |root: &Float| root.to_rational().unwrap().sqr();
        assert!(square(&down) <= exact && exact <= square(&up));
        assert_eq!((up.bits() - down.bits()).to_u64(), Some(u64::from(square(&down) != exact)));
        assert_eq!(root(RoundingMode::TowardZero), down);
        assert_eq!(root(RoundingMode::NearestAway), root(RoundingMode::NearestEven));
    }
}
