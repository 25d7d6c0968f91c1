//! Bound propagation: in `sum = a·x + b·y + …`, bounds on all variables but one bound that one.
//!
//! It runs over the definitions of short sums, which never change, and derives only atoms.

use std::collections::BTreeMap;
use std::ops::Range;

use backsolve_sat::{Lit, Search, Var};
use rustc_hash::FxHashMap;

use super::Arithmetic;
use super::certify::certify;
use super::rational::{Amount, Rational};
use super::simplex::{Side, Simplex};
use super::tableau::Variable;
use crate::skeleton::close_levels;

/// Longer sums seldom give a bound, and their explanations are weak.
pub(super) const LONGEST_SUM: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Propagator {
    /// By variable: the short sums in whose equation it stands.
    equations: Vec<Vec<u32>>,
    queue: Vec<u32>,
    is_queued: Vec<bool>,
    reasons: Vec<Lit>,
    explanations: FxHashMap<Var, Range<usize>>,
    levels: Vec<usize>,
}

impl Propagator {
    /// Takes in the newest variable of the simplex.
    pub fn add_variable(&mut self, simplex: &Simplex) {
        let variable = self.equations.len();
        self.equations.push(Vec::new());
        self.is_queued.push(false);
        if (2..=LONGEST_SUM).contains(&simplex.definition(variable).len()) {
            for (member, _) in equation(simplex, variable) {
                self.equations[member].push(variable as u32);
            }
        }
    }

    pub fn push_level(&mut self) {
        self.levels.push(self.reasons.len());
    }

    pub fn backtrack(&mut self, level: usize) {
        if let Some(length) = close_levels(&mut self.levels, level) {
            self.reasons.truncate(length);
            self.queue.drain(..).for_each(|sum| self.is_queued[sum as usize] = false);
        }
    }

    /// Notes that a bound of `variable` got tighter.
    #[inline]
    pub fn touch(&mut self, variable: Variable) {
        for &sum in &self.equations[variable] {
            if !std::mem::replace(&mut self.is_queued[sum as usize], true) {
                self.queue.push(sum);
            }
        }
    }

    pub fn reasons(&self, lit: Lit) -> &[Lit] {
        &self.reasons[self.explanations[&lit.var()].clone()]
    }

    /// A sum in whose equation a bound got tighter.
    pub fn next_equation(&mut self) -> Option<Variable> {
        let sum = self.queue.pop()? as Variable;
        self.is_queued[sum] = false;
        Some(sum)
    }
}

impl Arithmetic {
    /// Takes each term of an equation to its bound on `side`, which bounds the others oppositely.
    pub(super) fn derive_bounds(&mut self, sum: Variable, side: Side, search: &mut Search<'_>) {
        let Arithmetic { simplex, ladders, propagator, certificate, .. } = self;
        let Propagator { reasons, explanations, .. } = propagator;
        let terms = || {
            equation(simplex, sum).map(|(variable, coefficient)| {
                let side = side.flipped_if(coefficient.is_negative());
                (variable, coefficient, side, simplex.bound(variable, side))
            })
        };
        let mut unbounded = terms().filter(|term| term.3.is_none()).map(|term| term.0);
        let (only_target, None) = (unbounded.next(), unbounded.next()) else { return };
        if only_target.is_some_and(|target| ladders[target].is_empty()) {
            return;
        }
        let mut total = Amount::default();
        for (_, coefficient, _, bound) in terms() {
            bound.inspect(|bound| total.add_product(coefficient, &bound.limit));
        }
        for (target, coefficient, side, bound) in terms() {
            if only_target.is_some_and(|only| only != target) {
                continue;
            }
            let own = bound.map(|bound| bound.limit.clone()).unwrap_or_default();
            let (side, limit) = (side.opposite(), own.minus(&total.over(coefficient)));
            if simplex.bound(target, side).is_some_and(|old| !side.excludes(&limit, &old.limit)) {
                continue;
            }
            if let Some(lit) = tightest_atom(&ladders[target], side, limit)
                && search.imply(lit)
            {
                let others = || {
                    let others = terms().filter(|term| term.0 != target);
                    others.filter_map(|(_, weight, _, bound)| Some((bound?.reason, weight)))
                };
                let start = reasons.len();
                reasons.extend(others().map(|(reason, _)| reason));
                explanations.insert(lit.var(), start..reasons.len());
                certify(certificate, others().chain([(!lit, coefficient)]));
            }
        }
    }
}

/// Terms that add up to zero.
fn equation(simplex: &Simplex, sum: Variable) -> impl Iterator<Item = (Variable, &Rational)> {
    static MINUS_ONE: Rational = Rational::MINUS_ONE;
    let terms =
        simplex.definition(sum).iter().map(|(unknown, coefficient)| (*unknown, coefficient));
    terms.chain([(sum, &MINUS_ONE)])
}

/// The strongest literal that follows from a bound.
fn tightest_atom(ladder: &BTreeMap<Amount, Lit>, side: Side, mut limit: Amount) -> Option<Lit> {
    // Any multiple of δ says the same, that the bound is strict.
    if !limit.delta.is_zero() {
        limit.delta = if side == Side::Upper { Rational::MINUS_ONE } else { Rational::ONE };
    }
    match side {
        Side::Upper => ladder.range(limit..).next().map(|(_, &lit)| lit),
        Side::Lower => ladder.range(..limit).next_back().map(|(_, &lit)| !lit),
    }
}
