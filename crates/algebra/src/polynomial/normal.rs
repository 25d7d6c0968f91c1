//! Gives each word a polynomial over conjunctions, and each polynomial the shortest term seen.

use backsolve_budget::Stop;
use backsolve_term::{Op, Operands, Sort, Term, TermMap, Terms};
use rustc_hash::FxHashMap;

use super::basis::Basis;
use super::ring::{MINUS_ONE, Polynomial, Squares, WIDEST, coefficient};
use super::spell::{Sized, Speller};
use crate::effort::Effort;

/// A word with a longer polynomial, or one of higher degree, is left as an unknown.
const LONGEST: usize = 4096;
const HIGHEST_DEGREE: usize = 256;
const MOST_PRODUCTS: usize = 1 << 16;

/// Terms that are known to be equal.
#[derive(Debug)]
struct Class {
    shortest: Sized,
    /// None unless the terms are words.
    polynomial: Option<Polynomial>,
    /// The terms as a bitwise function, once that was needed.
    bitwise: Option<Polynomial>,
}

#[derive(Debug, Default)]
pub struct Normaliser {
    basis: Basis,
    /// A term for each atom.
    atom_terms: Vec<Sized>,
    classes: Vec<Class>,
    class_of: TermMap<usize>,
    by_polynomial: FxHashMap<Polynomial, usize>,
    by_operands: FxHashMap<(Op, Vec<usize>), usize>,
}

fn word_width(terms: &Terms, term: Term) -> Option<u32> {
    match terms.sort(term) {
        Sort::BitVec(width @ ..=WIDEST) => Some(width),
        _ => None,
    }
}

impl Normaliser {
    /// The shortest term found that equals `root`. Any operator may occur.
    pub fn shorten(
        &mut self,
        terms: &mut Terms,
        root: Term,
        effort: &mut Effort,
    ) -> Result<Term, Stop> {
        for term in terms.post_order_until(&[root], |term| self.class_of.contains(term)) {
            effort.spend(40)?;
            let class = self.classify(terms, term, effort)?;
            self.class_of.insert(term, class);
        }
        Ok(self.classes[self.class_of[root]].shortest.term)
    }

    fn add_class(&mut self, shortest: Sized, polynomial: Option<Polynomial>) -> usize {
        self.by_polynomial.extend(polynomial.clone().map(|key| (key, self.classes.len())));
        self.classes.push(Class { shortest, polynomial, bitwise: None });
        self.classes.len() - 1
    }

    fn classify(
        &mut self,
        terms: &mut Terms,
        term: Term,
        effort: &mut Effort,
    ) -> Result<usize, Stop> {
        let op = terms.op(term);
        let operands = Vec::from_iter(terms.operands(term).iter().map(|&at| self.class_of[at]));
        let short: Operands = operands.iter().map(|&at| self.classes[at].shortest.term).collect();
        let mut written = Sized {
            term: if short[..] == *terms.operands(term) { term } else { terms.make(op, &short) },
            size: 1.0 + operands.iter().map(|&at| self.classes[at].shortest.size).sum::<f64>(),
        };
        if let Some(truth) = self.comparison(op, &operands, effort)? {
            return Ok(self.add_class(Sized { term: truth.into(), size: 1.0 }, None));
        }
        let found = match word_width(terms, term) {
            Some(width) => self.expand(terms, term, width, &operands, effort)?,
            None => None,
        };
        let Some((polynomial, bitwise)) = found.filter(|(word, _)| word.len() <= LONGEST) else {
            let key = (op, operands);
            if let Some(&class) = self.by_operands.get(&key).filter(|_| !key.1.is_empty()) {
                return Ok(class);
            }
            let polynomial = word_width(terms, term).map(|width| self.basis.leaf(width));
            self.atom_terms.extend(polynomial.as_ref().map(|_| written));
            self.by_operands.insert(key, self.classes.len());
            return Ok(self.add_class(written, polynomial));
        };
        effort.spend(8 * polynomial.len())?;
        let polynomial = polynomial.as_affine(effort)?.unwrap_or(polynomial);
        let class = self.by_polynomial.get(&polynomial).copied().unwrap_or(self.classes.len());
        if class == self.classes.len() {
            let speller = Speller { basis: &self.basis, atoms: &self.atom_terms };
            written = speller.shorter(terms, &polynomial, written.size, effort)?.unwrap_or(written);
            self.add_class(written, Some(polynomial));
        }
        let known = &mut self.classes[class];
        if written.size < known.shortest.size {
            known.shortest = written;
        }
        known.bitwise = known.bitwise.take().or(bitwise);
        Ok(class)
    }

