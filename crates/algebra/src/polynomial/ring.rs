//! Polynomials modulo `2^width`, for widths up to 128.

use std::hash::BuildHasher;

use backsolve_budget::Stop;
use backsolve_term::Bits;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::effort::Effort;

pub const WIDEST: u32 = 128;
pub const MINUS_ONE: u128 = u128::MAX;

/// A product of unknowns, in order.
pub type Monomial = SmallVec<[u32; 4]>;

pub fn mask(width: u32) -> u128 {
    u128::MAX.unbounded_shr(WIDEST - width)
}

/// A coefficient in two's complement.
pub fn signed(value: u128, width: u32) -> i128 {
    ((value << (WIDEST - width)) as i128) >> (WIDEST - width)
}

pub fn coefficient(word: &Bits) -> u128 {
    u128::try_from(word.unsigned()).expect("at most 128 bits")
}

/// What the square of an unknown is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Squares {
    Stay,
    /// The unknown itself, as for bits.
    Collapse,
}

/// Monomials in order, each with a coefficient other than zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Polynomial {
    pub width: u32,
    pub summands: Vec<(Monomial, u128)>,
}

impl Polynomial {
    pub fn new(width: u32, mut summands: Vec<(Monomial, u128)>) -> Polynomial {
        summands.sort_by(|a, b| a.0.cmp(&b.0));
        summands.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            kept.1 = kept.1.wrapping_add(if is_same { later.1 } else { 0 });
            is_same
        });
        summands.retain_mut(|(_, coefficient)| {
            *coefficient &= mask(width);
            *coefficient != 0
        });
        Polynomial { width, summands }
    }

    pub fn constant(width: u32, value: u128) -> Polynomial {
        Polynomial::new(width, vec![(Monomial::new(), value)])
    }

    pub fn unknown(width: u32, unknown: u32) -> Polynomial {
        Polynomial { width, summands: vec![(Monomial::from_slice(&[unknown]), 1)] }
    }

    pub fn len(&self) -> usize {
        self.summands.len()
    }

    pub fn coefficient(&self, monomial: &[u32]) -> u128 {
        let found = self.summands.binary_search_by(|(other, _)| other[..].cmp(monomial));
        found.map_or(0, |at| self.summands[at].1)
    }

    pub fn as_constant(&self) -> Option<u128> {
        self.summands.iter().all(|(monomial, _)| monomial.is_empty()).then(|| self.coefficient(&[]))
    }

    pub fn degree(&self) -> usize {
        self.summands.iter().map(|(monomial, _)| monomial.len()).max().unwrap_or(0)
    }

    /// The summands times `factor`.
    pub fn scaled(&self, factor: u128) -> impl Iterator<Item = (Monomial, u128)> + '_ {
        let scale = move |(monomial, coefficient): &(Monomial, u128)| {
            (Monomial::from_slice(monomial), coefficient.wrapping_mul(factor))
        };
        self.summands.iter().map(scale)
    }

    /// `factor * self`, at another width.
    pub fn resized(&self, width: u32, factor: u128) -> Polynomial {
        Polynomial::new(width, self.scaled(factor).collect())
    }

    /// `self + factor * other`, at the width of `self`.
    pub fn plus(&self, factor: u128, other: &Polynomial) -> Polynomial {
        Polynomial::new(self.width, self.scaled(1).chain(other.scaled(factor)).collect())
    }

    /// `constant - self`.
    pub fn taken_from(&self, constant: u128) -> Polynomial {
        Polynomial::constant(self.width, constant).plus(MINUS_ONE, self)
    }

    pub fn times(
        &self,
        other: &Polynomial,
        squares: Squares,
        effort: &mut Effort,
    ) -> Result<Polynomial, Stop> {
        effort.spend(self.len() * other.len() * (4 + self.degree() + other.degree()))?;
        let mut summands = Vec::new();
        for (left, a) in &self.summands {
            for (right, b) in &other.summands {
                let product = a.wrapping_mul(*b) & mask(self.width);
                if product != 0 {
                    let mut monomial: Monomial = left.iter().chain(right).copied().collect();
                    monomial.sort_unstable();
                    if squares == Squares::Collapse {
                        monomial.dedup();
                    }
                    summands.push((monomial, product));
                }
            }
        }
        Ok(Polynomial::new(self.width, summands))
    }

    /// The XOR of two polynomials in bits that are themselves 0 or 1.
    pub fn xor(&self, other: &Polynomial, effort: &mut Effort) -> Result<Polynomial, Stop> {
        let both = self.times(other, Squares::Collapse, effort)?;
        Ok(self.plus(1, other).plus(MINUS_ONE - 1, &both))
    }

    /// The affine polynomial that is the same function, if there is one, as `2^(n-1) x (x + 1)`
    /// is zero. A polynomial function has one form over the binomial coefficients of its unknowns,
    /// where `x^k` is the sum over `j` of `C(x, j)` times the number of maps from `k` onto `j`.
    pub fn as_affine(&self, effort: &mut Effort) -> Result<Option<Polynomial>, Stop> {
        let powers = |monomial: &Monomial| -> Vec<(u32, usize)> {
            monomial.chunk_by(u32::eq).map(|run| (run[0], run.len())).collect()
        };
        let Some((top, coefficient)) = self.summands.iter().max_by_key(|(top, _)| top.len()) else {
            return Ok(None);
        };
        let twos: u32 =
            powers(top).iter().map(|&(_, power)| power as u32 - power.count_ones()).sum();
        if top.len() < 2 || coefficient.trailing_zeros() + twos < self.width {
            return Ok(None);
        }
        effort.spend(self.degree().pow(2))?;
        let mut onto = vec![vec![1u128]];
        for k in 1..=self.degree() {
            let last = |j: usize| onto[k - 1].get(j).copied().unwrap_or(0);
            let maps =
                |j: usize| last(j).wrapping_add(last(j.wrapping_sub(1))).wrapping_mul(j as u128);
            onto.push((0..=k).map(maps).collect());
        }
        let mut binomial = Vec::new();
        for (monomial, coefficient) in &self.summands {
            let mut expansion = vec![(Monomial::new(), *coefficient)];
            for (unknown, power) in powers(monomial) {
                effort.spend(8 * expansion.len() * power)?;
                let extend = |(start, factor): &(Monomial, u128), j: usize| {
                    let longer = start.iter().copied().chain(std::iter::repeat_n(unknown, j));
                    (longer.collect(), factor.wrapping_mul(onto[power][j]))
                };
                expansion = (1..=power)
                    .flat_map(|j| expansion.iter().map(move |at| extend(at, j)))
                    .collect();
            }
            binomial.append(&mut expansion);
        }
        Ok(Some(Polynomial::new(self.width, binomial)).filter(|form| form.degree() < 2))
    }

    /// A hash whose low bits depend only on the low bits of the coefficients.
    fn fingerprint(&self) -> u128 {
        let part = |(monomial, coefficient): &(Monomial, u128)| {
            coefficient.wrapping_mul(u128::from(FxBuildHasher.hash_one(monomial) >> 7))
        };
        self.summands.iter().map(part).fold(0, u128::wrapping_add)
    }
}

