//! Formulas to add before the search, found by looking at the problem as a whole.
//!
//! The facts are canonical terms, in which `or` is a negated `and` of negations. The results need
//! not be canonical.

mod equalities;
mod invariance;
mod ranges;
mod symmetry;

use backsolve_budget::Budget;
use backsolve_term::{Op, Operands, Term, Terms};
use rustc_hash::FxHashSet;

pub use symmetry::break_symmetries;

/// Formulas that follow from `facts` and that the search would be slow to find.
pub fn preprocess(terms: &mut Terms, facts: &[Term], budget: &Budget) -> Vec<Term> {
    let facts = conjuncts(terms, facts, usize::MAX).unwrap_or_default();
    let mut learned = equalities::shared_by_all_cases(terms, &facts, budget);
    learned.extend(ranges::of_case_definitions(terms, &facts, budget));
    learned
}

/// The formulas with all `and`s opened, unless that takes more than `limit` steps.
fn conjuncts(terms: &Terms, formulas: &[Term], limit: usize) -> Option<Vec<Term>> {
    if formulas.len() > limit {
        return None;
    }
    let (mut found, mut opened) = (Vec::new(), FxHashSet::default());
    let (mut stack, mut steps) = (Vec::from_iter(formulas.iter().rev().copied()), 0);
    while let Some(formula) = stack.pop() {
        if terms.op(formula) != Op::And {
            found.push(formula);
        } else if opened.insert(formula) {
            steps += terms.operands(formula).len();
            if steps > limit {
                return None;
            }
            stack.extend(terms.operands(formula).iter().rev());
        }
    }
    Some(found)
}

/// If `fact` is a disjunction of modest size, the negations of its cases.
fn negated_cases(terms: &Terms, fact: Term) -> Option<Operands> {
    const MOST_CASES: usize = 256;
    let [negation] = terms.matching(fact, Op::Not)?;
    let operands = Some(terms.operands(negation)).filter(|_| terms.op(negation) == Op::And)?;
    if operands.len() <= MOST_CASES && operands.iter().all(|&case| terms.op(case) != Op::And) {
        return Some(operands.into());
    }
    conjuncts(terms, operands, MOST_CASES).map(Operands::from_vec)
}

/// The sides of `not (left = right)`.
fn unequal_sides(terms: &Terms, formula: Term) -> Option<[Term; 2]> {
    terms.matching(terms.matching::<1>(formula, Op::Not)?[0], Op::Eq)
}
