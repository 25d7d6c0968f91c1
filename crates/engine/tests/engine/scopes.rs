use backsolve_engine::{Answer, Solver};
use backsolve_term::{Bits, Op, Sort, Term, Terms};

use crate::generator::{Generator, describe, options, satisfying, seeds};

fn scripts_agree(make: fn(&mut Terms, u64) -> Generator, count: u64) {
    for seed in seeds(count) {
        let mut solver = Solver::new(options(seed));
        let mut generator = make(solver.terms_mut(), seed);
        let models = generator.models(solver.terms());
        for _ in 0..16 {
            match generator.random.u8(..5) {
                0 | 1 if solver.depth() > 0 => solver.pop(),
                0..4 => solver.push(),
                _ => {}
            }
            let formula = generator.formula(solver.terms_mut(), 2);
            solver.assert(formula).unwrap();
            if generator.random.u8(..4) == 0 {
                continue;
            }
            let count = generator.random.usize(..12).saturating_sub(6);
            let assumptions: Vec<Term> =
                (0..count).map(|_| generator.formula(solver.terms_mut(), 2)).collect();
            let is_sat = |solver: &Solver, assumed: &[Term]| {
                !satisfying(solver.terms(), &models, &[solver.assertions(), assumed].concat())
                    .is_empty()
            };
            let answer = solver.check(&assumptions).map_err(|error| error.to_string());
            let expected =
                Ok(if is_sat(&solver, &assumptions) { Answer::Sat } else { Answer::Unsat });
            let problem =
                || describe(solver.terms(), &[solver.assertions(), &assumptions].concat());
            assert!(answer == expected, "seed {seed}: {answer:?}, not {expected:?}: {}", problem());
            if answer == Ok(Answer::Unsat) && !assumptions.is_empty() {
                assert_eq!(solver.minimize_core().unwrap(), None);
                let core = solver.core();
                assert!(!is_sat(&solver, core), "seed {seed}: no core");
                for member in 0..core.len() {
                    let rest = [&core[..member], &core[member + 1..]].concat();
                    assert!(is_sat(&solver, &rest), "seed {seed}: not minimal");
                }
            }
        }
    }
}

#[test]
fn scopes_assumptions_and_minimal_cores_on_words() {
    scripts_agree(Generator::words, 84);
}

#[test]
fn scopes_assumptions_and_minimal_cores_on_arrays() {
    scripts_agree(Generator::arrays, 48);
}

#[test]
fn popped_terms_are_freed_and_answers_stay_right() {
    let mut solver = Solver::new(Default::default());
    let terms = solver.terms_mut();
    let mut x = terms.variable("x", Sort::BitVec(32));
    let limit = terms.constant(Bits::new(32, 20_000u32));
    let bounded = terms.make(Op::BvUlt, &[x, limit]);
    solver.assert(bounded).unwrap();
    for round in 0..40_000u32 {
        solver.push();
        let terms = solver.terms_mut();
        let value = terms.constant(Bits::new(32, round));
        let formula = terms.make(Op::Eq, &[x, value]);
        solver.assert(formula).unwrap();
        if round % 50 == 0 {
            assert_eq!(solver.check(&[]).unwrap() == Answer::Sat, round < 20_000);
        }
        solver.pop();
        if solver.wants_collection() {
            x = solver.collect_garbage(&[x])[x];
        }
        assert!(solver.terms().count() < 35_000);
    }
}

#[test]
fn a_query_that_the_last_model_satisfies_needs_no_search() {
    let mut solver = Solver::new(Default::default());
    let terms = solver.terms_mut();
    let [x, y] = ["x", "y"].map(|name| terms.variable(name, Sort::BitVec(16)));
    let [less, unequal] = [Op::BvUlt, Op::Distinct].map(|op| terms.make(op, &[x, y]));
    for formula in [less, unequal] {
        solver.assert(formula).unwrap();
        assert_eq!(solver.check(&[]).unwrap(), Answer::Sat);
    }
    assert_eq!(solver.statistics().reused_models, 1);
}
