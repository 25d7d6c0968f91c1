//! What terms evaluate to. Values refer to no arena.

mod array;
mod bits;
mod tree;

use std::sync::Arc;

pub use array::Array;
pub use bits::Bits;
pub use tree::{Label, Tree};

use crate::{Float, RBig, RoundingMode, Sort, Terms};

/// A value of some sort. Equality is that of SMT-LIB's `=`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    /// A truth value.
    Bool(bool),
    /// A word.
    Bits(Bits),
    /// An IEEE 754 number.
    Float(Arc<Float>),
    /// A rounding mode.
    RoundingMode(RoundingMode),
    /// A rational number.
    Real(Arc<RBig>),
    /// A rational tree.
    Tree(Tree),
    /// An array.
    Array(Arc<Array>),
    /// A member of a declared sort, known by a number alone.
    Element(u32),
}

macro_rules! variant {
    ($variant:ident, $type:ty, $accessor:ident) => {
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Value::$variant(value.into())
            }
        }

        impl Value {
            /// The content of a value whose sort the caller knows. Panics on any other.
            #[inline]
            pub fn $accessor(&self) -> &$type {
                match self {
                    Value::$variant(value) => value,
                    other => panic!("internal error: {other:?} is no {}", stringify!($type)),
                }
            }
        }
    };
}

variant!(Bool, bool, as_bool);
variant!(Bits, Bits, as_bits);
variant!(Float, Float, as_float);
variant!(RoundingMode, RoundingMode, as_rounding_mode);
variant!(Real, RBig, as_real);
variant!(Tree, Tree, as_tree);
variant!(Array, Array, as_array);

impl Value {
    /// The value of a variable that a model does not mention.
    pub fn default_of(terms: &Terms, sort: Sort) -> Value {
        match sort {
            Sort::Bool => false.into(),
            Sort::BitVec(width) => Bits::zero(width).into(),
            Sort::Float(format) => Float::from_bits(format, Bits::zero(format.width())).into(),
            Sort::RoundingMode => RoundingMode::NearestEven.into(),
            Sort::Real => RBig::ZERO.into(),
            Sort::Tree => Tree::default().into(),
            Sort::Array(array) => {
                let (index, element) = terms.array_parts(array);
                Array::constant(index, Value::default_of(terms, element)).into()
            }
            Sort::Declared(_) => Value::Element(0),
        }
    }

    /// Whether this is the truth value `true`.
    pub fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    /// The sort, for values that can be constants.
    pub fn literal_sort(&self) -> Option<Sort> {
        Some(match self {
            Value::Bool(_) => Sort::Bool,
            Value::Bits(bits) => Sort::BitVec(bits.width()),
            Value::Float(float) => Sort::Float(float.format()),
            Value::RoundingMode(_) => Sort::RoundingMode,
            Value::Real(_) => Sort::Real,
            Value::Tree(_) => Sort::Tree,
            Value::Array(_) | Value::Element(_) => return None,
        })
    }
}
