//! SHA-256 (FIPS 180-4).

use backsolve::{Domain, Word};

use super::chain::{Endian, chain, sum};
use super::{Call, Design, Shape};
use crate::trace::Log;

/// The first 32 bits of the fractions of the square roots of the first primes.
const START: [u32; 8] = [
    0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
];
/// Likewise of their cube roots.
const CONSTANTS: [u32; 64] = [
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
];

pub struct Sha256;

impl Design for Sha256 {
    fn shape(&self) -> Shape {
        Shape { rounds: 64, block_bits: 512, digest_bits: 256, letters: "ABCDEFGHW" }
    }

    fn digest<D: Domain>(&self, call: Call<D>) -> Vec<D::U8> {
        chain(call, Endian::Big, START, rounds)
    }
}

fn rounds<W: Word<Plain = u32>>(
    start: [W; 8],
    mut w: Vec<W>,
    count: u32,
    log: &mut Log<W>,
) -> [W; 8] {
    for at in 16..count as usize {
        let (early, late) = (w[at - 15], w[at - 2]);
        let early = log.parity(&[early.rotate_right(7), early.rotate_right(18), early >> 3]);
        let late = log.parity(&[late.rotate_right(17), late.rotate_right(19), late >> 10]);
        w.push(sum(&[w[at - 16], early, w[at - 7], late]));
    }
    (0..count).zip(w).fold(start, |[a, b, c, d, e, f, g, h], (round, w)| {
        log.name(round, "ABCDEFGHW", &[a, b, c, d, e, f, g, h, w]);
        let spread_a = log.parity(&[2, 13, 22].map(|by| a.rotate_right(by)));
        let spread_e = log.parity(&[6, 11, 25].map(|by| e.rotate_right(by)));
        let t = sum(&[w, a.like(CONSTANTS[round as usize]), h, log.choice(e, f, g), spread_e]);
        [sum(&[t, log.majority(a, b, c), spread_a]), a, b, c, d.wrapping_add(t), e, f, g]
    })
}
