//! Writes a polynomial over conjunctions as a short term.
//!
//! Where conjunctions tie together at most three atoms, multiples of whole bitwise functions are
//! taken out greedily, so that `x + y - 2 (x & y)` is written `x ^ y`.

use backsolve_budget::Stop;
use backsolve_term::{Bits, Op, Term, Terms};

use super::basis::Basis;
use super::formulas::{FORMULAS, Shape};
use super::ring::{Monomial, Polynomial, mask, signed};
use crate::effort::Effort;

/// A longer polynomial is no one's idea of a short form.
const LONGEST: usize = 48;

/// A term, with its size when written as a tree.
#[derive(Clone, Copy, Debug)]
pub struct Sized {
    pub term: Term,
    pub size: f64,
}

#[derive(Debug)]
enum Summand {
    /// A product of conjunctions of atoms.
    Product(Vec<Monomial>),
    /// The function with this truth table, of these atoms.
    Function(u8, Monomial),
}

#[derive(Debug)]
pub struct Speller<'a> {
    pub basis: &'a Basis,
    pub atoms: &'a [Sized],
}

/// The sets of atoms that the monomials of a polynomial tie together.
fn groups(linear: &Polynomial) -> Vec<Monomial> {
    let mut groups: Vec<Monomial> = Vec::new();
    for (atoms, _) in linear.summands.iter().filter(|(atoms, _)| !atoms.is_empty()) {
        let touched = groups.extract_if(.., |group| group.iter().any(|atom| atoms.contains(atom)));
        let mut group: Monomial = touched.flatten().chain(atoms.iter().copied()).collect();
        group.sort_unstable();
        group.dedup();
        groups.push(group);
    }
    groups
}