    /// The truth of an equality whose sides differ by a constant.
    fn comparison(
        &self,
        op: Op,
        operands: &[usize],
        effort: &mut Effort,
    ) -> Result<Option<bool>, Stop> {
        let (Op::Eq | Op::Distinct, &[left, right]) = (op, operands) else { return Ok(None) };
        let (Some(left), Some(right)) =
            (&self.classes[left].polynomial, &self.classes[right].polynomial)
        else {
            return Ok(None);
        };
        effort.spend(4 * (left.len() + right.len()))?;
        let difference = left.plus(MINUS_ONE, right);
        let difference = difference.as_affine(effort)?.unwrap_or(difference);
        Ok(difference.as_constant().map(|difference| (difference == 0) == (op == Op::Eq)))
    }

    /// A word's polynomial, and its bitwise function if that is how it came about.
    fn expand(
        &mut self,
        terms: &mut Terms,
        term: Term,
        width: u32,
        operands: &[usize],
        effort: &mut Effort,
    ) -> Result<Option<(Polynomial, Option<Polynomial>)>, Stop> {
        let words: Option<Vec<&Polynomial>> =
            operands.iter().map(|&at| self.classes[at].polynomial.as_ref()).collect();
        let Some(words) = words else { return Ok(None) };
        let op = terms.op(term);
        let inherited = || self.classes[operands[0]].bitwise.as_ref();
        let word = match (op, &words[..]) {
            (Op::Const, _) => Polynomial::constant(width, terms.bits(term).map_or(0, coefficient)),
            (Op::BvAdd, [a, b]) => a.plus(1, b),
            (Op::BvSub, [a, b]) => a.plus(MINUS_ONE, b),
            (Op::BvNeg, [a]) => a.taken_from(0),
            (Op::BvMul, [a, b])
                if a.len() * b.len() <= MOST_PRODUCTS
                    && a.degree() + b.degree() <= HIGHEST_DEGREE =>
            {
                a.times(b, Squares::Stay, effort)?
            }
            (Op::BvShl, [a, by]) => match by.as_constant() {
                Some(by) => a.resized(width, 1u128.unbounded_shl(by.min(128) as u32)),
                None => return Ok(None),
            },
            (Op::Concat, [high, low]) => match low.as_constant() {
                Some(value) => Polynomial::constant(width, value).plus(1 << low.width, high),
                None => return Ok(None),
            },
            (Op::BvNot, [a]) => {
                return Ok(Some((
                    a.taken_from(MINUS_ONE),
                    inherited().map(|bit| bit.taken_from(1)),
                )));
            }
            (Op::Extract { low: 0, .. }, [a]) => {
                return Ok(Some((
                    a.resized(width, 1),
                    inherited().map(|bit| bit.resized(width, 1)),
                )));
            }
            (Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvNand | Op::BvNor | Op::BvXnor, _) => {
                let a = self.bitwise(terms, operands[0], effort)?;
                let b = self.bitwise(terms, operands[1], effort)?;
                let both = a.times(&b, Squares::Collapse, effort)?;
                let plain = match op {
                    Op::BvAnd | Op::BvNand => both,
                    Op::BvOr | Op::BvNor => a.plus(1, &b).plus(MINUS_ONE, &both),
                    _ => a.plus(1, &b).plus(MINUS_ONE - 1, &both),
                };
                let is_plain = matches!(op, Op::BvAnd | Op::BvOr | Op::BvXor);
                let function = if is_plain { plain } else { plain.taken_from(1) };
                return Ok(Some((self.basis.word(&function), Some(function))));
            }
            _ => return Ok(None),
        };
        Ok(Some((word, None)))
    }

    /// A word as a bitwise function; failing all else, as an atom.
    fn bitwise(
        &mut self,
        terms: &mut Terms,
        class: usize,
        effort: &mut Effort,
    ) -> Result<Polynomial, Stop> {
        let Class { shortest, polynomial, bitwise } = &mut self.classes[class];
        let word = polynomial.as_ref().expect("a word");
        if bitwise.is_none() {
            *bitwise = self.basis.as_bitwise(word, effort)?;
        }
        if let Some(function) = bitwise.as_ref().filter(|function| self.basis.is_short(function)) {
            return Ok(function.clone());
        }
        let named = self.basis.atoms.name(word, effort)?;
        let mut function = Polynomial::unknown(word.width, named.atom);
        let mut term = *shortest;
        if named.is_complement {
            function = function.taken_from(1);
            term = Sized { term: terms.make(Op::BvNot, &[term.term]), size: term.size + 1.0 };
        }
        match self.atom_terms.get_mut(named.atom as usize) {
            Some(old) if named.has_changed => *old = term,
            Some(_) => {}
            None => self.atom_terms.push(term),
        }
        Ok(bitwise.insert(function).clone())
    }
}
