use backsolve_term::{Bits, Op, Terms, UBig, Value, operate};

macro_rules! agrees_with {
    ($name:ident, $unsigned:ty, $signed:ty) => {
        #[test]
        fn $name() {
            const WIDTH: u32 = <$unsigned>::BITS;
            let terms = Terms::default();
            let word = |x: $unsigned| Value::from(Bits::new(WIDTH, x));
            let signed = |x: $signed| word(x as $unsigned);
            let mut random = fastrand::Rng::with_seed(WIDTH.into());
            let mut samples = vec![0, 1, 2, <$unsigned>::MAX, 1 << (WIDTH - 1), WIDTH as $unsigned];
            samples.extend((0..40).map(|_| random.u128(..) as $unsigned >> random.u32(..WIDTH)));
            samples.extend(samples.clone().iter().map(|x| !x));
            for (&x, &y) in samples.iter().flat_map(|x| samples.iter().map(move |y| (x, y))) {
                let (a, b) = (x as $signed, y as $signed);
                let distance = u32::try_from(u128::from(y)).unwrap_or(u32::MAX);
                let remainder = if b == 0 { a } else { a.wrapping_rem(b) };
                let wrong_sign = remainder != 0 && (remainder < 0) != (b < 0);
                let quotient = if b == 0 { if a < 0 { 1 } else { -1 } } else { a.wrapping_div(b) };
                for (op, expected) in [
                    (Op::BvAnd, word(x & y)),
                    (Op::BvOr, word(x | y)),
                    (Op::BvXor, word(x ^ y)),
                    (Op::BvNand, word(!(x & y))),
                    (Op::BvNor, word(!(x | y))),
                    (Op::BvXnor, word(!(x ^ y))),
                    (Op::BvComp, Bits::new(1, x == y).into()),
                    (Op::BvAdd, word(x.wrapping_add(y))),
                    (Op::BvSub, word(x.wrapping_sub(y))),
                    (Op::BvMul, word(x.wrapping_mul(y))),
                    (Op::BvUdiv, word(x.checked_div(y).unwrap_or(<$unsigned>::MAX))),
                    (Op::BvUrem, word(x.checked_rem(y).unwrap_or(x))),
                    (Op::BvSdiv, signed(quotient)),
                    (Op::BvSrem, signed(remainder)),
                    (Op::BvSmod, signed(if wrong_sign { remainder + b } else { remainder })),
                    (Op::BvShl, word(x.unbounded_shl(distance))),
                    (Op::BvLshr, word(x.unbounded_shr(distance))),
                    (Op::BvAshr, signed(a.unbounded_shr(distance))),
                    (Op::BvUlt, (x < y).into()),
                    (Op::BvUle, (x <= y).into()),
                    (Op::BvUgt, (x > y).into()),
                    (Op::BvUge, (x >= y).into()),
                    (Op::BvSlt, (a < b).into()),
                    (Op::BvSle, (a <= b).into()),
                    (Op::BvSgt, (a > b).into()),
                    (Op::BvSge, (a >= b).into()),
                    (Op::BvUaddO, x.overflowing_add(y).1.into()),
                    (Op::BvUsubO, x.overflowing_sub(y).1.into()),
                    (Op::BvUmulO, x.overflowing_mul(y).1.into()),
                    (Op::BvSaddO, a.overflowing_add(b).1.into()),
                    (Op::BvSsubO, a.overflowing_sub(b).1.into()),
                    (Op::BvSmulO, a.overflowing_mul(b).1.into()),
                    (Op::BvSdivO, (b != 0 && a.overflowing_div(b).1).into()),
                ] {
                    assert_eq!(
                        operate(&terms, op, &[&word(x), &word(y)]),
                        expected,
                        "{op:?} {x} {y}"
                    );
                }
                for (op, expected) in [
                    (Op::BvNot, word(!x)),
                    (Op::BvNeg, word(x.wrapping_neg())),
                    (Op::BvNegO, a.overflowing_neg().1.into()),
                    (Op::RotateLeft(distance), word(x.rotate_left(distance))),
                    (Op::RotateRight(distance), word(x.rotate_right(distance))),
                    (Op::ZeroExtend(128 - WIDTH), Bits::new(128, x).into()),
                    (Op::SignExtend(128 - WIDTH), Bits::new(128, a as i128 as u128).into()),
                    (Op::Extract { high: 6, low: 2 }, Bits::new(5, x >> 2 & 31).into()),
                ] {
                    assert_eq!(operate(&terms, op, &[&word(x)]), expected, "{op:?} {x}");
                }
            }
        }
    };
}

agrees_with!(bytes, u8, i8);
agrees_with!(words_of_32_bits, u32, i32);
agrees_with!(words_of_64_bits, u64, i64);
agrees_with!(words_of_128_bits, u128, i128);

#[test]
fn wide_words_wrap_and_invert() {
    let odd = Bits::new(1000, (UBig::ONE << 999) + UBig::from(12345u32));
    assert!((&odd * &odd.inverse().unwrap()).is_one());
    assert!((&Bits::ones(1000) + &Bits::one(1000)).is_zero());
    assert_eq!(Bits::from_signed(1000, -1), Bits::ones(1000));
    assert_eq!(Bits::new(8, 6u8).inverse(), None);
}

#[test]
fn concatenation_puts_the_first_operand_high() {
    let parts = [0xau8, 0xb, 0xc].map(|digit| Value::from(Bits::new(4, digit)));
    let terms = Terms::default();
    assert_eq!(operate(&terms, Op::Concat, &parts.each_ref()).as_bits().to_string(), "#xabc");
    assert_eq!(operate(&terms, Op::Repeat(3), &[&parts[1]]).as_bits().to_string(), "#xbbb");
    assert_eq!(Bits::new(5, 3u8).to_string(), "#b00011");
}
