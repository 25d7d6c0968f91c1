//! A hash function with a number of rounds.

use std::fmt;

use backsolve::{Concrete, Context, Domain, Expr};

use crate::Error;
use crate::error::{choose, invalid};
use crate::functions::{Call, FUNCTIONS, Function, Shape};
use crate::trace::Trace;

/// A hash function, perhaps reduced.
#[derive(Clone, Copy)]
#[must_use]
pub struct Hash {
    pub(crate) name: &'static str,
    function: &'static dyn Function,
    pub(crate) rounds: u32,
    pub(crate) is_padded: bool,
}

impl Hash {
    /// The names that [`Hash::new`] knows.
    pub fn names() -> impl Iterator<Item = &'static str> {
        FUNCTIONS.into_iter().map(|(name, _)| name)
    }

    /// The standard function of this name.
    pub fn new(name: &str) -> Result<Hash, Error> {
        let (name, function) = choose("hash function", name, &FUNCTIONS.map(|f| (f.0, f)))?;
        Ok(Hash { name, function, rounds: function.shape().rounds, is_padded: true })
    }

    /// Only its first rounds, with the usual padding and feed-forward.
    pub fn rounds(self, rounds: u32) -> Result<Hash, Error> {
        match self.shape().rounds {
            all if rounds <= all => Ok(Hash { rounds, ..self }),
            all => Err(invalid!("{} takes 0 to {all} rounds, not {rounds}", self.name)),
        }
    }

    /// Its compression function on the standard initial value: one whole block, and no padding.
    pub fn compression(self) -> Hash {
        Hash { is_padded: false, ..self }
    }

    /// The size of a digest.
    pub fn digest_bits(self) -> usize {
        self.shape().digest_bits
    }

    /// The digest of a message.
    pub fn digest(self, message: &[u8]) -> Result<Vec<u8>, Error> {
        self.digest_of_bits(message, 8 * message.len())
    }

    /// The digest of a message of so many bits. If its last byte is not whole, the bits are at the
    /// high end and the rest are zero.
    pub fn digest_of_bits(self, message: &[u8], bits: usize) -> Result<Vec<u8>, Error> {
        if message.len() != bits.div_ceil(8) {
            let (expected, found) = (bits.div_ceil(8), message.len());
            return Err(invalid!("a message of {bits} bits has {expected} bytes, not {found}"));
        }
        if message.get(bits / 8).is_some_and(|last| last << (bits % 8) != 0) {
            return Err(invalid!("the message has bits set past its first {bits}"));
        }
        let trace = &mut Trace::new(false);
        Ok(self.function.compute(self.call(Concrete, message, bits, trace)?))
    }

    /// The digest of a symbolic message, for questions that an [`Attack`](crate::Attack) cannot ask.
    pub fn model<'cx>(
        self,
        cx: &'cx Context,
        message: &[Expr<'cx, u8>],
    ) -> Result<Vec<Expr<'cx, u8>>, Error> {
        self.traced(cx, message, 8 * message.len(), &mut Trace::new(false))
    }

    pub(crate) fn traced<'cx>(
        self,
        cx: &'cx Context,
        message: &[Expr<'cx, u8>],
        bits: usize,
        trace: &mut Trace<&'cx Context>,
    ) -> Result<Vec<Expr<'cx, u8>>, Error> {
        Ok(self.function.model(self.call(cx, message, bits, trace)?))
    }

    pub(crate) fn shape(self) -> Shape {
        self.function.shape()
    }

    pub(crate) fn check_length(self, bits: usize) -> Result<(), Error> {
        match self.shape().block_bits {
            block if self.is_padded || bits == block => Ok(()),
            block => Err(invalid!("the compression function takes {block} bits, not {bits}")),
        }
    }

    fn call<'a, D: Domain>(
        self,
        domain: D,
        message: &'a [D::U8],
        bits: usize,
        trace: &'a mut Trace<D>,
    ) -> Result<Call<'a, D>, Error> {
        self.check_length(bits)?;
        Ok(Call { domain, message, bits, rounds: self.rounds, is_padded: self.is_padded, trace })
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = if self.is_padded { "" } else { " compression" };
        write!(f, "{}{part}, {} rounds", self.name, self.rounds)
    }
}

impl fmt::Debug for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
