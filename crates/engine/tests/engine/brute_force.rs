use std::collections::BTreeSet;

use backsolve_budget::Budget;
use backsolve_engine::{Answer, Solver};
use backsolve_sat::{BackendChoice, Config, Outcome};
use backsolve_simplify::Rewriter;
use backsolve_term::{Evaluator, Sort, Term, Terms};

use crate::generator::{Generator, describe, options, satisfying, seeds};

fn rewriting_keeps_values(make: fn(&mut Terms, u64) -> Generator, count: u64) {
    for seed in seeds(count) {
        let mut terms = Terms::default();
        let mut generator = make(&mut terms, seed);
        let mut rewriter = Rewriter::default();
        let pairs: Vec<[Term; 2]> = (0..24)
            .map(|round| {
                let sort = terms.sort(generator.variables[round % generator.variables.len()]);
                let sort = if round % 2 == 0 { Sort::Bool } else { sort };
                let term = generator.term(&mut terms, sort, 1 + round as u32 % 4);
                [
                    term,
                    rewriter.on(&mut terms).rewrite(term, &mut Budget::default().meter()).unwrap(),
                ]
            })
            .collect();
        for model in generator.models(&terms) {
            let mut evaluator = Evaluator::new(&terms, &model);
            for pair in &pairs {
                let [before, after] = pair.map(|term| evaluator.value(term).clone());
                assert!(before == after, "seed {seed}: {}", describe(&terms, pair));
            }
        }
    }
}

#[test]
fn rewriting_words_keeps_their_values() {
    rewriting_keeps_values(Generator::words, 60);
}

#[test]
fn rewriting_arrays_keeps_their_values() {
    rewriting_keeps_values(Generator::arrays, 20);
}

fn answers_agree(make: fn(&mut Terms, u64) -> Generator, count: u64) {
    for seed in seeds(count) {
        let mut solver = Solver::new(options(seed));
        let mut generator = make(solver.terms_mut(), seed);
        let models = generator.models(solver.terms());
        for round in 0..6 {
            solver.reset_assertions();
            for _ in 0..=round {
                let formula = generator.formula(solver.terms_mut(), 4 - round / 2);
                solver.assert(formula).unwrap();
            }
            let is_sat = !satisfying(solver.terms(), &models, solver.assertions()).is_empty();
            let answer = solver.check(&[]).map_err(|error| error.to_string());
            let expected = Ok(if is_sat { Answer::Sat } else { Answer::Unsat });
            let problem = || describe(solver.terms(), solver.assertions());
            assert!(answer == expected, "seed {seed}: {answer:?}, not {expected:?}: {}", problem());
        }
    }
}

#[test]
fn answers_on_words_agree_under_every_policy() {
    answers_agree(Generator::words, 180);
}

#[test]
fn answers_on_arrays_and_functions_agree_under_every_policy() {
    answers_agree(Generator::arrays, 120);
}

#[test]
fn enumeration_lists_each_projection_once() {
    for seed in seeds(36) {
        let mut solver = Solver::new(options(seed));
        let mut generator = Generator::words(solver.terms_mut(), seed);
        let formula = generator.formula(solver.terms_mut(), 3);
        solver.assert(formula).unwrap();
        let mut over = generator.variables[seed as usize % 2..].to_vec();
        over.push(generator.term(solver.terms_mut(), Sort::BitVec(3), 2));

        let models = generator.models(solver.terms());
        let project = |model| {
            over.iter().map(|&t| Evaluator::new(solver.terms(), model).value(t).clone()).collect()
        };
        let mut expected: BTreeSet<Vec<_>> =
            satisfying(solver.terms(), &models, &[formula]).into_iter().map(project).collect();
        let mut enumeration = solver.enumerate(&over, &[]).unwrap();
        while solver.next_model(&mut enumeration).unwrap() == Answer::Sat {
            let values: Vec<_> = over.iter().map(|&term| solver.value(term).unwrap()).collect();
            assert!(expected.remove(&values), "seed {seed}: {values:?} is wrong or repeated");
        }
        assert!(expected.is_empty(), "seed {seed}: missed {expected:?}");
    }
}

#[test]
fn exported_clauses_are_satisfiable_exactly_if_the_problem_is() {
    for seed in seeds(120) {
        let mut solver = Solver::new(options(seed));
        let make = if seed % 2 == 0 { Generator::arrays } else { Generator::words };
        let mut generator = make(solver.terms_mut(), seed);
        for _ in 0..3 {
            let formula = generator.formula(solver.terms_mut(), 3);
            solver.assert(formula).unwrap();
        }
        let flattened = match solver.flatten(&[], seed % 5 == 0) {
            Ok(flattened) => flattened,
            Err(error) if error.to_string().contains("whole arrays") => continue,
            Err(error) => panic!("seed {seed}: {error}"),
        };
        let mut backend = BackendChoice::Native.start(&Config::default()).unwrap();
        flattened.cnf.copy_to(backend.as_mut());
        let is_sat = backend.solve(&[], None, &Budget::default()).unwrap() == Outcome::Sat;
        assert_eq!(is_sat, solver.check(&[]).unwrap() == Answer::Sat, "seed {seed}");
    }
}
