//! Small polynomials modulo `2^width`, whose unknowns are terms.

use backsolve_term::{Bits, Operands, Term};

/// Every sum in a problem keeps its polynomial, so they must stay small.
const MAX_MONOMIALS: usize = 24;
const MAX_DEGREE: usize = 16;

/// A product of unknowns, in order and with repeats.
pub(super) type Monomial = Operands;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Polynomial {
    pub constant: Bits,
    /// In order; no monomial is empty, and no coefficient is zero.
    pub summands: Vec<(Monomial, Bits)>,
}

impl Polynomial {
    pub fn constant(constant: Bits) -> Polynomial {
        Polynomial { constant, summands: Vec::new() }
    }

    pub fn unknown(term: Term, width: u32) -> Polynomial {
        let summands = vec![(Monomial::from_slice(&[term]), Bits::one(width))];
        Polynomial { constant: Bits::zero(width), summands }
    }

    /// The `x` and `c` of `c * x + k`.
    pub fn as_linear(&self) -> Option<(Term, &Bits)> {
        match &self.summands[..] {
            [(monomial, coefficient)] if monomial.len() == 1 => Some((monomial[0], coefficient)),
            _ => None,
        }
    }

    /// How many multipliers it would take to build, apart from those by constants.
    pub fn products(&self) -> usize {
        self.summands.iter().map(|(monomial, _)| monomial.len() - 1).sum()
    }

    pub fn mentions(&self, term: Term) -> bool {
        self.summands.iter().any(|(monomial, _)| monomial.contains(&term))
    }

    pub fn shared_monomials(&self, other: &Polynomial) -> usize {
        let has = |monomial| other.summands.binary_search_by(|(m, _)| m.cmp(monomial)).is_ok();
        self.summands.iter().filter(|(monomial, _)| has(monomial)).count()
    }

    pub fn negated(&self) -> Polynomial {
        let summands = self.summands.iter().map(|(m, c)| (m.clone(), -c)).collect();
        Polynomial { constant: -&self.constant, summands }
    }

    pub fn plus(&self, other: &Polynomial) -> Option<Polynomial> {
        let summands = self.summands.iter().chain(&other.summands).cloned().collect();
        Polynomial::collect(&self.constant + &other.constant, summands)
    }

    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        if self.summands.len() * other.summands.len() > MAX_MONOMIALS {
            return None;
        }
        let mut summands = Vec::new();
        for (polynomial, factor) in [(self, &other.constant), (other, &self.constant)] {
            summands.extend(polynomial.summands.iter().map(|(m, c)| (m.clone(), c * factor)));
        }
        for (left, a) in &self.summands {
            for (right, b) in &other.summands {
                let mut monomial: Monomial = left.iter().chain(right).copied().collect();
                if monomial.len() > MAX_DEGREE {
                    return None;
                }
                monomial.sort_unstable();
                summands.push((monomial, a * b));
            }
        }
        Polynomial::collect(&self.constant * &other.constant, summands)
    }

    fn collect(constant: Bits, mut summands: Vec<(Monomial, Bits)>) -> Option<Polynomial> {
        summands.sort_by(|a, b| a.0.cmp(&b.0));
        summands.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 = &kept.1 + &later.1;
            }
            same
        });
        summands.retain(|(_, coefficient)| !coefficient.is_zero());
        (summands.len() <= MAX_MONOMIALS).then_some(Polynomial { constant, summands })
    }
}
