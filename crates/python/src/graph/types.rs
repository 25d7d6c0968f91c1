//! The types of nodes: the sorts of terms, with signedness and exact integers besides.

use std::fmt;
use std::sync::Arc;

use backsolve_term::{FloatFormat, Sort, Terms};

use super::Range;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Word { width: u32, signed: bool },
    Int(Range),
    Float(FloatFormat),
    RoundingMode,
    Real,
    Tree,
    Array(Arc<(Type, Type)>),
    Declared(Arc<str>),
}

impl Type {
    /// The type of a sort. Words are taken as unsigned.
    pub fn of(terms: &Terms, sort: Sort) -> Type {
        match sort {
            Sort::Bool => Type::Bool,
            Sort::BitVec(width) => Type::Word { width, signed: false },
            Sort::Float(format) => Type::Float(format),
            Sort::RoundingMode => Type::RoundingMode,
            Sort::Real => Type::Real,
            Sort::Tree => Type::Tree,
            Sort::Array(array) => {
                let (index, element) = terms.array_parts(array);
                Type::Array(Arc::new((Type::of(terms, index), Type::of(terms, element))))
            }
            Sort::Declared(declared) => Type::Declared(terms.sort_name(declared).into()),
        }
    }

    /// Whether a word or an exact integer is read in two's complement.
    pub fn is_signed(&self) -> bool {
        match self {
            Type::Word { signed, .. } => *signed,
            Type::Int(range) => range.is_signed(),
            _ => false,
        }
    }

    pub fn mentions_declared_sort(&self) -> bool {
        match self {
            Type::Declared(_) => true,
            Type::Array(parts) => {
                parts.0.mentions_declared_sort() || parts.1.mentions_declared_sort()
            }
            _ => false,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Bool => write!(f, "a Boolean"),
            Type::Word { width, signed: true } => write!(f, "a signed {width}-bit word"),
            Type::Word { width, signed: false } => write!(f, "an unsigned {width}-bit word"),
            Type::Int(range) => write!(f, "an integer {range}"),
            Type::Float(format) => {
                write!(f, "a float of format ({}, {})", format.exponent(), format.significand())
            }
            Type::RoundingMode => write!(f, "a rounding mode"),
            Type::Real => write!(f, "a real"),
            Type::Tree => write!(f, "a tree"),
            Type::Array(parts) => write!(f, "an array from {} to {}", parts.0, parts.1),
            Type::Declared(name) => write!(f, "a member of the sort {name}"),
        }
    }
}
