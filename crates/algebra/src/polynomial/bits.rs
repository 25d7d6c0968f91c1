//! Polynomials in the bits of the variables, for identities with masks, shifts and extensions.
//!
//! This form is longer than that over conjunctions, but it is unique for any sum or product of
//! bitwise functions, whatever constants and slices they involve. Where a bitwise operator is
//! applied to a sum, the sum's bits become new unknowns.

use backsolve_budget::Stop;
use backsolve_term::{Op, Sort, Term, TermMap, Terms};

use super::ring::{Atoms, MINUS_ONE, Monomial, Polynomial, Squares, WIDEST};
use crate::effort::Effort;

/// The most products of summands in one multiplication, which bounds the memory.
const MOST_PRODUCTS: usize = 1 << 20;
/// A bit with a longer polynomial makes its word an unknown.
const LONGEST_BIT: usize = 64;

/// Bit `position` of an atom, as an unknown.
fn bit_of(atom: u32, position: u32) -> u32 {
    atom * WIDEST + position
}

/// Canonical terms as polynomials in bits; a truth value is a word of one bit.
#[derive(Debug, Default)]
pub struct BitPolynomials {
    atoms: Atoms,
    values: TermMap<Polynomial>,
    /// Each is 0 or 1 as an integer, modulo `2^128`.
    bits: TermMap<Vec<Polynomial>>,
}

fn width_of(terms: &Terms, term: Term) -> Option<u32> {
    match terms.sort(term) {
        Sort::Bool => Some(1),
        Sort::BitVec(width) => Some(width).filter(|&width| width <= WIDEST),
        _ => None,
    }
}

impl BitPolynomials {
    /// Whether two words of at most 128 bits can be seen to be equal.
    pub fn are_equal(
        &mut self,
        terms: &Terms,
        sides: [Term; 2],
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        for term in terms.post_order_until(&sides, |term| self.values.contains(term)) {
            let Some(width) = width_of(terms, term) else { continue };
            let is_flat = terms.operands(term).iter().all(|&operand| self.values.contains(operand));
            if is_flat && let Some(value) = self.arithmetic(terms, term, width, effort)? {
                effort.spend(8 * value.len())?;
                self.values.insert(term, value);
                continue;
            }
            let bits = if is_flat { self.bitwise(terms, term, effort)? } else { None };
            let bits = bits.filter(|bits| bits.iter().all(|bit| bit.len() <= LONGEST_BIT));
            let bits = bits.unwrap_or_else(|| {
                let atom = self.atoms.count();
                let bits = Vec::from_iter(
                    (0..width).map(|at| Polynomial::unknown(WIDEST, bit_of(atom, at))),
                );
                self.atoms.add(weighted(&bits));
                bits
            });
            let value = self.without_lowest_bits(weighted(&bits), effort)?;
            self.values.insert(term, value);
            self.bits.insert(term, bits);
        }
        let difference = self.values[sides[0]].plus(MINUS_ONE, &self.values[sides[1]]);
        Ok(self.without_lowest_bits(difference, effort)?.len() == 0)
    }

    /// An atom's bits add up to its definition. That is used to eliminate its lowest bit.
    fn without_lowest_bits(
        &self,
        mut value: Polynomial,
        effort: &mut Effort,
    ) -> Result<Polynomial, Stop> {
        effort.spend(12 * value.len())?;
        let mut below = u32::MAX;
        let is_lowest =
            |monomial: &Monomial| monomial.len() == 1 && monomial[0].is_multiple_of(WIDEST);
        while let Some((lowest, times)) = value
            .summands
            .iter()
            .rfind(|(monomial, _)| is_lowest(monomial) && monomial[0] < below)
            .cloned()
        {
            below = lowest[0];
            let definition = self.atoms.definition(below / WIDEST);
            let is_leaf = definition.coefficient(&lowest) != 0;
            if !is_leaf && times.trailing_zeros() + definition.width >= value.width {
                effort.spend(8 * (value.len() + definition.len()))?;
                let bits = (0..definition.width).map(|at| ([below + at][..].into(), 1 << at));
                let sum = Polynomial::new(WIDEST, bits.collect());
                value = value.plus(times, definition).plus(times.wrapping_neg(), &sum);
            }
        }
        Ok(value)
    }

    fn arithmetic(
        &mut self,
        terms: &Terms,
        term: Term,
        width: u32,
        effort: &mut Effort,
    ) -> Result<Option<Polynomial>, Stop> {
        let operands = terms.operands(term);
        let value = |position: usize| &self.values[operands[position]];
        let lacks_bits = || !self.bits.contains(operands[0]);
        Ok(Some(match terms.op(term) {
            Op::BvAdd => value(0).plus(1, value(1)),
            Op::BvSub => value(0).plus(MINUS_ONE, value(1)),
            Op::BvMul if value(0).len() * value(1).len() <= MOST_PRODUCTS => {
                value(0).times(value(1), Squares::Collapse, effort)?
            }
            Op::BvNot if lacks_bits() => value(0).taken_from(MINUS_ONE),
            Op::Extract { low: 0, .. } if lacks_bits() => value(0).resized(width, 1),
            Op::Concat if lacks_bits() => {
                let lower = self.joined(&operands[1..], terms, effort)?;
                let lower = weighted(&lower).resized(width, 1);
                let top = &self.values[operands[0]];
                self.without_lowest_bits(lower.plus(1 << (width - top.width), top), effort)?
            }
            _ => return Ok(None),
        }))
    }

