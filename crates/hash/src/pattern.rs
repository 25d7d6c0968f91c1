//! Requirements on the bits of a message or a digest, most significant first.

use crate::Error;
use crate::error::invalid;

/// Masks of the bits of one byte.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BytePattern {
    /// The bits that have a given value.
    pub fixed: u8,
    /// Those of them that are 1.
    pub value: u8,
    /// The bits that are as in a reference.
    pub copied: u8,
}

impl BytePattern {
    pub fn admits(self, byte: u8) -> bool {
        byte & self.fixed == self.value
    }

    /// Fixes the bits of `mask` as in `value`; false if that contradicts it.
    pub fn require(&mut self, mask: u8, value: u8) -> bool {
        let agrees = (self.value ^ value) & self.fixed & mask == 0;
        (self.fixed, self.value) = (self.fixed | mask, self.value | value & mask);
        agrees
    }

    /// Fixes the copied bits; false if that contradicts it.
    pub fn copy(&mut self, reference: u8) -> bool {
        let copied = std::mem::take(&mut self.copied);
        self.require(copied, reference)
    }
}

/// Reads a pattern for the leading bits of `what`, which has so many `bits`.
pub(crate) fn parse(text: &str, what: &str, bits: usize) -> Result<Vec<BytePattern>, Error> {
    let length = text.chars().count();
    if length > bits {
        return Err(invalid!("the pattern has {length} bits, but the {what} has only {bits}"));
    }
    let mut bytes = vec![BytePattern::default(); bits.div_ceil(8)];
    for (position, symbol) in text.chars().enumerate() {
        let (byte, bit) = (&mut bytes[position / 8], 0x80 >> (position % 8));
        match symbol {
            '0' => _ = byte.require(bit, 0),
            '1' => _ = byte.require(bit, bit),
            'r' => byte.copied |= bit,
            '?' => {}
            _ => {
                let place = format!("character {} of the {what}'s pattern", position + 1);
                return Err(invalid!("{place} is {symbol:?}; expected 0, 1, r or ?"));
            }
        }
    }
    Ok(bytes)
}