/// Numbers for the values whose bits matter. Values with one polynomial get one number, even at
/// different widths: only the low bits of the narrower were used, so it can be taken to be the wider.
#[derive(Debug, Default)]
pub struct Atoms(Vec<(Polynomial, u128)>);

/// An atom that a value is, or is the complement of.
#[derive(Debug)]
pub struct Named {
    pub atom: u32,
    pub is_complement: bool,
    /// The atom is new, or is now as wide as the value.
    pub has_changed: bool,
}

impl Atoms {
    pub fn count(&self) -> u32 {
        self.0.len() as u32
    }

    pub fn definition(&self, atom: u32) -> &Polynomial {
        &self.0[atom as usize].0
    }

    /// A new atom, whatever others there are.
    pub fn add(&mut self, definition: Polynomial) -> u32 {
        let fingerprint = definition.fingerprint();
        self.0.push((definition, fingerprint));
        self.count() - 1
    }

    pub fn name(&mut self, value: &Polynomial, effort: &mut Effort) -> Result<Named, Stop> {
        effort.spend(self.0.len() / 2 + 12 * value.len())?;
        for (is_complement, wanted) in [(false, value.clone()), (true, value.taken_from(MINUS_ONE))]
        {
            let fingerprint = wanted.fingerprint();
            let agrees = |(definition, other): &(Polynomial, u128)| {
                let width = definition.width.min(wanted.width);
                // An atom that is much narrower agrees by chance.
                2 * definition.width >= wanted.width
                    && (fingerprint ^ other) & mask(width) == 0
                    && definition.resized(width, 1) == wanted.resized(width, 1)
            };
            if let Some(atom) = self.0.iter().position(agrees) {
                let has_changed = self.0[atom].0.width < wanted.width;
                if has_changed {
                    self.0[atom] = (wanted, fingerprint);
                }
                return Ok(Named { atom: atom as u32, is_complement, has_changed });
            }
        }
        Ok(Named { atom: self.add(value.clone()), is_complement: false, has_changed: true })
    }
}
