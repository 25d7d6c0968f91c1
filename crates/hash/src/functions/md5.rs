//! MD5 (RFC 1321).

use backsolve::{Domain, Word};

use super::chain::{Endian, chain, sum};
use super::md4::START;
use super::{Call, Design, Shape};
use crate::trace::Log;

/// The first 32 bits of the fractions of |sin 1|, |sin 2|, and so on.
const CONSTANTS: [u32; 64] = [
    0xd76aa478, 0xe8c7b756, 0x242070db, 0xc1bdceee, 0xf57c0faf, 0x4787c62a, 0xa8304613, 0xfd469501,
    0x698098d8, 0x8b44f7af, 0xffff5bb1, 0x895cd7be, 0x6b901122, 0xfd987193, 0xa679438e, 0x49b40821,
    0xf61e2562, 0xc040b340, 0x265e5a51, 0xe9b6c7aa, 0xd62f105d, 0x02441453, 0xd8a1e681, 0xe7d3fbc8,
    0x21e1cde6, 0xc33707d6, 0xf4d50d87, 0x455a14ed, 0xa9e3e905, 0xfcefa3f8, 0x676f02d9, 0x8d2a4c8a,
    0xfffa3942, 0x8771f681, 0x6d9d6122, 0xfde5380c, 0xa4beea44, 0x4bdecfa9, 0xf6bb4b60, 0xbebfbc70,
    0x289b7ec6, 0xeaa127fa, 0xd4ef3085, 0x04881d05, 0xd9d4d039, 0xe6db99e5, 0x1fa27cf8, 0xc4ac5665,
    0xf4292244, 0x432aff97, 0xab9423a7, 0xfc93a039, 0x655b59c3, 0x8f0ccc92, 0xffeff47d, 0x85845dd1,
    0x6fa87e4f, 0xfe2ce6e0, 0xa3014314, 0x4e0811a1, 0xf7537e82, 0xbd3af235, 0x2ad7d2bb, 0xeb86d391,
];
const ROTATIONS: [[u32; 4]; 4] =
    [[7, 12, 17, 22], [5, 9, 14, 20], [4, 11, 16, 23], [6, 10, 15, 21]];

pub struct Md5;

impl Design for Md5 {
    fn shape(&self) -> Shape {
        Shape { rounds: 64, block_bits: 512, digest_bits: 128, letters: "ABCDFW" }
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
        let step = round as usize;
        let (f, w) = match step / 16 {
            0 => (log.choice(b, c, d), block[step]),
            1 => (log.choice(d, b, c), block[(5 * step + 1) % 16]),
            2 => (log.parity(&[b, c, d]), block[(3 * step + 5) % 16]),
            _ => (!log.chi(c, b, d), block[7 * step % 16]),
        };
        log.name(round, "ABCDFW", &[a, b, c, d, f, w]);
        let mixed = sum(&[w, a.like(CONSTANTS[step]), a, f]);
        [d, b.wrapping_add(mixed.rotate_left(ROTATIONS[step / 16][step % 4])), b, c]
    })
}
