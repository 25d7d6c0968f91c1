//! MD4 (RFC 1320).

use backsolve::{Domain, Word};

use super::chain::{Endian, chain, sum};
use super::{Call, Design, Shape};
use crate::trace::Log;

pub const START: [u32; 4] = [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476];
const CONSTANTS: [u32; 3] = [0, 0x5a82_7999, 0x6ed9_eba1];
const ROTATIONS: [[u32; 4]; 3] = [[3, 7, 11, 19], [3, 5, 9, 13], [3, 9, 11, 15]];

pub struct Md4;

impl Design for Md4 {
    fn shape(&self) -> Shape {
        Shape { rounds: 48, block_bits: 512, digest_bits: 128, letters: "ABCDFW" }
    }

    fn digest<D: Domain>(&self, call: Call<D>) -> Vec<D::U8> {
        chain(call, Endian::Little, START, rounds)
    }
}

fn rounds<W: Word<Plain = u32>>(
    start: [W; 4],
    block: Vec<W>,
    count: u32,
    log: &mut Log<W>,
) -> [W; 4] {
    (0..count).fold(start, |[a, b, c, d], round| {
        let (pass, step) = (round as usize / 16, round as usize % 16);
        let (f, w) = match pass {
            0 => (log.choice(b, c, d), block[step]),
            1 => (log.majority(b, c, d), block[step % 4 * 4 + step / 4]),
            _ => (log.parity(&[b, c, d]), block[usize::from((step as u8).reverse_bits() >> 4)]),
        };
        log.name(round, "ABCDFW", &[a, b, c, d, f, w]);
        [d, sum(&[w, a.like(CONSTANTS[pass]), a, f]).rotate_left(ROTATIONS[pass][step % 4]), b, c]
    })
}
