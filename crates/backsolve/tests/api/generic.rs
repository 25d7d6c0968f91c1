use backsolve::{Concrete, Context, Domain, Word};

use crate::solve;

/// A bijection on eight bytes that uses every part of the trait.
fn scramble<D: Domain>(domain: D, bytes: &[D::U8]) -> Vec<D::U8> {
    let (mut a, mut b) = (D::U32::from_le_bytes(&bytes[..4]), D::U32::from_be_bytes(&bytes[4..]));
    a = a.wrapping_add(b.rotate_left(7) ^ 0x55aa).wrapping_sub(D::U32::constant(domain, 9));
    b ^= (!a & 0xff00_ff00) | (a >> 3) | (a << 29);
    b = b.wrapping_mul(b.like(5)).rotate_right(11);
    let joined: Vec<_> = a.to_be_bytes().chain(b.to_le_bytes()).collect();
    D::U64::from_le_bytes(&joined).rotate_left(13).to_be_bytes().collect()
}

#[test]
fn one_function_computes_and_runs_backwards() {
    let output = scramble(Concrete, b"deadwing");
    let cx = Context::new();
    let input = cx.vars::<u8>("input", 8);
    let same = scramble(&cx, &input).into_iter().zip(output).map(|(byte, known)| byte.eq(known));
    assert_eq!(solve(cx.all(same)).unwrap().values(&input), b"deadwing");
}
