//! Terms with Rust's operators, so that circuits read as formulas. Constants fold as they go.

use std::cell::RefCell;
use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Sub};

use backsolve_term::{Bits, Op, Sort, Term, Terms, UBig, Value, operate};

/// Shared access to the arena in which a circuit grows.
#[derive(Clone, Copy)]
pub(crate) struct Builder<'a>(pub &'a RefCell<&'a mut Terms>);

/// A Boolean term.
#[derive(Clone, Copy)]
pub(crate) struct Bit<'a> {
    pub builder: Builder<'a>,
    pub term: Term,
}

/// A bit-vector term.
#[derive(Clone, Copy)]
pub(crate) struct Word<'a> {
    pub builder: Builder<'a>,
    pub term: Term,
}

impl<'a> Builder<'a> {
    pub fn bit(self, term: impl Into<Term>) -> Bit<'a> {
        Bit { builder: self, term: term.into() }
    }

    pub fn word(self, term: Term) -> Word<'a> {
        Word { builder: self, term }
    }

    pub fn constant(self, value: impl Into<Value>) -> Term {
        self.0.borrow_mut().constant(value)
    }

    pub fn bits(self, bits: Bits) -> Word<'a> {
        self.word(self.constant(bits))
    }

    pub fn unsigned(self, width: u32, value: impl Into<UBig>) -> Word<'a> {
        self.bits(Bits::new(width, value))
    }

    pub fn zeros(self, width: u32) -> Word<'a> {
        self.bits(Bits::zero(width))
    }

    pub fn sort(self, term: Term) -> Sort {
        self.0.borrow().sort(term)
    }

    pub fn value(self, term: Term) -> Option<Value> {
        self.0.borrow().value(term).cloned()
    }

    /// The term that applies `op`, or its value if the operands are constants.
    pub fn make(self, op: Op, operands: &[Term]) -> Term {
        let mut terms = self.0.borrow_mut();
        match operands.iter().map(|&operand| terms.value(operand)).collect::<Option<Vec<_>>>() {
            Some(values) => {
                let value = operate(&terms, op, &values);
                terms.constant(value)
            }
            None => terms.make(op, operands),
        }
    }
}

/// What a multiplexer can choose between.
pub(crate) trait Choice<'a>: Copy {
    fn choose(condition: Bit<'a>, then: Self, otherwise: Self) -> Self;
}

impl<'a> Choice<'a> for Term {
    fn choose(condition: Bit<'a>, then: Term, otherwise: Term) -> Term {
        match condition.term.as_bool() {
            Some(true) => then,
            None if then != otherwise => {
                condition.builder.make(Op::Ite, &[condition.term, then, otherwise])
            }
            _ => otherwise,
        }
    }
}

impl<'a> Choice<'a> for Bit<'a> {
    fn choose(condition: Bit<'a>, then: Self, otherwise: Self) -> Self {
        match (then.term.as_bool(), otherwise.term.as_bool()) {
            (Some(true), _) => condition | otherwise,
            (Some(false), _) => !condition & otherwise,
            (_, Some(true)) => !condition | then,
            (_, Some(false)) => condition & then,
            _ => then.builder.bit(condition.select(then.term, otherwise.term)),
        }
    }
}

impl<'a> Choice<'a> for Word<'a> {
    fn choose(condition: Bit<'a>, then: Self, otherwise: Self) -> Self {
        then.builder.word(condition.select(then.term, otherwise.term))
    }
}

impl<'a> Bit<'a> {
    pub fn select<T: Choice<'a>>(self, then: T, otherwise: T) -> T {
        T::choose(self, then, otherwise)
    }

    /// One or zero, in a word of `width` bits.
    pub fn to_word(self, width: u32) -> Word<'a> {
        self.select(self.builder.unsigned(1, 1u8), self.builder.zeros(1)).resize(width)
    }
}

impl Not for Bit<'_> {
    type Output = Self;

    fn not(self) -> Self {
        let inner = self.builder.0.borrow().matching(self.term, Op::Not);
        let [term] = inner.unwrap_or_else(|| [self.builder.make(Op::Not, &[self.term])]);
        self.builder.bit(term)
    }
}

