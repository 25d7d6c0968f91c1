//! Seeded problems, and an oracle for small ones.

use backsolve_budget::Budget;
use fastrand::Rng;

use crate::{Backend, BackendChoice, ClauseSink, Cnf, Config, Lit, Outcome, Var};

pub const BUILT_IN: [BackendChoice; 4] =
    [BackendChoice::Native, BackendChoice::Auto, BackendChoice::Cadical, BackendChoice::Kissat];

pub fn random_lits(random: &mut Rng, vars: usize, count: usize) -> Vec<Lit> {
    (0..count).map(|_| Lit::from_index(random.usize(..2 * vars))).collect()
}

pub fn random_3sat(random: &mut Rng, vars: usize, clauses: usize) -> Cnf {
    let mut cnf = Cnf::default();
    cnf.ensure_vars(vars);
    (0..clauses).for_each(|_| cnf.add_clause(&random_lits(random, vars, 3)));
    cnf
}

/// Adds a variable that is a random gate over earlier ones.
pub fn add_gate(random: &mut Rng, cnf: &mut Cnf) {
    let [a, b, c] = [(); 3].map(|()| Lit::from_index(random.usize(..2 * cnf.var_count())));
    let x = cnf.new_var().positive();
    let clauses: &[&[Lit]] = match random.u8(..4) {
        0 => &[&[!x, a], &[!x, b], &[x, !a, !b]],
        1 => &[&[!x, a, b], &[!x, !a, !b], &[x, !a, b], &[x, a, !b]],
        2 => &[&[!x, !a, b], &[!x, a, c], &[x, !a, !b], &[x, a, !c]],
        _ => &[&[!x, a, b], &[!x, a, c], &[!x, b, c], &[x, !a, !b], &[x, !a, !c], &[x, !b, !c]],
    };
    clauses.iter().for_each(|clause| cnf.add_clause(clause));
}

/// One pigeon more than there are holes: unsatisfiable, and hard.
pub fn pigeons(holes: usize) -> Cnf {
    let sits = |pigeon: usize, hole: usize| Var::from_index(pigeon * holes + hole).positive();
    let mut cnf = Cnf::default();
    for pigeon in 0..=holes {
        cnf.add_clause(&(0..holes).map(|hole| sits(pigeon, hole)).collect::<Vec<_>>());
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |h| (other, h))) {
            cnf.add_clause(&[!sits(pigeon, hole), !sits(other, hole)]);
        }
    }
    cnf
}

/// Every model, by brute force.
pub fn all_models(cnf: &Cnf) -> impl Iterator<Item = Vec<bool>> {
    let vars = cnf.var_count();
    let row = move |bits: u32| (0..vars).map(|var| bits >> var & 1 == 1).collect::<Vec<_>>();
    (0..1 << vars).map(row).filter(|model| cnf.is_satisfied_by(model))
}

pub fn loaded(choice: &BackendChoice, config: &Config, cnf: &Cnf) -> Box<dyn Backend> {
    let mut solver = choice.start(config).unwrap();
    cnf.copy_to(solver.as_mut());
    solver
}

pub fn decide(solver: &mut dyn Backend, assumptions: &[Lit]) -> Outcome {
    solver.solve(assumptions, None, &Budget::default()).unwrap()
}

/// Scales the property tests up when `BACKSOLVE_TEST_ROUNDS` is set, for a long run.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let factor = std::env::var("BACKSOLVE_TEST_ROUNDS").map_or(1, |text| text.parse().unwrap());
    0..usual * factor
}

pub fn solved(cnf: &Cnf, choice: &BackendChoice) -> crate::Solution {
    crate::solve(cnf, choice, &Config::default(), &Budget::default()).unwrap()
}

/// Whether an outside tool is there. Where CI runs, it must be.
pub fn is_installed(tool: &str) -> bool {
    let is_found = BackendChoice::Command(tool.to_owned()).start(&Config::default()).is_ok();
    if !is_found {
        assert!(std::env::var_os("BACKSOLVE_TEST_ALL").is_none(), "{tool} is not installed");
        eprintln!("skipped: {tool} is not installed");
    }
    is_found
}
