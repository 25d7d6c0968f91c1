//! Sorts. Those with parts or names are handles into the arena that made them.

use crate::FloatFormat;

/// The widest bit vector that a term may have.
pub const MAX_WIDTH: u32 = 1 << 24;

/// An array sort, made by [`Terms::array_sort`](crate::Terms::array_sort).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArraySort(pub(crate) u32);

/// An uninterpreted sort, made by [`Terms::declare_sort`](crate::Terms::declare_sort).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DeclaredSort(pub(crate) u32);

/// The type of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    /// Truth values.
    Bool,
    /// Words of a width from 1 to [`MAX_WIDTH`].
    BitVec(u32),
    /// IEEE 754 numbers.
    Float(FloatFormat),
    /// The five IEEE 754 rounding modes.
    RoundingMode,
    /// Real numbers.
    Real,
    /// Rational trees.
    Tree,
    /// Total maps from one sort to another.
    Array(ArraySort),
    /// A set of which nothing is known.
    Declared(DeclaredSort),
}

impl Sort {
    /// Whether this is an array sort.
    pub fn is_array(self) -> bool {
        matches!(self, Sort::Array(_))
    }
}
