//! Bounds on a real that is defined by cases.
//!
//! `p → x = 0` and `¬p → x = 5` give `0 ≤ x ≤ 5`. With that the simplex solves the linear
//! relaxation of a problem with 0/1 choices, and prunes long before the choices are made.

use backsolve_budget::Budget;
use backsolve_term::{Op, Operands, Sort, Term, TermMap, Terms};

use super::{negated_cases, unequal_sides};

/// The guards are checked to cover all cases by a truth table over at most this many formulas.
const MOST_INPUTS: usize = 10;

/// If all formulas of `guard` hold, the defined term equals the constant `value`.
struct Case {
    guard: Operands,
    value: Term,
}

pub(super) fn of_case_definitions(terms: &mut Terms, facts: &[Term], budget: &Budget) -> Vec<Term> {
    let mut definitions = TermMap::<Vec<Case>>::default();
    for mut guard in facts.iter().filter_map(|&fact| negated_cases(terms, fact)) {
        let assignment = |(position, &formula): (usize, &Term)| {
            let [left, right] = unequal_sides(terms, formula)?;
            let [value, term] =
                if terms.op(left) == Op::Const { [left, right] } else { [right, left] };
            (terms.op(value) == Op::Const && terms.sort(value) == Sort::Real)
                .then_some((position, term, value))
        };
        if let Some((position, term, value)) = guard.iter().enumerate().find_map(assignment) {
            guard.swap_remove(position);
            definitions.get_or_insert_with(term, Vec::new).push(Case { guard, value });
        }
    }

    let (mut learned, mut meter) = (Vec::new(), budget.meter());
    for (term, cases) in definitions.iter() {
        if meter.spend(cases.len() << MOST_INPUTS).is_err() {
            break;
        }
        let values = || cases.iter().map(|case| case.value);
        if covers_everything(terms, cases)
            && let Some(least) = values().min_by_key(|&value| terms.value(value))
            && let Some(most) = values().max_by_key(|&value| terms.value(value))
        {
            learned
                .extend([[least, term], [term, most]].map(|sides| terms.make(Op::RealLe, &sides)));
        }
    }
    learned
}

fn covers_everything(terms: &Terms, cases: &[Case]) -> bool {
    let mut inputs = Vec::new();
    // For each guard, the inputs that it needs false and those that it needs true.
    let mut cubes = Vec::new();
    for case in cases {
        let mut cube = [0u32; 2];
        for &formula in &case.guard {
            let negated = terms.matching(formula, Op::Not).map(|[input]| input);
            let input = negated.unwrap_or(formula);
            let position = inputs.iter().position(|&known| known == input).unwrap_or(inputs.len());
            if position == MOST_INPUTS {
                return false;
            } else if position == inputs.len() {
                inputs.push(input);
            }
            cube[usize::from(negated.is_none())] |= 1 << position;
        }
        cubes.push(cube);
    }
    (0..1u32 << inputs.len())
        .all(|row| cubes.iter().any(|[off, on]| row & off == 0 && !row & on == 0))
}
