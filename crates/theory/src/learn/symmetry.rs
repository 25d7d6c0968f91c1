//! Symmetry breaking for problems over a finite domain of interchangeable constants.
//!
//! Domains are found as in Déharbe, Fontaine, Merz and Woltzenlogel Paleo (2011): from facts
//! `t = c₀ ∨ … ∨ t = cₙ`, where the problem is unchanged by permuting the constants. The clauses
//! are the stronger ones of Claessen and Sörensson (2003): along a list of terms, a constant that
//! none of them mentions so far is taken only after the constant before it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use backsolve_budget::Budget;
use backsolve_term::{Op, Sort, Term, TermMap, TermSet, Terms};

use super::invariance::Invariance;
use super::{conjuncts, negated_cases, unequal_sides};

/// Each domain costs a few passes over the problem.
const MOST_DOMAINS: usize = 4;
/// Later terms give long clauses that cut little.
const TERMS_PER_CONSTANT: usize = 2;

/// Formulas that keep `facts` satisfiable if they are, and rule out symmetric models.
pub fn break_symmetries(terms: &mut Terms, facts: &[Term], budget: &Budget) -> Vec<Term> {
    let mut facts = conjuncts(terms, facts, usize::MAX).unwrap_or_default();
    let given = facts.len();
    let mut domains = BTreeMap::<Vec<Term>, Vec<Term>>::new();
    for (term, constants) in facts.iter().filter_map(|&fact| membership(terms, fact)) {
        domains.entry(constants).or_default().push(term);
    }
    let mut domains = Vec::from_iter(domains);
    domains.sort_by_key(|(constants, members)| Reverse(constants.len() * members.len()));
    for (constants, members) in domains.into_iter().take(MOST_DOMAINS) {
        // The clauses for one domain count as facts for the next, whose symmetry they may spoil.
        let Some(invariance) = Invariance::new(terms, &facts, budget) else { break };
        let constants = interchangeable(&invariance, constants, budget);
        if constants.len() >= 2 {
            let clauses = order_constants(terms, &facts, &constants, members);
            facts.extend(clauses);
        }
    }
    facts.split_off(given)
}

/// Reads `term = c₀ ∨ … ∨ term = cₙ`, and sorts the constants.
fn membership(terms: &Terms, fact: Term) -> Option<(Term, Vec<Term>)> {
    let cases = negated_cases(terms, fact)?.into_iter().map(|case| unequal_sides(terms, case));
    let cases: Vec<[Term; 2]> = cases.collect::<Option<_>>()?;
    let &term = cases[0].iter().find(|side| cases.iter().all(|sides| sides.contains(side)))?;
    let other_side = |&[left, right]: &[Term; 2]| if left == term { right } else { left };
    let mut constants: Vec<Term> = cases.iter().map(other_side).collect();
    constants.sort_unstable();
    constants.dedup();
    let are_constants = constants.iter().all(|&constant| terms.op(constant) == Op::Var);
    (are_constants && matches!(terms.sort(term), Sort::Declared(_))).then_some((term, constants))
}

/// A large set of the constants that can be permuted in every way.
fn interchangeable(invariance: &Invariance, constants: Vec<Term>, budget: &Budget) -> Vec<Term> {
    // A swap and a rotation generate all permutations.
    if constants.len() < 2
        || invariance.survives(&constants[..2]) && invariance.survives(&constants)
    {
        return constants;
    }
    let (mut best, mut rest) = (Vec::new(), constants);
    for _ in 0..MOST_DOMAINS {
        let Some(&last) = rest.last().filter(|_| rest.len() > best.len()) else { break };
        let swaps = |&other: &Term| {
            other == last || budget.check().is_ok() && invariance.survives(&[other, last])
        };
        let class: Vec<Term>;
        (class, rest) = rest.into_iter().partition(swaps);
        best = std::cmp::max_by_key(best, class, Vec::len);
    }
    best
}

/// Of all permutations of a model, the one whose table of `member = constant` is greatest, read
/// row by row, satisfies these clauses: otherwise a swap of two neighbours would improve it.
fn order_constants(
    terms: &mut Terms,
    facts: &[Term],
    constants: &[Term],
    mut members: Vec<Term>,
) -> Vec<Term> {
    // For each term, how many of the leading constants cover those that it mentions.
    let mut mentioned: TermMap<usize> = constants.iter().copied().zip(1..).collect();
    let mut occurrences = TermMap::<usize>::default();
    for term in terms.post_order(facts) {
        let mut count = mentioned.get(term).copied().unwrap_or(0);
        for &operand in terms.operands(term) {
            count = count.max(mentioned[operand]);
            *occurrences.get_or_insert_with(operand, || 0) += 1;
        }
        mentioned.insert(term, count);
    }
    members.sort_by_key(|&member| (mentioned[member], Reverse(occurrences[member]), member));
    members.dedup();
    members.truncate(TERMS_PER_CONSTANT * constants.len());

    // By symmetry, all constants are known to differ if two are.
    let first_two = TermSet::from_iter(constants[..2].iter().copied());
    let mut unequal = facts.iter().filter_map(|&fact| unequal_sides(terms, fact));
    let are_distinct =
        unequal.any(|[a, b]| a != b && first_two.contains(a) && first_two.contains(b));

    let mut clauses = Vec::new();
    for (row, &member) in members.iter().enumerate() {
        for pair in constants[mentioned[member]..].windows(2) {
            let takes_later = terms.make(Op::Eq, &[member, pair[1]]);
            let mut clause = vec![terms.make(Op::Not, &[takes_later])];
            let earlier = &members[..row + usize::from(!are_distinct)];
            clause.extend(earlier.iter().map(|&earlier| terms.make(Op::Eq, &[earlier, pair[0]])));
            clauses.push(if let [unit] = clause[..] { unit } else { terms.make(Op::Or, &clause) });
        }
    }
    clauses
}
