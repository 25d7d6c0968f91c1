use backsolve_engine::{Answer, Direction, Objective, Solver};
use backsolve_term::{Evaluator, Model, Sort, Term};

use crate::generator::{Generator, options, satisfying, seeds};

#[test]
fn soft_constraints_then_an_objective_reach_the_optimum() {
    for seed in seeds(72) {
        let mut solver = Solver::new(options(seed));
        let mut generator = Generator::words(solver.terms_mut(), seed);
        let hard = generator.formula(solver.terms_mut(), 2);
        solver.assert(hard).unwrap();
        let heaviest = [1, 3, 1000][seed as usize % 3];
        let soft: Vec<(Term, u64)> = (0..seed % 24)
            .map(|_| (generator.formula(solver.terms_mut(), 2), generator.random.u64(1..=heaviest)))
            .collect();
        soft.iter().for_each(|&(formula, weight)| solver.assert_soft(formula, weight, "").unwrap());
        let term = generator.term(solver.terms_mut(), Sort::BitVec(4), 2);
        let (signed, maximize) = (generator.random.bool(), generator.random.bool());
        let direction = if maximize { Direction::Maximize } else { Direction::Minimize };
        solver.add_objective(Objective { term, direction, signed }).unwrap();

        let answer = solver.check(&[]).unwrap();
        let score = |model: &Model| {
            let mut evaluator = Evaluator::new(solver.terms(), model);
            let cost: u64 =
                soft.iter().filter(|soft| !evaluator.holds(soft.0)).map(|soft| soft.1).sum();
            let word = evaluator.value(term).as_bits();
            let value = if signed { word.signed() } else { word.unsigned().clone().into() };
            (cost, if maximize { -value } else { value })
        };
        let models = generator.models(solver.terms());
        let best = satisfying(solver.terms(), &models, &[hard]).into_iter().map(score).min();
        assert_eq!(answer == Answer::Sat, best.is_some(), "seed {seed}");
        assert_eq!(solver.model().map(score), best, "seed {seed}");

        for &(formula, _) in &soft {
            if solver.value(formula).is_some_and(|value| !value.is_true()) {
                let mut reason = solver.explain_dropped(formula).unwrap();
                assert!(reason.iter().all(|&kept| solver.value(kept).unwrap().is_true()));
                reason.extend([hard, formula]);
                assert!(satisfying(solver.terms(), &models, &reason).is_empty(), "seed {seed}");
            }
        }
    }
}
