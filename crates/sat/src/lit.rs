//! Variables and literals, each one `u32`.

use std::fmt;
use std::ops::{BitXor, Not};

/// A Boolean variable, numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    /// The most variables in one problem, which is what Kissat takes.
    pub const LIMIT: usize = (1 << 28) - 1;

    /// The variable numbered `index`.
    #[inline]
    pub const fn from_index(index: usize) -> Var {
        Var(index as u32)
    }

    /// Its number, for tables by variable.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that holds when this variable has `value`.
    #[inline]
    pub const fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 1 | !value as u32)
    }

    /// The literal that holds when this variable is true.
    #[inline]
    pub const fn positive(self) -> Lit {
        self.lit(true)
    }

    /// The literal that holds when this variable is false.
    #[inline]
    pub const fn negative(self) -> Lit {
        self.lit(false)
    }
}

/// A variable or its negation. `!lit` negates it, and `lit ^ true` does too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Lit(u32);

impl Lit {
    /// The literal whose [`index`](Lit::index) is `index`.
    #[inline]
    pub const fn from_index(index: usize) -> Lit {
        Lit(index as u32)
    }

    /// Twice the variable's index, plus one if negative: for tables by literal.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// Its variable.
    #[inline]
    pub const fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// Whether it holds when its variable is true.
    #[inline]
    pub const fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// Whether it holds when its variable is false.
    #[inline]
    pub const fn is_negative(self) -> bool {
        !self.is_positive()
    }

    /// Reads a DIMACS number. 0 is no literal, nor is anything past [`Var::LIMIT`].
    #[inline]
    pub fn from_dimacs(number: i32) -> Option<Lit> {
        let index = (number.unsigned_abs() as usize).checked_sub(1)?;
        (index < Var::LIMIT).then(|| Var::from_index(index).lit(number > 0))
    }

    /// Its DIMACS number, where variables count from 1.
    #[inline]
    pub const fn to_dimacs(self) -> i32 {
        let number = self.var().0 as i32 + 1;
        if self.is_positive() { number } else { -number }
    }

    /// Its value in `model`, a table by variable. Variables past the end are false.
    #[inline]
    pub fn holds_in(self, model: &[bool]) -> bool {
        model.get(self.var().index()).copied().unwrap_or(false) == self.is_positive()
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl BitXor<bool> for Lit {
    type Output = Lit;

    #[inline]
    fn bitxor(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }
}

impl From<Var> for Lit {
    #[inline]
    fn from(var: Var) -> Lit {
        var.positive()
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_dimacs().fmt(f)
    }
}
