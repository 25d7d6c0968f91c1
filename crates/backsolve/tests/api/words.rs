use backsolve::{Context, DynSigned, DynUnsigned, Signed, Unsigned};

use crate::{evaluator, solve, value};

macro_rules! agrees_with_rust {
    ($test:ident, $integer:ty) => {
        #[test]
        fn $test() {
            let cx = Context::new();
            let model = evaluator(&cx);
            let samples = [0u8, 1, 2, 7, 8, 9, 100, 127, 128, 129, 200, 255].map(|x| x as $integer);
            for (a, b) in samples.into_iter().flat_map(|a| samples.map(|b| (a, b))) {
                let (x, y, by) = (cx.constant(a), cx.constant(b), u32::from(b as u8));
                assert_eq!(model.value(x + y), a.wrapping_add(b));
                assert_eq!(model.value(a - y), a.wrapping_sub(b));
                assert_eq!(model.value(x * b), a.wrapping_mul(b));
                assert_eq!(model.value((x & y) ^ (a | !y)), (a & b) ^ (a | !b));
                assert_eq!(model.value(-x), a.wrapping_neg());
                if b != 0 {
                    assert_eq!(model.value(x / y), a.wrapping_div(b));
                    assert_eq!(model.value(x % y), a.wrapping_rem(b));
                }
                let order = [x.lt(y), x.le(y), x.gt(y), x.ge(y), x.eq(y), x.ne(y)];
                assert_eq!(model.values(&order), [a < b, a <= b, a > b, a >= b, a == b, a != b]);
                let wraps = [x.add_overflows(y), x.sub_overflows(y), x.mul_overflows(y)];
                let checked = [a.checked_add(b), a.checked_sub(b), a.checked_mul(b)];
                assert_eq!(model.values(&wraps), checked.map(|result| result.is_none()));

                let (wide, narrow) = (cx.constant(u64::from(by)), y.slice::<Unsigned<3>>(0..3));
                assert_eq!(model.values(&[x << by, x << y, x << wide]), [a.unbounded_shl(by); 3]);
                assert_eq!(model.values(&[x >> by, x >> y, x >> wide]), [a.unbounded_shr(by); 3]);
                assert_eq!(model.value(x.logical_shr(y)) as u8, (a as u8).unbounded_shr(by));
                let left = [x.rotate_left(by), x.rotate_left(wide), x.rotate_left(narrow)];
                assert_eq!(model.values(&left), [a.rotate_left(by); 3]);
                assert_eq!(
                    model.values(&[x.rotate_right(by), x.rotate_right(y)]),
                    [a.rotate_right(by); 2]
                );

                assert_eq!(model.value(x.cast::<u32>()), a as u32);
                assert_eq!(model.value(x.cast::<i128>().cast::<i8>()), a as i8);
                assert_eq!(model.value(x.above::<u16>(y)), u16::from_be_bytes([a as u8, b as u8]));
                assert_eq!(model.value(x.bit(7).select(y, 5)), if a as u8 > 127 { b } else { 5 });
            }
        }
    };
}

agrees_with_rust!(unsigned_operators_agree_with_rust, u8);
agrees_with_rust!(signed_operators_agree_with_rust, i8);

#[test]
fn any_width_wraps_at_that_width() {
    let cx = Context::new();
    let (x, y) = (cx.var::<Unsigned<12>>("x"), cx.var::<Signed<3>>("y"));
    let model = solve((x + 4000).eq(5) & (1 - y).eq(-4)).unwrap();
    assert_eq!((model.value(x).to_u128(), model.value(y).to_i128()), (Some(101), Some(-3)));
    assert_eq!(model.value(y.abs()).to_string(), "3");

    let wide = cx.unsigned(300).unwrap().var("wide");
    let model = solve((wide >> 296).eq(9) & (wide << 4).eq(0)).unwrap();
    let found = model.value(wide);
    assert_eq!((found.width(), found.to_u128(), found.to_le_bytes()[37]), (300, None, 9));
    assert_eq!(DynUnsigned::from_le_bytes(&found.to_le_bytes(), 300), found);

    let minus_two = cx.signed(5).unwrap().constant(-2);
    assert_eq!(value(minus_two.resize::<DynSigned>(70)).to_i128(), Some(-2));
    assert!(cx.unsigned(0).is_err());
}

#[test]
fn simplify_gives_the_canonical_form() {
    let cx = Context::new();
    let x = cx.var::<u8>("x");
    assert_eq!(((x + 3) - x).simplify().as_constant(), Some(3));
    assert_eq!((x ^ 0).simplify().id(), x.id());
}

#[test]
#[should_panic(expected = "4096 does not fit an unsigned word of 12 bits")]
fn a_constant_must_fit() {
    let _ = Context::new().var::<Unsigned<12>>("x") + 4096;
}

#[test]
#[should_panic(expected = "expected (_ BitVec 5), found (_ BitVec 6)")]
fn run_time_widths_must_agree() {
    let cx = Context::new();
    let _ = cx.unsigned(5).unwrap().var("x") + cx.unsigned(6).unwrap().var("y");
}

#[test]
#[should_panic(expected = "`x` is declared as (_ BitVec 8) and as Bool")]
fn a_name_has_one_sort() {
    let cx = Context::new();
    let _ = (cx.var::<u8>("x"), cx.var::<bool>("x"));
}

#[test]
#[should_panic(expected = "outside its own context")]
fn contexts_do_not_mix() {
    let (first, second) = (Context::new(), Context::new());
    let _ = first.var::<u8>("x") + second.var::<u8>("x");
}
