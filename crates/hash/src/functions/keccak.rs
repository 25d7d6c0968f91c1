//! SHA-3 (FIPS 202), and Keccak as it was before the standard changed its padding.

use std::array::from_fn;

use backsolve::{Domain, Word};

use super::{Call, Design, Shape};
use crate::trace::{Log, Part};

/// The lane at column `x` and row `y` is at `x + 5 * y`.
type State<W> = [W; 25];

pub struct Keccak {
    digest_bits: usize,
    /// The first bits of the padding, from the least significant up to the last 1.
    suffix: u16,
}

pub const fn sha3(digest_bits: usize) -> Keccak {
    Keccak { digest_bits, suffix: 0b110 }
}

pub const fn original(digest_bits: usize) -> Keccak {
    Keccak { digest_bits, suffix: 0b1 }
}

impl Design for Keccak {
    fn shape(&self) -> Shape {
        let digest_bits = self.digest_bits;
        Shape { rounds: 24, block_bits: 1600 - 2 * digest_bits, digest_bits, letters: "SBCD" }
    }

    fn digest<D: Domain>(&self, call: Call<D>) -> Vec<D::U8> {
        let mut state = [D::U64::constant(call.domain, 0); 25];
        for block in self.padded(&call).chunks(self.shape().block_bits / 8) {
            for (lane, bytes) in state.iter_mut().zip(block.chunks(8)) {
                *lane ^= D::U64::from_le_bytes(bytes);
            }
            for (round, constant) in (0..call.rounds).zip(round_constants()) {
                state = permute(state, round, &mut call.trace.wide);
                state[0] = state[0] ^ constant;
            }
        }
        state.into_iter().flat_map(Word::to_le_bytes).take(self.digest_bits / 8).collect()
    }
}

impl Keccak {
    fn padded<D: Domain>(&self, call: &Call<D>) -> Vec<D::U8> {
        let mut bytes = call.message.to_vec();
        if !call.is_padded {
            return bytes;
        }
        let byte = |value| D::U8::constant(call.domain, value);
        let (end, odd_bits) = (call.bits / 8, call.bits % 8);
        // Keccak fills a byte from the low end.
        if odd_bits > 0 {
            bytes[end] = bytes[end] >> (8 - odd_bits as u32);
        }
        let least_bits = call.bits + self.suffix.ilog2() as usize + 2;
        let length = least_bits.next_multiple_of(self.shape().block_bits) / 8;
        bytes.resize(length, byte(0));
        for (place, bits) in bytes[end..].iter_mut().zip((self.suffix << odd_bits).to_le_bytes()) {
            *place |= byte(bits);
        }
        bytes[length - 1] |= byte(0x80);
        bytes
    }
}

/// The steps θ, ρ, π and χ.
fn permute<W: Word>(s: State<W>, round: u32, log: &mut Log<W>) -> State<W> {
    let c: [W; 5] = from_fn(|x| log.xor(Part::Theta, &from_fn::<_, 5, _>(|y| s[x + 5 * y])));
    let d: [W; 5] = from_fn(|x| c[(x + 4) % 5] ^ c[(x + 1) % 5].rotate_left(1));

    let mut b = [s[0] ^ d[0]; 25];
    let (mut x, mut y) = (1, 0);
    for step in 1..25 {
        let lane = (s[x + 5 * y] ^ d[x]).rotate_left(step * (step + 1) / 2 % 64);
        (x, y) = (y, (2 * x + 3 * y) % 5);
        b[x + 5 * y] = lane;
    }
    for (letter, words) in [('S', &s[..]), ('B', &b), ('C', &c), ('D', &d)] {
        log.table(round, letter, words);
    }
    let along_row = |at: usize, by: usize| b[at / 5 * 5 + (at + by) % 5];
    from_fn(|at| log.chi(b[at], along_row(at, 1), along_row(at, 2)))
}

/// The constants of step ι, from the standard's shift register.
fn round_constants() -> impl Iterator<Item = u64> {
    let mut register = 1u8;
    std::iter::repeat_with(move || {
        (0..7).fold(0, |constant, place| {
            let bit = u64::from(register & 1);
            register = (register << 1) ^ ((register >> 7) * 0x71);
            constant | bit << ((1 << place) - 1)
        })
    })
}
