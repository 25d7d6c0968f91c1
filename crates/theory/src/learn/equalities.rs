//! Equalities that hold in every case of a disjunction.
//!
//! `(a = b ∧ b = d) ∨ (a = c ∧ c = d)` gives `a = d`. The search cannot learn an atom that the
//! problem lacks, so a chain of such diamonds would cost it exponential time.

use backsolve_budget::Budget;
use backsolve_term::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

use super::{conjuncts, negated_cases};

const LARGEST_CASE: usize = 64;

pub(super) fn shared_by_all_cases(terms: &mut Terms, facts: &[Term], budget: &Budget) -> Vec<Term> {
    let (mut learned, mut meter) = (Vec::new(), budget.meter());
    for &fact in facts {
        if meter.spend(LARGEST_CASE).is_err() {
            break;
        }
        for sides in shared_classes(terms, fact).unwrap_or_default() {
            learned.push(terms.make(Op::Eq, &sides));
        }
    }
    learned
}

/// Pairs of a term and the first of those that it equals in every case.
fn shared_classes(terms: &Terms, fact: Term) -> Option<Vec<[Term; 2]>> {
    let mut cases = negated_cases(terms, fact)?.into_iter().map(|case| classes(terms, case));
    let mut shared = cases.next()??;
    for classes in cases {
        let classes = classes?;
        let mut leaders = FxHashMap::default();
        shared.retain_mut(|[term, leader]| {
            let Some([_, other]) = classes.iter().find(|member| member[0] == *term) else {
                return false;
            };
            *leader = *leaders.entry((*leader, *other)).or_insert(*term);
            true
        });
        shared.iter().find(|[term, leader]| term != leader)?;
    }
    shared.retain(|[term, leader]| term != leader);
    Some(shared)
}

/// Each term that a case equates with others, and the leader of its class.
fn classes(terms: &Terms, negated_case: Term) -> Option<Vec<[Term; 2]>> {
    let case = terms.matching::<1>(negated_case, Op::Not)?;
    let mut members: Vec<[Term; 2]> = Vec::new();
    for formula in conjuncts(terms, &case, LARGEST_CASE)? {
        let is_ours =
            |sides: &[Term; 2]| matches!(terms.sort(sides[0]), Sort::Declared(_) | Sort::Real);
        let Some(sides) = terms.matching(formula, Op::Eq).filter(is_ours) else { continue };
        let [kept, dropped] = sides.map(|side| {
            let known = members.iter().find(|member| member[0] == side).map(|member| member[1]);
            known.unwrap_or_else(|| {
                members.push([side, side]);
                side
            })
        });
        members
            .iter_mut()
            .filter(|member| member[1] == dropped)
            .for_each(|member| member[1] = kept);
    }
    (!members.is_empty()).then_some(members)
}
