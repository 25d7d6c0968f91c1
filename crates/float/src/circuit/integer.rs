//! Exponents: signed words that know their range. Each is as narrow as it can be, and a test for
//! overflow or underflow that the range decides costs nothing.

use std::ops::{Add, Sub};

use backsolve_term::{Bits, Op};

use super::wire::Choice;
use super::{Bit, Builder, Word};

/// A number from `least` to `greatest`, in two's complement.
#[derive(Clone, Copy)]
pub(super) struct Integer<'a> {
    word: Word<'a>,
    least: i128,
    greatest: i128,
}

fn width_for(least: i128, greatest: i128) -> u32 {
    i128::BITS + 1 - (!least).max(greatest).leading_zeros()
}

impl<'a> Integer<'a> {
    pub fn constant(builder: Builder<'a>, value: impl Into<i128>) -> Self {
        let value = value.into();
        let word = builder.bits(Bits::from_signed(width_for(value, value), value));
        Integer { word, least: value, greatest: value }
    }

    pub fn unsigned(word: Word<'a>) -> Self {
        match word.constant().and_then(|bits| bits.to_u64()) {
            Some(value) => Integer::constant(word.builder, value),
            None => {
                let greatest = (1 << word.width()) - 1;
                Integer { word: word.resize(word.width() + 1), least: 0, greatest }
            }
        }
    }

    /// The same number wherever it lies in this range; elsewhere the caller must not use it.
    pub fn assume_within(self, least: impl Into<i128>, greatest: impl Into<i128>) -> Self {
        let (least, greatest) = (least.into(), greatest.into());
        let [least, greatest] = [self.least, self.greatest].map(|end| end.clamp(least, greatest));
        Integer::build(least, greatest, |width| self.to_word(width))
    }

    fn build(least: i128, greatest: i128, word: impl FnOnce(u32) -> Word<'a>) -> Self {
        Integer { word: word(width_for(least, greatest)), least, greatest }
    }

    /// The number modulo `2^width`.
    pub fn to_word(self, width: u32) -> Word<'a> {
        let builder = self.word.builder;
        match width.saturating_sub(self.word.width()) {
            0 => self.word.slice(0, width),
            by => builder.word(builder.make(Op::SignExtend(by), &[self.word.term])),
        }
    }

    /// The number as an unsigned word, or zero if it is negative.
    pub fn positive_part(self) -> Word<'a> {
        let width = width_for(0, self.greatest.max(1)) - 1;
        self.to_word(width).only_if(!self.is_negative())
    }

    pub fn is_negative(self) -> Bit<'a> {
        if self.least < 0 && self.greatest >= 0 {
            self.word.top_bit()
        } else {
            self.word.builder.bit(self.least < 0)
        }
    }

    pub fn at_least(self, bound: impl Into<i128>) -> Bit<'a> {
        let bound = bound.into();
        if bound <= self.least || bound > self.greatest {
            return self.word.builder.bit(bound <= self.least);
        }
        let builder = self.word.builder;
        let bound = builder.constant(Bits::from_signed(self.word.width(), bound));
        !builder.bit(builder.make(Op::BvSlt, &[self.word.term, bound]))
    }

    pub fn plus(self, constant: impl Into<i128>) -> Self {
        self + Integer::constant(self.word.builder, constant)
    }

    /// `constant` minus this number.
    pub fn short_of(self, constant: impl Into<i128>) -> Self {
        Integer::constant(self.word.builder, constant) - self
    }

    /// Half of the number, rounded down, and whether it was odd.
    pub fn halve(self) -> (Self, Bit<'a>) {
        let half = |width| self.to_word(width + 1).high(width);
        (Integer::build(self.least >> 1, self.greatest >> 1, half), self.word.bit(0))
    }
}

impl Add for Integer<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = |width| self.to_word(width) + other.to_word(width);
        Integer::build(self.least + other.least, self.greatest + other.greatest, sum)
    }
}

impl Sub for Integer<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        let difference = |width| self.to_word(width) - other.to_word(width);
        Integer::build(self.least - other.greatest, self.greatest - other.least, difference)
    }
}

impl<'a> Choice<'a> for Integer<'a> {
    fn choose(condition: Bit<'a>, then: Self, otherwise: Self) -> Self {
        let word = |width| condition.select(then.to_word(width), otherwise.to_word(width));
        Integer::build(then.least.min(otherwise.least), then.greatest.max(otherwise.greatest), word)
    }
}
