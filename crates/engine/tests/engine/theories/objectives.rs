//! Real objectives: exact optima, and the two ways of having none.

use backsolve_engine::{Direction, NoOptimum, Objective};
use backsolve_term::{Op, RBig, Sort, Term};

use super::Problem;

impl Problem {
    fn aim(&mut self, direction: Direction, term: Term) -> Objective {
        let objective = Objective { term, direction, signed: false };
        self.solver.add_objective(objective).unwrap();
        objective
    }

    fn real(&mut self, term: Term) -> RBig {
        self.solver.value(term).unwrap().as_real().clone()
    }

    fn weighted_sum(&mut self, weights: [i64; 2], variables: [Term; 2]) -> Term {
        let addends = [0, 1].map(|at| {
            let weight = self.number(weights[at]);
            self.apply(Op::RealMul, &[weight, variables[at]])
        });
        self.apply(Op::RealAdd, &addends)
    }
}

#[test]
fn objectives_are_lexicographic_and_say_when_they_have_no_optimum() {
    for mut problem in Problem::in_each_mode() {
        let [x, y, z] = problem.variables(Sort::Real);
        let (sum, seven) = (problem.weighted_sum([3, 3], [x, y]), problem.number(7));
        problem.assert(Op::RealLe, &[sum, seven]);
        problem.assert(Op::RealLe, &[x, y]);
        problem.assert(Op::RealGt, &[z, seven]);
        let aims = [
            problem.aim(Direction::Maximize, sum),
            problem.aim(Direction::Minimize, z),
            problem.aim(Direction::Maximize, z),
            problem.aim(Direction::Minimize, y),
        ];
        assert!(problem.is_satisfiable(&[]));
        assert_eq!(
            aims.map(|aim| problem.solver.no_optimum(&aim).cloned()),
            [None, Some(NoOptimum::Approached(7.into())), Some(NoOptimum::Unbounded), None]
        );
        assert_eq!(problem.real(x), RBig::from(7) / RBig::from(6));
    }
}

/// Whatever is reported, plain checks confirm: it can be approached, and it cannot be beaten.
#[test]
fn random_optima_are_confirmed_by_checks() {
    let mut outcomes = [0; 3];
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut problem = Problem::in_each_mode().into_iter().nth(seed as usize % 4).unwrap();
        let variables = problem.variables(Sort::Real);
        let mut atom = |problem: &mut Problem| {
            let sum = problem.weighted_sum([random.i64(-3..4), random.i64(-3..4)], variables);
            let limit = problem.number(random.i64(-2..9));
            let op = *random.choice(&[Op::RealLe, Op::RealLe, Op::RealLt, Op::Eq]).unwrap();
            (problem.apply(op, &[sum, limit]), sum)
        };
        for _ in 0..8 {
            let cases = [atom(&mut problem).0, atom(&mut problem).0];
            problem.assert(Op::Or, &cases);
        }
        let [(condition, then), (_, otherwise)] = [(); 2].map(|()| atom(&mut problem));
        let goal = problem.apply(Op::Ite, &[condition, then, otherwise]);
        problem.solver.push();
        let objective = problem.aim(Direction::Maximize, goal);
        if !problem.is_satisfiable(&[]) {
            continue;
        }
        let (why, value) = (problem.solver.no_optimum(&objective).cloned(), problem.real(goal));
        problem.solver.pop();
        let mut reaches = |op, value: RBig| {
            let value = problem.solver.terms_mut().constant(value);
            let comparison = problem.apply(op, &[goal, value]);
            problem.is_satisfiable(&[comparison])
        };
        let (outcome, is_confirmed) = match why {
            None => (0, !reaches(Op::RealGt, value)),
            Some(NoOptimum::Unbounded) => (1, reaches(Op::RealGt, 1_000_000.into())),
            Some(NoOptimum::Approached(limit)) => {
                let near = &limit - RBig::ONE / RBig::from(1_000_000);
                (2, reaches(Op::RealGt, near) && !reaches(Op::RealGe, limit))
            }
        };
        assert!(is_confirmed, "seed {seed}");
        outcomes[outcome] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 10), "{outcomes:?}");
}
