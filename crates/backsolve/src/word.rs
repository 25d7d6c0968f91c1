//! Operations on words. Where signedness matters, the type chooses the operator.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not, Range};
use std::ops::{Rem, RemAssign, Shl, ShlAssign, Shr, ShrAssign};

use backsolve_term::{Bits, Op};

use crate::number::{Arithmetic, Operation};
use crate::{DynSigned, DynUnsigned, Expr, IntoExpr, Number, StaticValue};
pub(crate) use sealed::Layout;

/// The type of a word: one of Rust's integers, or [`Bits`](crate::Bits).
pub trait WordValue: Number + Layout {}

impl<T: Number + Layout> WordValue for T {}

/// How far to shift or rotate: a `u32`, or a word of any width, read as unsigned.
pub trait Distance<'cx>: sealed::IntoDistance<'cx> {}

impl<'cx, D: sealed::IntoDistance<'cx>> Distance<'cx> for D {}

mod sealed {
    use super::*;

    pub trait Layout {
        const IS_SIGNED: bool;
        const WIDTH: Option<u32>;
    }

    pub enum By<'cx> {
        Constant(u32),
        Word(Expr<'cx, DynUnsigned>),
    }

    pub trait IntoDistance<'cx> {
        fn into_distance(self) -> By<'cx>;
    }

    impl<'cx> IntoDistance<'cx> for u32 {
        fn into_distance(self) -> By<'cx> {
            By::Constant(self)
        }
    }

    impl<'cx, T: WordValue> IntoDistance<'cx> for Expr<'cx, T> {
        fn into_distance(self) -> By<'cx> {
            By::Word(self.retype())
        }
    }
}

use sealed::By;

const fn by_sign<T: Layout>(signed: Op, unsigned: Op) -> Op {
    if T::IS_SIGNED { signed } else { unsigned }
}

impl<T: Layout> Arithmetic for T {
    const SIGNED: bool = T::IS_SIGNED;
    const NEGATE: Op = Op::BvNeg;
    const LESS: Op = by_sign::<T>(Op::BvSlt, Op::BvUlt);
    const AT_MOST: Op = by_sign::<T>(Op::BvSle, Op::BvUle);

    #[track_caller]
    fn operate<'cx>(
        operation: Operation,
        left: Expr<'cx, T>,
        right: impl IntoExpr<'cx, T>,
    ) -> Expr<'cx, T> {
        let op = match operation {
            Operation::Add => Op::BvAdd,
            Operation::Sub => Op::BvSub,
            Operation::Mul => Op::BvMul,
            Operation::Div => by_sign::<T>(Op::BvSdiv, Op::BvUdiv),
        };
        left.binary(op, right)
    }

    fn magnitude(x: Expr<'_, T>) -> Expr<'_, T> {
        let signed = x.retype::<DynSigned>();
        if T::IS_SIGNED { signed.lt(0).select(-signed, signed).retype() } else { x }
    }
}

impl<'cx, T: WordValue> Expr<'cx, T> {
    /// The number of bits.
    pub fn width(self) -> u32 {
        T::WIDTH.unwrap_or_else(|| self.cx.lock().terms.width(self.term))
    }

