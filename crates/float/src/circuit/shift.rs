//! Shifts that remember what they drop, and shifts that find the leading one.

use super::{Bit, Word};

impl<'a> Word<'a> {
    /// The `width` top bits, padded if need be. The last is also set if any below it was.
    pub fn sticky_resize(self, width: u32) -> Self {
        match self.width().saturating_sub(width) {
            0 => self.pad(width - self.width()),
            cut if width == 1 => self.slice(0, cut + 1).any().to_word(1),
            cut => self.high(width - 1).append(self.slice(0, cut + 1).any()),
        }
    }

    /// A right shift whose last bit is also set if any that was dropped was.
    pub fn sticky_shift(self, distance: Word<'a>) -> Self {
        let width = self.width();
        let stages = self.stages();
        let far = distance.reaches_power(stages);
        (0..stages).rev().fold(self, |word, stage| {
            let shifted = word.sticky_resize(width - (1 << stage)).resize(width);
            (distance.bit_or_zero(stage) | far).select(shifted, word)
        })
    }

    /// The word shifted left until its top bit is set, and by how much. Zero stays zero.
    pub fn normalize(self) -> (Self, Self) {
        self.normalize_within(!self.builder.zeros(self.stages().max(1)))
    }

    /// Like [`Word::normalize`], but shifts no further than `limit`.
    pub fn normalize_within(self, limit: Word<'a>) -> (Self, Self) {
        let (mut word, mut count) = (self, None);
        // The count is found from its top bit down; this says that it is already below the limit.
        let mut slack = limit.reaches_power(self.stages());
        for stage in (0..self.stages()).rev() {
            let (by, allowed) = (1 << stage, limit.bit_or_zero(stage));
            let shift = !word.high(by).any() & (slack | allowed);
            slack = slack | allowed & !shift;
            word = shift.select(word.slice(0, word.width() - by).pad(by), word);
            count = Some(count.map_or(shift.to_word(1), |count: Word<'a>| count.append(shift)));
        }
        (word, count.unwrap_or_else(|| self.builder.zeros(1)))
    }

    /// How many shifts by powers of two can move a bit from one end to the other.
    fn stages(self) -> u32 {
        self.width().next_power_of_two().ilog2()
    }

    fn bit_or_zero(self, position: u32) -> Bit<'a> {
        if position < self.width() { self.bit(position) } else { self.builder.bit(false) }
    }

    /// Whether the word is at least `2^exponent`.
    fn reaches_power(self, exponent: u32) -> Bit<'a> {
        match self.width().saturating_sub(exponent) {
            0 => self.builder.bit(false),
            count => self.high(count).any(),
        }
    }
}
