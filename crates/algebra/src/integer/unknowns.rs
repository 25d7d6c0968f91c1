//! The unknown integers behind the words: values of nodes, and quotients by constants.
//!
//! Wrapping, shifting right, masking and dividing are all the one operation of rounding a
//! quotient down, which is an unknown `q` with `0 <= dividend - divisor * q < divisor`.

use std::collections::BTreeSet;

use backsolve_term::IBig;
use rustc_hash::FxHashMap;

use super::sum::{Bounded, Sum, Variable, floor, power_of_two};
use crate::graph::Id;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The value of a node that is an input or is not linear.
    Node(Id),
    /// How much `wide` changes when `narrow` is added to it by XOR.
    Change {
        wide: Id,
        narrow: Id,
    },
    Quotient,
}

#[derive(Debug)]
pub struct Unknown {
    pub origin: Origin,
    /// The unknown itself, with its bounds.
    pub value: Bounded,
    /// The constraint that gives it its meaning, in terms of itself and earlier unknowns.
    pub definition: Bounded,
}

#[derive(Debug, Default)]
pub struct Unknowns {
    pub all: Vec<Unknown>,
    quotients: FxHashMap<(Sum, IBig), Variable>,
}

impl Unknowns {
    pub fn add(&mut self, origin: Origin, low: IBig, high: IBig) -> Bounded {
        let value = Bounded::variable(self.all.len(), low, high);
        self.all.push(Unknown { origin, value: value.clone(), definition: value.clone() });
        value
    }

    /// A sum with the bounds that those of its variables give it.
    fn bound(&self, sum: Sum) -> Bounded {
        let (mut low, mut high) = (sum.constant.clone(), sum.constant.clone());
        for (variable, factor) in &sum.parts {
            let Bounded { low: least, high: most, .. } = &self.all[*variable].value;
            let is_positive = *factor > IBig::ZERO;
            low += factor * if is_positive { least } else { most };
            high += factor * if is_positive { most } else { least };
        }
        Bounded { sum, low, high }
    }

    /// Something congruent modulo `2^width`, with small factors unless `value` is tight already.
    pub fn shrink(&self, value: Bounded, width: u32) -> Bounded {
        let modulus = power_of_two(width);
        if value.span() < modulus {
            return value;
        }
        match value.sum.divide(&modulus) {
            (whole, _) if whole.parts.is_empty() => value,
            (_, rest) => self.bound(rest),
        }
    }

    /// The quotient by a positive constant, rounded down.
    pub fn quotient(&mut self, dividend: &Bounded, divisor: &IBig) -> Bounded {
        let ends = |value: &Bounded| (floor(&value.low, divisor), floor(&value.high, divisor));
        let (low, high) = ends(dividend);
        if low == high {
            return Bounded::constant(low);
        }
        // Dividends that differ by a multiple of the divisor share one unknown.
        let (whole, rest) = dividend.sum.divide(divisor);
        let rest = self.bound(rest);
        let (least, most) = ends(&rest);
        let key = (rest.sum.clone(), divisor.clone());
        let part = if least == most {
            Bounded::constant(least)
        } else if let Some(&variable) = self.quotients.get(&key) {
            self.all[variable].value.clone()
        } else {
            let variable = self.all.len();
            let part = self.add(Origin::Quotient, least, most);
            self.all[variable].definition =
                rest.plus(-divisor, &part).within(IBig::ZERO, divisor - IBig::ONE);
            self.quotients.insert(key, variable);
            part
        };
        Bounded { sum: whole.plus(&IBig::ONE, &part.sum), low, high }
    }

    pub fn remainder(&mut self, dividend: &Bounded, divisor: &IBig) -> Bounded {
        let quotient = self.quotient(dividend, divisor);
        let remainder = dividend.plus(-divisor, &quotient);
        match quotient.as_constant() {
            Some(_) => remainder,
            None => remainder.within(IBig::ZERO, divisor - IBig::ONE),
        }
    }

    /// A word as an unsigned number.
    pub fn unsigned(&mut self, word: &Bounded, width: u32) -> Bounded {
        self.remainder(&self.shrink(word.clone(), width), &power_of_two(width))
    }

    /// A word in two's complement.
    pub fn signed(&mut self, word: &Bounded, width: u32) -> Bounded {
        let half = power_of_two(width - 1);
        self.unsigned(&word.offset(half.clone()), width).offset(-half)
    }

    /// Something congruent to `width` bits of a word, from bit `low` up.
    pub fn slice(&mut self, word: &Bounded, low: u32, width: u32) -> Bounded {
        let word = self.shrink(word.clone(), low + width);
        if low == 0 { word } else { self.quotient(&word, &power_of_two(low)) }
    }

    /// Adds to `reached` the variables of a sum, and those in their definitions.
    pub fn reach(&self, sum: &Sum, reached: &mut BTreeSet<Variable>) {
        let mut stack = Vec::from_iter(sum.variables());
        while let Some(variable) = stack.pop() {
            if reached.insert(variable) {
                stack.extend(self.all[variable].definition.sum.variables());
            }
        }
    }
}