    /// One bit, counted from the least significant.
    #[track_caller]
    pub fn bit(self, position: u32) -> Expr<'cx, bool> {
        self.unary::<DynUnsigned>(Op::Extract { high: position, low: position }).eq(1)
    }

    /// The bits in a range, counted from the least significant: `x.slice::<u8>(8..16)`.
    #[track_caller]
    pub fn slice<U: WordValue>(self, bits: Range<u32>) -> Expr<'cx, U> {
        assert!(!bits.is_empty(), "the range {bits:?} holds no bits");
        self.unary::<U>(Op::Extract { high: bits.end - 1, low: bits.start }).checked()
    }

    /// Concatenation, with this word in the high bits: `high.above::<u16>(low)`.
    #[track_caller]
    pub fn above<U: WordValue>(self, low: Expr<'cx, impl WordValue>) -> Expr<'cx, U> {
        self.cx.apply::<U>(Op::Concat, &[self.term, low.term_in(self.cx)]).checked()
    }

    /// Rust's `as`: drops high bits, or extends by the signedness of `T`.
    pub fn cast<U: WordValue + StaticValue>(self) -> Expr<'cx, U> {
        self.resize(U::WIDTH.expect("a static width"))
    }

    /// [`cast`](Expr::cast) to a width known only at run time.
    #[track_caller]
    pub fn resize<U: WordValue>(self, width: u32) -> Expr<'cx, U> {
        match width.checked_sub(self.width()) {
            None => self.slice(0..width),
            Some(0) => self.retype::<U>().checked(),
            Some(by) if T::IS_SIGNED => self.unary::<U>(Op::SignExtend(by)).checked(),
            Some(by) => self.unary::<U>(Op::ZeroExtend(by)).checked(),
        }
    }

    /// `>>` that fills with zeros whatever the signedness.
    #[track_caller]
    pub fn logical_shr(self, distance: impl Distance<'cx>) -> Self {
        self.shift(Op::BvLshr, distance)
    }

    /// Rotation towards the high bits.
    #[track_caller]
    pub fn rotate_left(self, distance: impl Distance<'cx>) -> Self {
        self.rotate(Op::RotateLeft, [Op::BvShl, Op::BvLshr], distance)
    }

    /// Rotation towards the low bits.
    #[track_caller]
    pub fn rotate_right(self, distance: impl Distance<'cx>) -> Self {
        self.rotate(Op::RotateRight, [Op::BvLshr, Op::BvShl], distance)
    }

    /// Whether `self + other` wraps.
    #[track_caller]
    pub fn add_overflows(self, other: impl IntoExpr<'cx, T>) -> Expr<'cx, bool> {
        self.binary(by_sign::<T>(Op::BvSaddO, Op::BvUaddO), other)
    }

    /// Whether `self - other` wraps.
    #[track_caller]
    pub fn sub_overflows(self, other: impl IntoExpr<'cx, T>) -> Expr<'cx, bool> {
        self.binary(by_sign::<T>(Op::BvSsubO, Op::BvUsubO), other)
    }

    /// Whether `self * other` wraps.
    #[track_caller]
    pub fn mul_overflows(self, other: impl IntoExpr<'cx, T>) -> Expr<'cx, bool> {
        self.binary(by_sign::<T>(Op::BvSmulO, Op::BvUmulO), other)
    }

    #[track_caller]
    fn checked(self) -> Self {
        let found = self.cx.lock().terms.width(self.term);
        let expected = T::WIDTH.unwrap_or(found);
        assert!(found == expected, "expected a word of {expected} bits, found one of {found}");
        self
    }

    #[track_caller]
    fn shift(self, op: Op, distance: impl Distance<'cx>) -> Self {
        let width = self.width();
        match distance.into_distance() {
            By::Constant(by) => {
                let by = self.cx.lock().terms.constant(Bits::new(width, by.min(width)));
                self.cx.apply(op, &[self.term, by])
            }
            By::Word(by) if by.width() <= width => self.binary(op, by.resize::<T>(width)),
            By::Word(by) => self.binary(op, by.lt(width).select(by, width).resize::<T>(width)),
        }
    }

    #[track_caller]
    fn rotate(self, op: fn(u32) -> Op, [out, around]: [Op; 2], by: impl Distance<'cx>) -> Self {
        let width = self.width();
        match by.into_distance() {
            By::Constant(by) => self.unary(op(by % width)),
            By::Word(by) => {
                let by = by.resize::<DynUnsigned>(by.width().max(width)) % width;
                self.shift(out, by) | self.shift(around, u128::from(width) - by)
            }
        }
    }
}

impl<T: WordValue> Not for Expr<'_, T> {
    type Output = Self;

    fn not(self) -> Self {
        self.unary(Op::BvNot)
    }
}

macro_rules! operator {
    ($trait:ident $method:ident, $assign_trait:ident $assign:ident, $bound:path, $how:ident $op:expr) => {
        impl<'cx, T: WordValue, R: $bound> $trait<R> for Expr<'cx, T> {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: R) -> Self {
                self.$how($op, other)
            }
        }

        impl<'cx, T: WordValue, R: $bound> $assign_trait<R> for Expr<'cx, T> {
            #[track_caller]
            fn $assign(&mut self, other: R) {
                *self = self.$method(other);
            }
        }
    };
}

operator!(BitAnd bitand, BitAndAssign bitand_assign, IntoExpr<'cx, T>, binary Op::BvAnd);
operator!(BitOr bitor, BitOrAssign bitor_assign, IntoExpr<'cx, T>, binary Op::BvOr);
operator!(BitXor bitxor, BitXorAssign bitxor_assign, IntoExpr<'cx, T>, binary Op::BvXor);
operator!(Rem rem, RemAssign rem_assign, IntoExpr<'cx, T>, binary by_sign::<T>(Op::BvSrem, Op::BvUrem));
operator!(Shl shl, ShlAssign shl_assign, Distance<'cx>, shift Op::BvShl);
operator!(Shr shr, ShrAssign shr_assign, Distance<'cx>, shift by_sign::<T>(Op::BvAshr, Op::BvLshr));
