use backsolve::{Context, Fixed, Overflow, Rounding, Signed, Unsigned};

use crate::{evaluator, solve};

type Round = fn(f64) -> f64;

const ROUNDINGS: [(Rounding, Round); 5] = [
    (Rounding::NearestEven, f64::round_ties_even),
    (Rounding::NearestAway, f64::round),
    (Rounding::Up, f64::ceil),
    (Rounding::Down, f64::floor),
    (Rounding::TowardZero, f64::trunc),
];

/// What a word with these limits makes of a whole number.
fn fit(exact: f64, (least, greatest): (i32, i32), overflow: Overflow) -> i128 {
    i128::from(match overflow {
        Overflow::Saturate => (exact as i32).clamp(least, greatest),
        _ => (exact as i32 - least).rem_euclid(greatest - least + 1) + least,
    })
}

macro_rules! agrees_with_floats {
    ($test:ident, $word:ty, $fraction:literal, $limits:expr) => {
        #[test]
        fn $test() {
            let (cx, limits, unit) = (Context::new(), $limits, f64::from(1 << $fraction));
            let model = evaluator(&cx);
            let all = limits.0..=limits.1;
            for (a, b) in all.clone().flat_map(|a| all.clone().map(move |b| (a, b))) {
                let [x, y] =
                    [a, b].map(|raw| cx.sort::<$word>().constant(raw).as_fixed::<$fraction>());
                let (a, b) = (f64::from(a), f64::from(b));
                for overflow in [Overflow::Wrap, Overflow::Saturate] {
                    let check = |result, exact: f64| {
                        let result: Fixed<$word, $fraction> = model.value(result);
                        assert_eq!(
                            result.raw().to_i128(),
                            Some(fit(exact, limits, overflow)),
                            "{a} {b}"
                        );
                    };
                    check(x.add_with(y, overflow), a + b);
                    check(x.sub_with(y, overflow), a - b);
                    for (rounding, round) in ROUNDINGS {
                        check(x.mul_with(y, rounding, overflow), round(a * b / unit));
                        let extreme = f64::from(if a < 0.0 { limits.0 } else { limits.1 });
                        let quotient = if b == 0.0 { extreme } else { round(a * unit / b) };
                        check(x.div_with(y, rounding, overflow), quotient);
                        let converted = model.value(x.convert::<Signed<3>, 1>(rounding, overflow));
                        let expected = fit(round(a / unit * 2.0), (-4, 3), overflow);
                        assert_eq!(converted.raw().to_i128(), Some(expected));
                    }
                }
            }
        }
    };
}

agrees_with_floats!(signed_formats_round_and_fit, Signed<4>, 2, (-8, 7));
agrees_with_floats!(unsigned_formats_round_and_fit, Unsigned<4>, 3, (0, 15));
agrees_with_floats!(whole_numbers_round_and_fit, Signed<3>, 0, (-4, 3));
agrees_with_floats!(the_point_may_lie_outside_the_word, Signed<3>, 5, (-4, 3));

#[test]
fn solves_for_a_square_root() {
    let cx = Context::new();
    let x = cx.var::<Fixed<i16, 8>>("x");
    let square = x.mul_with(x, Rounding::NearestEven, Overflow::Saturate);
    let model = solve(square.eq(Fixed::from_raw(1600)) & x.lt(Fixed::from_raw(0))).unwrap();
    assert_eq!(model.value(x).to_f64(), -2.5);
}
