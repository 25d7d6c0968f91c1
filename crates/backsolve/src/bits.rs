//! The values of words: Rust's integers, and [`Bits`] for every other width.

use std::fmt;

use backsolve_term::{self as term, IBig, Term, Terms, UBig};

use crate::expr::sealed::Operand;
use crate::number::plain_on_the_left;
use crate::value::sealed::{Decode, Encode, KnownSort};
use crate::word::Layout;
use crate::{Context, Expr};

/// An unsigned word of `WIDTH` bits.
pub type Unsigned<const WIDTH: u32> = Bits<false, Width<WIDTH>>;
/// A signed word of `WIDTH` bits.
pub type Signed<const WIDTH: u32> = Bits<true, Width<WIDTH>>;
/// An unsigned word whose width is known only at run time: see [`Context::unsigned`].
pub type DynUnsigned = Bits<false, RunTime>;
/// A signed word whose width is known only at run time: see [`Context::signed`].
pub type DynSigned = Bits<true, RunTime>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Width<const BITS: u32>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RunTime;

pub trait MaybeWidth {
    const BITS: Option<u32>;
}

impl<const BITS: u32> MaybeWidth for Width<BITS> {
    const BITS: Option<u32> = Some(BITS);
}

impl MaybeWidth for RunTime {
    const BITS: Option<u32> = None;
}

/// A word of any width. Name it through [`Unsigned`], [`Signed`], [`DynUnsigned`] or [`DynSigned`].
///
/// Any Rust integer whose value fits can be an operand beside an expression of this type.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bits<const SIGNED: bool, W> {
    bits: term::Bits,
    width: std::marker::PhantomData<W>,
}

impl<const SIGNED: bool, W> Bits<SIGNED, W> {
    fn new(bits: term::Bits) -> Self {
        Bits { bits, width: std::marker::PhantomData }
    }

    fn number(&self) -> IBig {
        if SIGNED { self.bits.signed() } else { self.bits.unsigned().clone().into() }
    }

    /// The number of bits.
    pub fn width(&self) -> u32 {
        self.bits.width()
    }

    /// One bit, counted from the least significant.
    pub fn bit(&self, position: u32) -> bool {
        self.bits.bit(position)
    }

    /// The number, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        self.number().try_into().ok()
    }

    /// The number, if it fits.
    pub fn to_i128(&self) -> Option<i128> {
        self.number().try_into().ok()
    }

    /// The bits, least significant first, padded with zeros to whole bytes.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        let mut bytes = self.bits.unsigned().to_le_bytes().into_vec();
        bytes.resize(self.width().div_ceil(8) as usize, 0);
        bytes
    }
}

impl<const SIGNED: bool, const WIDTH: u32> Bits<SIGNED, Width<WIDTH>> {
    /// The word with these bytes, least significant first, cut or padded with zeros.
    pub fn from_le_bytes(bytes: &[u8]) -> Self {
        Bits::new(term::Bits::new(WIDTH, UBig::from_le_bytes(bytes)))
    }
}

impl<const SIGNED: bool> Bits<SIGNED, RunTime> {
    /// The word with these bytes, least significant first, cut or padded with zeros to `width`.
    pub fn from_le_bytes(bytes: &[u8], width: u32) -> Self {
        crate::context::or_panic(term::Sort::bit_vector(width.into()));
        Bits::new(term::Bits::new(width, UBig::from_le_bytes(bytes)))
    }
}

impl<const SIGNED: bool, W> fmt::Display for Bits<SIGNED, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.number(), f)
    }
}

impl<const SIGNED: bool, W> fmt::Debug for Bits<SIGNED, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}{}{}", if SIGNED { 'i' } else { 'u' }, self.width())
    }
}

impl<const SIGNED: bool, W> fmt::LowerHex for Bits<SIGNED, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::LowerHex::fmt(self.bits.unsigned(), f)
    }
}

impl<const SIGNED: bool, W: MaybeWidth> Layout for Bits<SIGNED, W> {
    const IS_SIGNED: bool = SIGNED;
    const WIDTH: Option<u32> = W::BITS;
}

impl<const SIGNED: bool, const WIDTH: u32> KnownSort for Bits<SIGNED, Width<WIDTH>> {
    fn sort(_: &mut Terms) -> term::Sort {
        const { assert!(0 < WIDTH && WIDTH <= term::MAX_WIDTH, "a width must be from 1 to 2^24") };
        term::Sort::BitVec(WIDTH)
    }
}

impl<const SIGNED: bool, W> Encode for Bits<SIGNED, W> {
    fn encode(self) -> term::Value {
        self.bits.into()
    }
}

impl<const SIGNED: bool, W> Decode for Bits<SIGNED, W> {
    fn decode(value: &term::Value) -> Self {
        Bits::new(value.as_bits().clone())
    }
}

#[track_caller]
fn fitted<const SIGNED: bool>(number: IBig, sort: term::Sort) -> term::Bits {
    let term::Sort::BitVec(width) = sort else { unreachable!("the sort of a word") };
    let word = Bits::<SIGNED, RunTime>::new(term::Bits::from_signed(width, number.clone()));
    let kind = if SIGNED { "a signed" } else { "an unsigned" };
    assert!(word.number() == number, "{number} does not fit {kind} word of {width} bits");
    word.bits
}

macro_rules! word_on_the_right {
    ($generics:tt $plain:ty, $value:ty) => {
        plain_on_the_left!($generics $plain, $value);
        plain_on_the_left!($generics $plain, $value: Rem rem, Shl shl, Shr shr);
        plain_on_the_left!($generics $plain, $value: BitAnd bitand, BitOr bitor, BitXor bitxor);
    };
}

word_on_the_right!([W: MaybeWidth] u128, Bits<false, W>);
word_on_the_right!([W: MaybeWidth] i128, Bits<true, W>);

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Layout for $integer {
            const IS_SIGNED: bool = <$integer>::MIN != 0;
            const WIDTH: Option<u32> = Some(<$integer>::BITS);
        }

        impl KnownSort for $integer {
            fn sort(_: &mut Terms) -> term::Sort {
                term::Sort::BitVec(<$integer>::BITS)
            }
        }

        impl Encode for $integer {
            fn encode(self) -> term::Value {
                term::Bits::new(<$integer>::BITS, self as u128).into()
            }
        }

        impl Decode for $integer {
            fn decode(value: &term::Value) -> Self {
                u128::try_from(value.as_bits().unsigned()).expect("at most 128 bits") as $integer
            }
        }

        impl<'cx, const SIGNED: bool, W> Operand<'cx, Bits<SIGNED, W>> for $integer {
            #[track_caller]
            fn into_term(self, _: &'cx Context, terms: &mut Terms, sort: term::Sort) -> Term {
                terms.constant(fitted::<SIGNED>(self.into(), sort))
            }
        }

        word_on_the_right!([] $integer, $integer);
    )*};
}

integers!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128);
