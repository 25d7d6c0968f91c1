//! The basis of conjunctions, over which every bitwise function of some words is a sum.
//!
//! A bitwise function is a polynomial in the bits of its atoms, and as a word it is that same
//! polynomial with each product read as a conjunction and 1 as all ones: `x ^ y = x + y - 2 (x & y)`.
//! The conjunctions are the unknowns of the polynomials for words.

use backsolve_budget::Stop;
use rustc_hash::FxHashMap;

use super::ring::{Atoms, MINUS_ONE, Monomial, Polynomial, Squares, signed};
use crate::effort::Effort;

/// A bitwise function of more summands, such as the XOR of seven words, becomes an atom when it is
/// an operand. With compound atoms in it, that comes sooner: each layer would double its length.
const LONGEST_BITWISE: usize = 64;
const LONGEST_NESTED: usize = 15;
/// How many compound atoms may have to be recognised in one sum; each triples the work.
const MOST_RECOGNISED: usize = 4;

#[derive(Debug, Default)]
pub struct Basis {
    pub atoms: Atoms,
    /// The atoms of each conjunction. Only a leaf is a conjunction by itself: a compound atom
    /// is replaced by its definition.
    pub conjunctions: Vec<Monomial>,
    numbers: FxHashMap<Monomial, u32>,
}

impl Basis {
    fn conjunction(&mut self, atoms: &[u32]) -> u32 {
        *self.numbers.entry(atoms.into()).or_insert_with(|| {
            self.conjunctions.push(atoms.into());
            self.conjunctions.len() as u32 - 1
        })
    }

    /// The polynomial of a new atom of which nothing is known.
    pub fn leaf(&mut self, width: u32) -> Polynomial {
        let polynomial = Polynomial::unknown(width, self.conjunction(&[self.atoms.count()]));
        self.atoms.add(polynomial.clone());
        polynomial
    }

    /// Whether a bitwise function is short enough to be expanded within another.
    pub fn is_short(&self, bitwise: &Polynomial) -> bool {
        let products =
            || bitwise.summands.iter().map(|(atoms, _)| atoms).filter(|atoms| !atoms.is_empty());
        let is_flat = products().flatten().all(|&atom| self.numbers.contains_key(&[atom][..]));
        products().count() <= if is_flat { LONGEST_BITWISE } else { LONGEST_NESTED }
    }

    /// The word that a bitwise function is.
    pub fn word(&mut self, bitwise: &Polynomial) -> Polynomial {
        let mut summands = Vec::new();
        for (atoms, coefficient) in &bitwise.summands {
            let constant =
                |all: u128, &atom| Some(all & self.atoms.definition(atom).as_constant()?);
            match (atoms.iter().try_fold(MINUS_ONE, constant), &atoms[..]) {
                (Some(value), _) => {
                    summands.push((Monomial::new(), value.wrapping_mul(*coefficient)))
                }
                (None, &[atom]) => {
                    summands.extend(self.atoms.definition(atom).scaled(*coefficient))
                }
                (None, _) => summands.push(([self.conjunction(atoms)][..].into(), *coefficient)),
            }
        }
        Polynomial::new(bitwise.width, summands)
    }

    /// The linear part of a word, over atoms in place of conjunctions, with 1 for all ones.
    pub fn linear_part(&self, word: &Polynomial) -> Polynomial {
        let over_atoms = |(monomial, coefficient): &(Monomial, u128)| match monomial[..] {
            [] => Some((Monomial::new(), coefficient.wrapping_neg())),
            [conjunction] => Some((self.conjunctions[conjunction as usize].clone(), *coefficient)),
            _ => None,
        };
        Polynomial::new(word.width, word.summands.iter().filter_map(over_atoms).collect())
    }

    /// The compound atoms in a word's conjunctions, newest first. Their definitions may be part of it.
    pub fn compound_atoms(&self, word: &Polynomial) -> Vec<u32> {
        let linear = word.summands.iter().filter(|(monomial, _)| monomial.len() == 1);
        let mut atoms: Vec<u32> = linear
            .flat_map(|(monomial, _)| self.conjunctions[monomial[0] as usize].iter().copied())
            .filter(|&atom| !self.numbers.contains_key(&[atom][..]))
            .filter(|&atom| self.atoms.definition(atom).width >= word.width)
            .collect();
        atoms.sort_unstable_by(|a, b| b.cmp(a));
        atoms.dedup();
        atoms
    }

    /// The bitwise function that a word is, if it can be seen to be one.
    pub fn as_bitwise(
        &self,
        word: &Polynomial,
        effort: &mut Effort,
    ) -> Result<Option<Polynomial>, Stop> {
        if word.len() > LONGEST_BITWISE {
            return Ok(None);
        }
        let mut compound = self.compound_atoms(word);
        compound.truncate(MOST_RECOGNISED);
        let is_small = |(monomial, coefficient): &(Monomial, u128)| match monomial[..] {
            [] => signed(*coefficient, word.width) == -1,
            [conjunction] => {
                let atoms = self.conjunctions[conjunction as usize].len() as u32;
                signed(*coefficient, word.width).unsigned_abs() <= 1u128 << (atoms - 1).min(127)
            }
            _ => false,
        };
        let may_cancel = |monomial: &Monomial| {
            compound.iter().any(|&atom| self.atoms.definition(atom).coefficient(monomial) != 0)
        };
        if !word.summands.iter().all(|summand| is_small(summand) || may_cancel(&summand.0)) {
            return Ok(None);
        }
        // In a bitwise function, an atom by itself has the coefficient 0, 1 or -1.
        for guess in 0..3usize.pow(compound.len() as u32) {
            let (mut rest, mut alone) = (word.clone(), Vec::new());
            for (digit, &atom) in compound.iter().enumerate() {
                let times = [0, 1, MINUS_ONE][guess / 3usize.pow(digit as u32) % 3];
                if times != 0 {
                    rest = rest.plus(times.wrapping_neg(), self.atoms.definition(atom));
                    alone.push(([atom][..].into(), times));
                }
            }
            effort.spend(4 * (1 + alone.len()) * (word.len() + rest.len()))?;
            if rest.len() <= LONGEST_BITWISE && rest.summands.iter().all(is_small) {
                let function = self.linear_part(&rest).plus(1, &Polynomial::new(word.width, alone));
                // Modulo a power of two, only 0 and 1 are their own squares.
                if function.times(&function, Squares::Collapse, effort)? == function {
                    return Ok(Some(function));
                }
            }
        }
        Ok(None)
    }
}