impl Speller<'_> {
    /// A term for `word` that is smaller than `limit`, if one is found.
    pub fn shorter(
        &self,
        terms: &mut Terms,
        word: &Polynomial,
        limit: f64,
        effort: &mut Effort,
    ) -> Result<Option<Sized>, Stop> {
        if word.len() > LONGEST {
            return Ok(None);
        }
        let sum = self.as_sum(terms, word, limit, effort)?;
        Ok(self.factored(terms, word, sum.map_or(limit, |sum| sum.size), effort)?.or(sum))
    }

    /// Takes the commonest factor out of the products that have it.
    fn factored(
        &self,
        terms: &mut Terms,
        word: &Polynomial,
        limit: f64,
        effort: &mut Effort,
    ) -> Result<Option<Sized>, Stop> {
        let products = word.summands.iter().filter(|(monomial, _)| monomial.len() > 1);
        let uses = |factor: &u32| {
            word.summands.iter().filter(|(monomial, _)| monomial.contains(factor)).count()
        };
        let commonest =
            products.flat_map(|(monomial, _)| monomial.iter().copied()).max_by_key(uses);
        let Some(factor) = commonest.filter(|factor| uses(factor) > 1) else { return Ok(None) };
        effort.spend(word.len().pow(2) * word.degree())?;
        let (mut inside, outside): (Vec<_>, Vec<_>) =
            word.scaled(1).partition(|(monomial, _)| monomial.contains(&factor));
        for (monomial, _) in &mut inside {
            monomial.remove(monomial.partition_point(|&other| other < factor));
        }
        let parts = [Polynomial::unknown(word.width, factor).summands, inside, outside];
        let mut whole: Option<Sized> = None;
        for (part, op) in parts
            .into_iter()
            .zip([Op::BvMul, Op::BvMul, Op::BvAdd])
            .filter(|(part, _)| !part.is_empty())
        {
            let room = limit - whole.map_or(0.0, |whole| whole.size + 1.0);
            let Some(part) =
                self.shorter(terms, &Polynomial::new(word.width, part), room, effort)?
            else {
                return Ok(None);
            };
            whole = Some(whole.map_or(part, |whole| Sized {
                term: terms.make(op, &[whole.term, part.term]),
                size: whole.size + 1.0 + part.size,
            }));
        }
        Ok(whole)
    }

    fn as_sum(
        &self,
        terms: &mut Terms,
        word: &Polynomial,
        limit: f64,
        effort: &mut Effort,
    ) -> Result<Option<Sized>, Stop> {
        let width = word.width;
        let (rest, alone) = self.take_out_definitions(word, effort)?;
        let mut linear = self.basis.linear_part(&rest).plus(1, &alone);
        let mut summands: Vec<(u128, Summand)> = Vec::new();
        for (monomial, factor) in rest.summands.iter().filter(|(monomial, _)| monomial.len() > 1) {
            let conjunctions =
                monomial.iter().map(|&at| self.basis.conjunctions[at as usize].clone());
            summands.push((*factor, Summand::Product(conjunctions.collect())));
        }
        let groups = groups(&linear);
        let products = word.summands.iter().flat_map(|(monomial, _)| monomial);
        let mut atoms = products.flat_map(|&at| &self.basis.conjunctions[at as usize]);
        let least: f64 = groups.iter().flatten().map(|&atom| self.size_of(atom) + 1.0).sum();
        if least - 1.0 >= limit
            || atoms.any(|&atom| terms.width(self.atoms[atom as usize].term) < width)
        {
            return Ok(None);
        }
        let mut functions = Vec::new();
        for group in groups.iter().filter(|group| group.len() <= 3) {
            while let Some((factor, table, taken)) = self.best_function(&linear, group, effort)? {
                linear = linear.plus(factor.wrapping_neg(), &taken);
                functions.push((factor, Summand::Function(table, group.clone())));
            }
        }
        for (atoms, factor) in linear.summands.iter().filter(|(atoms, _)| !atoms.is_empty()) {
            summands.push((*factor, Summand::Product(vec![atoms.clone()])));
        }
        summands.append(&mut functions);
        let constant = linear.coefficient(&[]).wrapping_neg() & mask(width);
        let is_negative = |factor: u128| signed(factor, width) < 0;
        // Otherwise the order stays, so that a running sum is built on its earlier values.
        if let Some(first) = summands.iter().position(|(factor, _)| !is_negative(*factor)) {
            summands[..=first].rotate_right(1);
        }

        let starts_negative =
            summands.first().is_some_and(|(factor, _)| signed(*factor, width) == -1);
        let sizes =
            summands.iter().map(|(factor, summand)| overhead(*factor, width) + self.size(summand));
        let size = sizes.sum::<f64>() - 1.0
            + if constant != 0 || summands.is_empty() {
                2.0
            } else {
                f64::from(u8::from(starts_negative))
            };
        if size >= limit {
            return Ok(None);
        }
        effort.spend(40 * summands.len())?;
        let number = |terms: &mut Terms, value: u128| terms.constant(Bits::new(width, value));
        let leads =
            constant != 0 && summands.first().is_none_or(|(factor, _)| is_negative(*factor));
        let mut sum = leads.then(|| number(terms, constant));
        for (factor, summand) in &summands {
            let subtracts = is_negative(*factor) && (sum.is_some() || starts_negative);
            let factor = if subtracts { factor.wrapping_neg() } else { *factor } & mask(width);
            let mut term = self.build(terms, summand, width);
            if factor != 1 {
                let factor = number(terms, factor);
                term = terms.make(Op::BvMul, &[factor, term]);
            }
            sum = Some(match sum {
                Some(sum) => {
                    terms.make(if subtracts { Op::BvSub } else { Op::BvAdd }, &[sum, term])
                }
                None if subtracts => terms.make(Op::BvNeg, &[term]),
                None => term,
            });
        }
        let mut term = sum.unwrap_or_else(|| number(terms, 0));
        if constant != 0 && !leads {
            let (op, value) = match is_negative(constant) {
                true => (Op::BvSub, constant.wrapping_neg()),
                false => (Op::BvAdd, constant),
            };
            let value = number(terms, value);
            term = terms.make(op, &[term, value]);
        }
        Ok(Some(Sized { term, size }))
    }

    /// Splits a word into a shorter rest and multiples of the compound atoms in it.
    fn take_out_definitions(
        &self,
        word: &Polynomial,
        effort: &mut Effort,
    ) -> Result<(Polynomial, Polynomial), Stop> {
        let (mut rest, mut alone) = (word.clone(), Vec::new());
        for atom in self.basis.compound_atoms(word) {
            let definition = self.basis.atoms.definition(atom);
            let linear = self.basis.linear_part(&rest);
            let beside = linear.summands.iter().find(|(atoms, _)| atoms.contains(&atom));
            let factor = beside.map_or(0, |(_, factor)| signed(*factor, word.width));
            effort.spend(16 * (rest.len() + definition.len()))?;
            let (half, top) = (factor / 2, 1 << (word.width - 1));
            let options = [factor, factor.wrapping_neg(), half, -half, half ^ top, -half ^ top]
                .map(|times| {
                    (rest.plus((times as u128).wrapping_neg(), definition), times as u128)
                });
            let best = options.into_iter().min_by_key(|(shorter, _)| shorter.len());
            if let Some((shorter, times)) = best.filter(|(shorter, _)| shorter.len() < rest.len()) {
                rest = shorter;
                alone.push(([atom][..].into(), times));
            }
        }
        Ok((rest, Polynomial::new(word.width, alone)))
    }

    /// The multiple of a function of `group` whose removal shortens `linear` most: the factor,
    /// the truth table, and the function as a sum.
    fn best_function(
        &self,
        linear: &Polynomial,
        group: &Monomial,
        effort: &mut Effort,
    ) -> Result<Option<(u128, u8, Polynomial)>, Stop> {
        let (width, count) = (linear.width, 1 << group.len());
        let members =
            |set: usize| (0..group.len()).filter(move |at| set >> at & 1 == 1).map(|at| group[at]);
        let sets = Vec::from_iter((0..count).map(|set| Monomial::from_iter(members(set))));
        let factors = Vec::from_iter(sets.iter().map(|set| linear.coefficient(set)));
        if factors.iter().filter(|&&factor| factor != 0).count() < 2 {
            return Ok(None);
        }
        effort.spend(60 << group.len())?;
        let sizes = Vec::from_iter(sets.iter().map(|set| self.conjunction_size(set)));
        let cost = |set: usize, factor: u128| match factor & mask(width) {
            0 => 0.0,
            _ if set == 0 => 2.0,
            _ => sizes[set] + overhead(factor, width),
        };
        let mut best = ((0..count).map(|set| cost(set, factors[set])).sum::<f64>(), None);
        for (table, formula) in FORMULAS.iter().enumerate() {
            let Some(top) = (1..8).rev().find(|&set| formula.factors[set] != 0) else { continue };
            if formula.uses[group.len()..] != [0; 3][group.len()..] {
                continue;
            }
            let (wanted, own) = (signed(factors[top], width), i128::from(formula.factors[top]));
            if wanted == 0 || wanted.wrapping_rem(own) != 0 {
                continue;
            }
            // An even factor hides the top bit of the multiple; the other factors show it.
            let times = wanted.wrapping_div(own) as u128;
            let other = times.wrapping_add(u128::from(own % 2 == 0) << (width - 1));
            let matches = |times: u128| {
                let is_met = |&set: &usize| {
                    factors[set] == times.wrapping_mul(formula.factors[set] as u128) & mask(width)
                };
                (0..count).filter(is_met).count()
            };
            let times =
                if other != times && matches(other) > matches(times) { other } else { times };
            let left = |set: usize| {
                factors[set].wrapping_sub(times.wrapping_mul(formula.factors[set] as u128))
            };
            let total = (0..count).map(|set| cost(set, left(set))).sum::<f64>()
                + self.size(&Summand::Function(table as u8, group.clone()))
                + overhead(times, width);
            // Sizes may be too large for floats to tell apart, and a tie must not count.
            if total < best.0 * (1.0 - 1e-9) {
                best = (total, Some((times, table)));
            }
        }
        Ok(best.1.map(|(times, table)| {
            let function =
                sets.into_iter().zip(FORMULAS[table].factors.map(|factor| factor as u128));
            (times, table as u8, Polynomial::new(width, function.collect()))
        }))
    }

    fn size_of(&self, atom: u32) -> f64 {
        self.atoms[atom as usize].size
    }

    fn conjunction_size(&self, atoms: &[u32]) -> f64 {
        atoms.iter().map(|&atom| self.size_of(atom) + 1.0).sum::<f64>() - 1.0
    }

    fn size(&self, summand: &Summand) -> f64 {
        match summand {
            Summand::Product(all) => {
                all.iter().map(|atoms| self.conjunction_size(atoms) + 1.0).sum::<f64>() - 1.0
            }
            Summand::Function(table, atoms) => {
                let formula = &FORMULAS[usize::from(*table)];
                let words = atoms
                    .iter()
                    .zip(formula.uses)
                    .map(|(&atom, uses)| f64::from(uses) * self.size_of(atom));
                f64::from(formula.operators) + words.sum::<f64>()
            }
        }
    }

    fn atom(&self, terms: &mut Terms, atom: u32, width: u32) -> Term {
        let term = self.atoms[atom as usize].term;
        match terms.width(term) == width {
            true => term,
            false => terms.make(Op::Extract { high: width - 1, low: 0 }, &[term]),
        }
    }

    fn build(&self, terms: &mut Terms, summand: &Summand, width: u32) -> Term {
        let join = |terms: &mut Terms, op, all: Vec<Term>| {
            all.into_iter()
                .reduce(|left, right| terms.make(op, &[left, right]))
                .expect("an operand")
        };
        match summand {
            Summand::Product(all) => {
                let conjunction = |atoms: &Monomial| {
                    let words = atoms.iter().map(|&atom| self.atom(terms, atom, width)).collect();
                    join(terms, Op::BvAnd, words)
                };
                let factors = all.iter().map(conjunction).collect();
                join(terms, Op::BvMul, factors)
            }
            Summand::Function(table, atoms) => {
                let mut part =
                    |table: u8| self.build(terms, &Summand::Function(table, atoms.clone()), width);
                let (op, operands) = match FORMULAS[usize::from(*table)].shape {
                    Shape::Word(at) => return self.atom(terms, atoms[at], width),
                    Shape::Not(inner) => (Op::BvNot, vec![part(inner)]),
                    Shape::Binary(op, left, right) => (op, vec![part(left), part(right)]),
                };
                terms.make(op, &operands)
            }
        }
    }
}

/// What it adds to a sum's size to scale a summand and join it on.
fn overhead(factor: u128, width: u32) -> f64 {
    if signed(factor, width).unsigned_abs() == 1 { 1.0 } else { 3.0 }
}