impl BitAnd for Bit<'_> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.builder.bit(match (self.term.min(other.term), self.term.max(other.term)) {
            (Term::FALSE, _) => Term::FALSE,
            (first, second) if first == Term::TRUE || first == second => second,
            (first, second) => self.builder.make(Op::And, &[first, second]),
        })
    }
}

impl BitOr for Bit<'_> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

impl BitXor for Bit<'_> {
    type Output = Self;

    fn bitxor(self, other: Self) -> Self {
        let bit = |term| self.builder.bit(term);
        match (self.term.min(other.term), self.term.max(other.term)) {
            (Term::FALSE, second) => bit(second),
            (Term::TRUE, second) => !bit(second),
            (first, second) if first == second => bit(Term::FALSE),
            (first, second) => bit(self.builder.make(Op::Xor, &[first, second])),
        }
    }
}

impl<'a> Word<'a> {
    pub fn width(self) -> u32 {
        self.builder.0.borrow().width(self.term)
    }

    pub fn constant(self) -> Option<Bits> {
        self.builder.0.borrow().bits(self.term).cloned()
    }

    /// The result of a bit-vector operator with this word first.
    pub fn with(self, op: Op, other: Self) -> Self {
        self.builder.word(self.builder.make(op, &[self.term, other.term]))
    }

    /// The `count` bits from position `low` up.
    pub fn slice(self, low: u32, count: u32) -> Self {
        if count == self.width() {
            return self;
        }
        let extract = Op::Extract { high: low + count - 1, low };
        self.builder.word(self.builder.make(extract, &[self.term]))
    }

    /// The `count` most significant bits.
    pub fn high(self, count: u32) -> Self {
        self.slice(self.width() - count, count)
    }

    pub fn bit(self, position: u32) -> Bit<'a> {
        self.slice(position, 1).all()
    }

    pub fn top_bit(self) -> Bit<'a> {
        self.high(1).all()
    }

    /// This word above `low`.
    pub fn concat(self, low: Self) -> Self {
        self.with(Op::Concat, low)
    }

    /// This word above one more bit.
    pub fn append(self, low: Bit<'a>) -> Self {
        self.concat(low.to_word(1))
    }

    /// This word above `count` zeros.
    pub fn pad(self, count: u32) -> Self {
        if count == 0 { self } else { self.concat(self.builder.zeros(count)) }
    }

    /// The same unsigned number, cut or widened.
    pub fn resize(self, width: u32) -> Self {
        match width.saturating_sub(self.width()) {
            0 => self.slice(0, width),
            more => self.builder.zeros(more).concat(self),
        }
    }

    /// This word if `condition` holds, else zero.
    pub fn only_if(self, condition: Bit<'a>) -> Self {
        condition.select(self, self.builder.zeros(self.width()))
    }

    /// This word plus one if `condition` holds.
    pub fn increment_if(self, condition: Bit<'a>) -> Self {
        self + condition.to_word(self.width())
    }

    /// The two's complement if `condition` holds, else this word.
    pub fn negate_if(self, condition: Bit<'a>) -> Self {
        condition.select(!self, self).increment_if(condition)
    }

    pub fn equals(self, other: Self) -> Bit<'a> {
        if self.term == other.term {
            return self.builder.bit(true);
        }
        let operands = [self.term.min(other.term), self.term.max(other.term)];
        self.builder.bit(self.builder.make(Op::Eq, &operands))
    }

    /// Unsigned `<`.
    pub fn below(self, other: Self) -> Bit<'a> {
        if self.term == other.term {
            return self.builder.bit(false);
        }
        self.builder.bit(self.builder.make(Op::BvUlt, &[self.term, other.term]))
    }

    pub fn any(self) -> Bit<'a> {
        !self.equals(self.builder.zeros(self.width()))
    }

    pub fn all(self) -> Bit<'a> {
        self.equals(self.builder.bits(Bits::ones(self.width())))
    }
}

impl Not for Word<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self.builder.word(self.builder.make(Op::BvNot, &[self.term]))
    }
}

macro_rules! word_operator {
    ($($trait:ident $method:ident $op:ident),*) => {$(
        impl $trait for Word<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.with(Op::$op, other)
            }
        }
    )*};
}

word_operator!(Add add BvAdd, Sub sub BvSub, BitAnd bitand BvAnd, BitOr bitor BvOr);
