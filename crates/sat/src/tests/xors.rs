//! XOR lines: their encoding as clauses, and Gaussian elimination.

use fastrand::Rng;

use super::problems::*;
use crate::{BackendChoice, ClauseSink, Cnf, Outcome};

#[test]
fn mixed_problems_agree_with_brute_force() {
    for seed in seeds(1500) {
        let random = &mut Rng::with_seed(seed);
        let (vars, in_clauses) = (random.usize(4..11), random.usize(1..5));
        let mut cnf = random_3sat(random, in_clauses * vars / 4, in_clauses * 2);
        cnf.ensure_vars(vars);
        for _ in 0..random.usize(..=vars) {
            let len = if random.u8(..50) == 0 { 0 } else { random.usize(1..10) };
            cnf.add_xor(&random_lits(random, vars, len));
        }
        let expected = all_models(&cnf).next().map_or(Outcome::Unsat, |_| Outcome::Sat);
        for problem in [&cnf, &cnf.plain()] {
            let solution = solved(problem, &BackendChoice::Native);
            assert_eq!(solution.outcome, expected, "seed {seed}");
            assert!(expected == Outcome::Unsat || cnf.is_satisfied_by(&solution.model));
        }
    }
}

#[test]
fn a_dense_system_needs_no_search() {
    let random = &mut Rng::with_seed(7);
    let secret: Vec<bool> = (0..300).map(|_| random.bool()).collect();
    let mut cnf = Cnf::default();
    for _ in 0..340 {
        let len = random.usize(140..160);
        let mut line = random_lits(random, secret.len(), len);
        line[0] = line[0] ^ (line.iter().filter(|lit| lit.holds_in(&secret)).count() % 2 == 0);
        cnf.add_xor(&line);
        cnf.add_clause(&line);
    }
    let solution = solved(&cnf, &BackendChoice::Auto);
    assert_eq!((solution.model, solution.conflicts), (secret.clone(), 0));

    let wrong = [0, 1, 2].map(|at| crate::Var::from_index(at).lit(!secret[at]));
    cnf.add_xor(&wrong);
    assert_eq!(solved(&cnf, &BackendChoice::Auto).outcome, Outcome::Unsat);
}
