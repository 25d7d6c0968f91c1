//! The hash functions. Each is written once, for plain and for symbolic words. A new one is a file
//! that implements [`Design`], and a line in [`FUNCTIONS`].

mod chain;
mod keccak;
mod md4;
mod md5;
mod sha1;
mod sha256;

use backsolve::{Concrete, Context, Domain, Expr};

use crate::trace::Trace;

pub(crate) const FUNCTIONS: [(&str, &dyn Function); 9] = [
    ("md4", &md4::Md4),
    ("md5", &md5::Md5),
    ("sha1", &sha1::Sha1),
    ("sha256", &sha256::Sha256),
    ("sha3-224", &keccak::sha3(224)),
    ("sha3-256", &keccak::sha3(256)),
    ("sha3-384", &keccak::sha3(384)),
    ("sha3-512", &keccak::sha3(512)),
    ("keccak-256", &keccak::original(256)),
];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub rounds: u32,
    pub block_bits: usize,
    pub digest_bits: usize,
    /// The letters by which it names its words.
    pub letters: &'static str,
}

/// One computation of a digest.
pub(crate) struct Call<'a, D: Domain> {
    pub domain: D,
    /// A last byte that is not whole has its bits at the high end, and zeros below them.
    pub message: &'a [D::U8],
    pub bits: usize,
    pub rounds: u32,
    /// If not, the message is exactly one block.
    pub is_padded: bool,
    pub trace: &'a mut Trace<D>,
}

pub(crate) trait Design: Sync {
    fn shape(&self) -> Shape;
    fn digest<D: Domain>(&self, call: Call<D>) -> Vec<D::U8>;
}

/// A [`Design`] that can be chosen at run time.
pub(crate) trait Function: Sync {
    fn shape(&self) -> Shape;
    fn compute(&self, call: Call<Concrete>) -> Vec<u8>;
    fn model<'cx>(&self, call: Call<&'cx Context>) -> Vec<Expr<'cx, u8>>;
}

impl<T: Design> Function for T {
    fn shape(&self) -> Shape {
        Design::shape(self)
    }

    fn compute(&self, call: Call<Concrete>) -> Vec<u8> {
        self.digest(call)
    }

    fn model<'cx>(&self, call: Call<&'cx Context>) -> Vec<Expr<'cx, u8>> {
        self.digest(call)
    }
}
