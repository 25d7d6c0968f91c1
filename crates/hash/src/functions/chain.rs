//! The Merkle–Damgård construction, as MD4, MD5, SHA-1 and SHA-256 share it.

use backsolve::{Domain, Word};

use super::Call;
use crate::trace::Log;

const BLOCK_BYTES: usize = 64;

#[derive(Clone, Copy)]
pub enum Endian {
    Little,
    Big,
}

/// Pads the message, and for each block adds to the state what `rounds` makes of it.
pub fn chain<D: Domain, const N: usize>(
    call: Call<D>,
    endian: Endian,
    start: [u32; N],
    rounds: impl Fn([D::U32; N], Vec<D::U32>, u32, &mut Log<D::U32>) -> [D::U32; N],
) -> Vec<D::U8> {
    let read = match endian {
        Endian::Little => D::U32::from_le_bytes,
        Endian::Big => D::U32::from_be_bytes,
    };
    let mut state = start.map(|word| D::U32::constant(call.domain, word));
    for block in padded(&call, endian).chunks(BLOCK_BYTES) {
        let words = block.chunks(4).map(read).collect();
        let last = rounds(state, words, call.rounds, &mut call.trace.narrow);
        state = std::array::from_fn(|at| state[at].wrapping_add(last[at]));
    }
    match endian {
        Endian::Little => state.into_iter().flat_map(Word::to_le_bytes).collect(),
        Endian::Big => state.into_iter().flat_map(Word::to_be_bytes).collect(),
    }
}

fn padded<D: Domain>(call: &Call<D>, endian: Endian) -> Vec<D::U8> {
    let byte = |value| D::U8::constant(call.domain, value);
    let mut bytes = call.message.to_vec();
    if call.is_padded {
        let length = match endian {
            Endian::Little => (call.bits as u64).to_le_bytes(),
            Endian::Big => (call.bits as u64).to_be_bytes(),
        };
        let end = call.bits / 8;
        bytes
            .resize((end + 1 + length.len()).next_multiple_of(BLOCK_BYTES) - length.len(), byte(0));
        bytes[end] |= byte(0x80 >> (call.bits % 8));
        bytes.extend(length.map(byte));
    }
    bytes
}

/// The wrapped sum of some words.
pub fn sum<W: Word>(words: &[W]) -> W {
    words[1..].iter().fold(words[0], |sum, &word| sum.wrapping_add(word))
}
