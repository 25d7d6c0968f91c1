//! One function for plain and for symbolic integers: what computes a hash also models it.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not, Shl, Shr};

use backsolve_term::Op;

use crate::{Context, Expr};

/// Where words live: [`Concrete`] for plain integers, `&`[`Context`] for symbolic ones.
pub trait Domain: Copy {
    /// `u8` or its twin.
    type U8: Word<Plain = u8, Domain = Self>;
    /// `u16` or its twin.
    type U16: Word<Plain = u16, Domain = Self>;
    /// `u32` or its twin.
    type U32: Word<Plain = u32, Domain = Self>;
    /// `u64` or its twin.
    type U64: Word<Plain = u64, Domain = Self>;
}

/// The domain of plain integers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Concrete;

impl Domain for Concrete {
    type U8 = u8;
    type U16 = u16;
    type U32 = u32;
    type U64 = u64;
}

impl<'cx> Domain for &'cx Context {
    type U8 = Expr<'cx, u8>;
    type U16 = Expr<'cx, u16>;
    type U32 = Expr<'cx, u32>;
    type U64 = Expr<'cx, u64>;
}

type Byte<W> = <<W as Word>::Domain as Domain>::U8;

/// An unsigned integer, plain or symbolic.
///
/// ```
/// use backsolve::{Context, Word};
///
/// fn mix<W: Word<Plain = u32>>(x: W) -> W {
///     (x ^ (x >> 7)).rotate_left(5).wrapping_add(x.like(0x9e37_79b9))
/// }
///
/// let cx = Context::new();
/// let x = cx.var::<u32>("x");
/// let mut solver = cx.solver();
/// solver.assert(mix(x).eq(mix(2024u32)));
/// assert_eq!(solver.check()?.model().unwrap().value(x), 2024);
/// # Ok::<(), backsolve::Error>(())
/// ```
pub trait Word:
    Copy
    + Not<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + BitAnd<Self::Plain, Output = Self>
    + BitOr<Self::Plain, Output = Self>
    + BitXor<Self::Plain, Output = Self>
    + BitAndAssign
    + BitOrAssign
    + BitXorAssign
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    /// The plain integer of this width.
    type Plain: Copy;
    /// Where it lives.
    type Domain: Domain;
    /// The width.
    const BITS: u32;

    /// A constant.
    fn constant(domain: Self::Domain, value: Self::Plain) -> Self;

    /// Where this word lives.
    fn domain(self) -> Self::Domain;

    /// A constant in this word's domain.
    fn like(self, value: Self::Plain) -> Self {
        Self::constant(self.domain(), value)
    }

    /// The sum, wrapped.
    fn wrapping_add(self, other: Self) -> Self;

    /// The difference, wrapped.
    fn wrapping_sub(self, other: Self) -> Self;

    /// The product, wrapped.
    fn wrapping_mul(self, other: Self) -> Self;

    /// Rotation towards the high bits.
    fn rotate_left(self, distance: u32) -> Self;

    /// Rotation towards the low bits.
    fn rotate_right(self, distance: u32) -> Self;

    /// The word with these bytes, least significant first. Panics unless there are `BITS / 8`.
    fn from_le_bytes(bytes: &[Byte<Self>]) -> Self;

    /// The word with these bytes, most significant first. Panics unless there are `BITS / 8`.
    fn from_be_bytes(bytes: &[Byte<Self>]) -> Self;

    /// The bytes, least significant first.
    fn to_le_bytes(self) -> impl DoubleEndedIterator<Item = Byte<Self>>;

    /// The bytes, most significant first.
    fn to_be_bytes(self) -> impl DoubleEndedIterator<Item = Byte<Self>> {
        self.to_le_bytes().rev()
    }
}

macro_rules! twins {
    ($($plain:ty),*) => {$(
        impl Word for $plain {
            type Plain = $plain;
            type Domain = Concrete;
            const BITS: u32 = <$plain>::BITS;

            twins!(@inherent $plain: wrapping_add(Self), wrapping_sub(Self), wrapping_mul(Self));
            twins!(@inherent $plain: rotate_left(u32), rotate_right(u32));

            #[inline]
            fn constant(_: Concrete, value: Self) -> Self {
                value
            }

            #[inline]
            fn domain(self) -> Concrete {
                Concrete
            }

            #[inline]
            fn from_le_bytes(bytes: &[u8]) -> Self {
                <$plain>::from_le_bytes(whole_word(bytes))
            }

            #[inline]
            fn from_be_bytes(bytes: &[u8]) -> Self {
                <$plain>::from_be_bytes(whole_word(bytes))
            }

            #[inline]
            fn to_le_bytes(self) -> impl DoubleEndedIterator<Item = u8> {
                <$plain>::to_le_bytes(self).into_iter()
            }
        }

        impl<'cx> Word for Expr<'cx, $plain> {
            type Plain = $plain;
            type Domain = &'cx Context;
            const BITS: u32 = <$plain>::BITS;

            fn constant(cx: &'cx Context, value: $plain) -> Self {
                cx.constant(value)
            }

            fn domain(self) -> &'cx Context {
                self.cx
            }

            fn wrapping_add(self, other: Self) -> Self {
                self + other
            }

            fn wrapping_sub(self, other: Self) -> Self {
                self - other
            }

            fn wrapping_mul(self, other: Self) -> Self {
                self * other
            }

            fn rotate_left(self, distance: u32) -> Self {
                Expr::rotate_left(self, distance)
            }

            fn rotate_right(self, distance: u32) -> Self {
                Expr::rotate_right(self, distance)
            }

            fn from_le_bytes(bytes: &[Expr<'cx, u8>]) -> Self {
                let mut bytes: [_; size_of::<$plain>()] = whole_word(bytes);
                bytes.reverse();
                Self::from_be_bytes(&bytes)
            }

            fn from_be_bytes(bytes: &[Expr<'cx, u8>]) -> Self {
                let bytes: [_; size_of::<$plain>()] = whole_word(bytes);
                let cx = bytes[0].cx;
                cx.apply(Op::Concat, &cx.terms_of(bytes))
            }

            fn to_le_bytes(self) -> impl DoubleEndedIterator<Item = Expr<'cx, u8>> {
                (0..Self::BITS / 8).map(move |byte| self.slice(8 * byte..8 * byte + 8))
            }
        }
    )*};
    (@inherent $plain:ty: $($method:ident($operand:ty)),*) => {$(
        #[inline]
        fn $method(self, operand: $operand) -> Self {
            <$plain>::$method(self, operand)
        }
    )*};
}

twins!(u8, u16, u32, u64);

#[inline]
fn whole_word<B: Copy, const N: usize>(bytes: &[B]) -> [B; N] {
    bytes.try_into().unwrap_or_else(|_| panic!("expected {N} bytes, found {}", bytes.len()))
}
