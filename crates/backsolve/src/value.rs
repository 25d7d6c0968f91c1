//! The Rust types that expressions can have. The traits' workings are sealed, so that no internal
//! type shows.

use backsolve_term as term;

/// The type of an expression, and of its value in a [`Model`](crate::Model).
pub trait Value: Sized + sealed::Decode {}

/// A [`Value`] whose type says all about its sort: no width or format is chosen at run time.
pub trait StaticValue: Value + sealed::KnownSort {}

impl<T: sealed::Decode> Value for T {}
impl<T: Value + sealed::KnownSort> StaticValue for T {}

pub(crate) mod sealed {
    use super::term;

    pub trait Decode {
        fn decode(value: &term::Value) -> Self;
    }

    pub trait Encode {
        fn encode(self) -> term::Value;
    }

    pub trait KnownSort {
        fn sort(terms: &mut term::Terms) -> term::Sort;
    }
}
