//! Every built-in solver keeps the contract of `Backend`.

use std::time::Duration;

use backsolve_budget::{Budget, Stop};
use fastrand::Rng;

use super::problems::*;
use crate::{BackendChoice, ClauseSink, Cnf, Config, Lit, Outcome, Var};

#[test]
fn small_problems_agree_with_brute_force() {
    for seed in seeds(600) {
        let random = &mut Rng::with_seed(seed);
        let (vars, choice) = (random.usize(1..10), &BUILT_IN[seed as usize % 4]);
        let mut cnf = random_3sat(random, vars, 2 * vars);
        let config = Config { seed, lookahead: random.bool(), ..Config::default() };
        let mut solver = loaded(choice, &config, &cnf);
        for _ in 0..8 {
            let [clause, assumptions] = [1, 0].map(|least| {
                let count = random.usize(least..5);
                random_lits(random, vars, count)
            });
            cnf.add_clause(&clause);
            solver.add_clause(&clause);
            let allows =
                |lits: &[Lit]| all_models(&cnf).any(|m| lits.iter().all(|l| l.holds_in(&m)));
            if decide(solver.as_mut(), &assumptions) == Outcome::Sat {
                let model = solver.model();
                assert!(cnf.is_satisfied_by(&model), "seed {seed}");
                assert!(assumptions.iter().all(|&lit| solver.value(lit)), "seed {seed}");
            } else {
                let failed = solver.failed_assumptions();
                assert!(failed.iter().all(|lit| assumptions.contains(lit)), "seed {seed}");
                assert!(!allows(failed), "seed {seed}");
            }
        }
    }
}

/// Large enough for elimination and vivification, whose results later clauses then disturb.
#[test]
fn long_sessions_agree_with_cadical() {
    for seed in seeds(150) {
        let random = &mut Rng::with_seed(seed);
        let choice = if seed % 8 == 0 { BackendChoice::Auto } else { BackendChoice::Native };
        let config = Config { seed, lookahead: seed % 8 == 1, ..Config::default() };
        let vars = random.usize(40..90);
        let mut cnf = random_3sat(random, vars, vars * 7 / 2);
        let mut solver = loaded(&choice, &config, &cnf);
        let mut oracle = loaded(&BackendChoice::Cadical, &Config::default(), &cnf);
        let mut assumptions = Vec::new();
        for _ in 0..40 {
            let known = cnf.clauses().len();
            (0..random.usize(..8)).for_each(|_| add_gate(random, &mut cnf));
            for len in [random.usize(2..6), 3] {
                cnf.add_clause(&random_lits(random, cnf.var_count(), len));
            }
            for solver in [&mut solver, &mut oracle] {
                solver.ensure_vars(cnf.var_count());
                cnf.clauses().iter().skip(known).for_each(|clause| solver.add_clause(clause));
            }
            let [hinted, preferred] = random_lits(random, cnf.var_count(), 2)[..] else { panic!() };
            solver.suggest_phase(hinted);
            if seed % 8 == 2 {
                solver.branch_first(preferred.var());
            }
            assumptions.truncate(random.usize(..=assumptions.len()));
            let more = random.usize(..4);
            assumptions.extend(random_lits(random, cnf.var_count(), more));

            match solver
                .solve(&assumptions, random.bool().then_some(9), &Budget::default())
                .unwrap()
            {
                Outcome::Sat => {
                    assert!(cnf.is_satisfied_by(&solver.model()), "seed {seed}");
                    assert!(assumptions.iter().all(|&lit| solver.value(lit)), "seed {seed}");
                }
                Outcome::Unsat => {
                    let failed = solver.failed_assumptions();
                    assert!(failed.iter().all(|lit| assumptions.contains(lit)), "seed {seed}");
                    assert_eq!(decide(oracle.as_mut(), failed), Outcome::Unsat, "seed {seed}");
                }
                Outcome::Unknown(stop) => assert_eq!(stop, Stop::Incomplete),
            }
        }
    }
}

#[test]
fn blocking_clauses_enumerate_each_model_once() {
    for seed in seeds(30) {
        let random = &mut Rng::with_seed(seed);
        let mut cnf = random_3sat(random, 9, 12);
        (0..3).for_each(|_| add_gate(random, &mut cnf));
        let mut solver = loaded(&BUILT_IN[seed as usize % 3], &Config::default(), &cnf);
        let mut found = Vec::new();
        while decide(solver.as_mut(), &[]) == Outcome::Sat {
            let model = solver.model();
            let differs: Vec<Lit> = (0..9).map(|at| Var::from_index(at).lit(!model[at])).collect();
            solver.add_clause(&differs);
            assert_eq!(solver.model(), model, "a model outlasts new clauses");
            found.push(model);
        }
        let mut expected: Vec<_> = all_models(&cnf).collect();
        expected.sort();
        found.sort();
        assert_eq!(found, expected, "seed {seed}");
    }
}

#[test]
fn empty_problems_and_empty_clauses() {
    for choice in &BUILT_IN {
        let mut solver = loaded(choice, &Config::default(), &Cnf::default());
        assert_eq!(decide(solver.as_mut(), &[]), Outcome::Sat);
        let later = solver.new_var();
        assert!(solver.value(later.negative()));
        solver.add_clause(&[]);
        assert_eq!(decide(solver.as_mut(), &[]), Outcome::Unsat);
    }
}

#[test]
fn a_conflict_limit_pauses_the_search() {
    for choice in &BUILT_IN {
        let mut solver = loaded(choice, &Config::default(), &pigeons(7));
        let mut solve = || {
            let outcome = solver.solve(&[], Some(400), &Budget::default()).unwrap();
            (outcome, solver.conflicts())
        };
        let (outcome, conflicts) = solve();
        assert_eq!(outcome, Outcome::Unknown(Stop::Incomplete), "{choice}");
        assert!((400..450).contains(&conflicts), "{choice}: {conflicts}");
        assert!((0..200).any(|_| solve().0 == Outcome::Unsat), "{choice}");
    }
}

#[test]
fn the_budget_ends_a_hopeless_search() {
    let hopeless = random_3sat(&mut Rng::with_seed(1), 900, 4500);
    for choice in &BUILT_IN {
        let mut solver = loaded(choice, &Config::default(), &hopeless);
        let soon = Budget::default().with_timeout(Duration::from_millis(30));
        assert_eq!(solver.solve(&[], None, &soon).unwrap(), Outcome::Unknown(Stop::Timeout));
        let tight = Budget::default().with_memory(1);
        assert_eq!(solver.solve(&[], None, &tight).unwrap(), Outcome::Unknown(Stop::Memory));
    }
}

#[test]
fn the_branching_order_and_phases_are_obeyed() {
    for first in 0..5 {
        let mut solver = BackendChoice::Auto.start(&Config::default()).unwrap();
        let lits: Vec<Lit> = (0..5).map(|_| solver.new_var().positive()).collect();
        for (at, &lit) in lits.iter().enumerate() {
            lits[..at].iter().for_each(|&other| solver.add_clause(&[!lit, !other]));
            solver.suggest_phase(lit);
        }
        solver.branch_first(lits[first].var());
        assert_eq!(decide(solver.as_mut(), &[]), Outcome::Sat);
        assert!(solver.value(lits[first]));
    }
}
