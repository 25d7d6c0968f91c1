//! SHA-1 (FIPS 180-4).

use backsolve::{Domain, Word};

use super::chain::{Endian, chain, sum};
use super::{Call, Design, Shape};
use crate::trace::Log;

const START: [u32; 5] = [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476, 0xc3d2_e1f0];
const CONSTANTS: [u32; 4] = [0x5a82_7999, 0x6ed9_eba1, 0x8f1b_bcdc, 0xca62_c1d6];

pub struct Sha1;

impl Design for Sha1 {
    fn shape(&self) -> Shape {
        Shape { rounds: 80, block_bits: 512, digest_bits: 160, letters: "ABCDEFW" }
    }

    fn digest<D: Domain>(&self, call: Call<D>) -> Vec<D::U8> {
        chain(call, Endian::Big, START, rounds)
    }
}

fn rounds<W: Word<Plain = u32>>(
    start: [W; 5],
    mut w: Vec<W>,
    count: u32,
    log: &mut Log<W>,
) -> [W; 5] {
    for at in 16..count as usize {
        w.push(log.parity(&[16, 14, 8, 3].map(|back| w[at - back])).rotate_left(1));
    }
    (0..count).zip(w).fold(start, |[a, b, c, d, e], (round, w)| {
        let f = match round / 20 {
            0 => log.choice(b, c, d),
            2 => log.majority(b, c, d),
            _ => log.parity(&[b, c, d]),
        };
        log.name(round, "ABCDEFW", &[a, b, c, d, e, f, w]);
        let k = a.like(CONSTANTS[round as usize / 20]);
        [sum(&[e, k, f, a.rotate_left(5), w]), a, b.rotate_left(30), c, d]
    })
}