    fn joined(
        &mut self,
        parts: &[Term],
        terms: &Terms,
        effort: &mut Effort,
    ) -> Result<Vec<Polynomial>, Stop> {
        let parts = parts.iter().rev().map(|&part| self.split(terms, part, effort));
        Ok(parts.collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn bitwise(
        &mut self,
        terms: &Terms,
        term: Term,
        effort: &mut Effort,
    ) -> Result<Option<Vec<Polynomial>>, Stop> {
        let (op, operands) = (terms.op(term), terms.operands(term));
        let constant = |bit: bool| Polynomial::constant(WIDEST, bit.into());
        match op {
            Op::Const => {
                let bits = terms.bits(term).map(|value| value.iter().map(constant).collect());
                return Ok(bits.or(Some(vec![constant(term == Term::TRUE)])));
            }
            Op::Concat => return self.joined(operands, terms, effort).map(Some),
            Op::Eq if self.values[operands[0]].width == 1 => {}
            Op::And if operands.len() == 2 => {}
            Op::Not | Op::BvNot | Op::BvAnd | Op::Xor | Op::BvXor | Op::Ite => {}
            Op::Extract { .. } | Op::SignExtend(_) => {}
            _ => return Ok(None),
        }
        let words = operands.iter().map(|&operand| self.split(terms, operand, effort));
        let words = words.collect::<Result<Vec<_>, _>>()?;
        let bit = |at: usize| {
            let (a, last) = (&words[0], words[0].len() - 1);
            match op {
                Op::Extract { low, .. } => Ok(a[low as usize + at].clone()),
                Op::SignExtend(_) => Ok(a[at.min(last)].clone()),
                Op::Not | Op::BvNot => Ok(a[at].taken_from(1)),
                Op::And | Op::BvAnd => a[at].times(&words[1][at], Squares::Collapse, effort),
                Op::Eq => a[0].taken_from(1).xor(&words[1][0], effort),
                Op::Ite => {
                    let step = words[1][at].plus(MINUS_ONE, &words[2][at]);
                    Ok(a[0].times(&step, Squares::Collapse, effort)?.plus(1, &words[2][at]))
                }
                _ => a[at].xor(&words[1][at], effort),
            }
        };
        (0..width_of(terms, term).unwrap_or(0) as usize)
            .map(bit)
            .collect::<Result<_, _>>()
            .map(Some)
    }

    /// The bits of a word. Low bits are taken off its value for as long as no carry comes of it;
    /// what is left is an atom.
    fn split(
        &mut self,
        terms: &Terms,
        term: Term,
        effort: &mut Effort,
    ) -> Result<Vec<Polynomial>, Stop> {
        if let Some(bits) = self.bits.get(term) {
            effort.spend(8 * bits.len())?;
            return Ok(bits.clone());
        }
        let (mut rest, mut bits) = (self.values[term].clone(), Vec::new());
        while let Some((bit, higher)) = lowest_bit(&rest, effort)? {
            bits.push(bit);
            rest = higher;
        }
        if bits.len() < terms.width(term) as usize {
            let named = self.atoms.name(&rest, effort)?;
            let own = (0..rest.width).map(|at| Polynomial::unknown(WIDEST, bit_of(named.atom, at)));
            bits.extend(own.map(|bit| if named.is_complement { bit.taken_from(1) } else { bit }));
        }
        self.bits.insert(term, bits.clone());
        Ok(bits)
    }
}

/// The value of a word with these bits.
fn weighted(bits: &[Polynomial]) -> Polynomial {
    let summands = bits.iter().enumerate().flat_map(|(position, bit)| bit.scaled(1 << position));
    Polynomial::new(bits.len() as u32, summands.collect())
}

/// The lowest bit of a value, and the value of the other bits, unless a carry links the two.
fn lowest_bit(
    value: &Polynomial,
    effort: &mut Effort,
) -> Result<Option<(Polynomial, Polynomial)>, Stop> {
    effort.spend(10 * value.len())?;
    let mut bit = Polynomial::constant(WIDEST, 0);
    for (monomial, _) in value.summands.iter().filter(|(_, coefficient)| coefficient % 2 == 1) {
        bit = bit.xor(&Polynomial::new(WIDEST, vec![(monomial.clone(), 1)]), effort)?;
        if bit.len() > LONGEST_BIT {
            return Ok(None);
        }
    }
    if value.width == 0 {
        return Ok(None);
    }
    let mut higher = value.plus(MINUS_ONE, &bit);
    let unknowns = || bit.summands.iter().map(|(monomial, _)| monomial).filter(|at| !at.is_empty());
    if unknowns().any(|monomial| higher.coefficient(monomial) != 0) {
        return Ok(None);
    }
    higher.width -= 1;
    higher.summands.iter_mut().for_each(|(_, coefficient)| *coefficient /= 2);
    Ok(Some((bit, higher)))
}
