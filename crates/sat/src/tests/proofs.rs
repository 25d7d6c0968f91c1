//! DRAT proofs, judged by an outside checker.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use backsolve_budget::Budget;
use fastrand::Rng;

use super::problems::*;
use crate::{BackendChoice, ClauseSink, Cnf, Config, Error, Outcome, dimacs};

fn prove(cnf: &Cnf, choice: &BackendChoice, path: &Path) -> Result<Outcome, Error> {
    let config = Config { proof: Some(path.to_owned()), ..Config::default() };
    crate::solve(cnf, choice, &config, &Budget::default()).map(|solution| solution.outcome)
}

fn is_verified(cnf: &Cnf, proof: &Path) -> bool {
    let problem = proof.with_extension("cnf");
    dimacs::write(&cnf.plain(), File::create(&problem).unwrap()).unwrap();
    Command::new("rate").arg(problem).arg(proof).output().unwrap().status.success()
}

#[test]
fn rate_verifies_each_solver() {
    if !is_installed("rate") {
        return;
    }
    let directory = tempfile::tempdir().unwrap();
    let proof = directory.path().join("proof");
    for seed in seeds(40) {
        let random = &mut Rng::with_seed(seed);
        let mut cnf = random_3sat(random, 60, 150);
        (0..150).for_each(|_| add_gate(random, &mut cnf));
        cnf.add_xor(&random_lits(random, 60, 9));
        while solved(&cnf, &BackendChoice::Native).outcome == Outcome::Sat {
            (0..40).for_each(|_| cnf.add_clause(&random_lits(random, 210, 3)));
        }
        let choice = BUILT_IN.get(seed as usize % 8).unwrap_or(&BackendChoice::Native);
        assert_eq!(prove(&cnf, choice, &proof).unwrap(), Outcome::Unsat);
        assert!(is_verified(&cnf, &proof), "seed {seed}");
    }
    prove(&pigeons(5), &BackendChoice::Native, &proof).unwrap();
    assert!(is_verified(&pigeons(5), &proof));
    assert!(!is_verified(&pigeons(6), &proof));
}

#[test]
fn only_a_whole_proof_replaces_a_file() {
    let directory = tempfile::tempdir().unwrap();
    let proof = directory.path().join("proof");
    for choice in &BUILT_IN {
        fs::write(&proof, "precious").unwrap();
        assert_eq!(prove(&Cnf::default(), choice, &proof).unwrap(), Outcome::Sat);
        assert_eq!(fs::read_to_string(&proof).unwrap(), "precious");
        assert_eq!(prove(&pigeons(4), choice, &proof).unwrap(), Outcome::Unsat);
        assert!(fs::read_to_string(&proof).unwrap().lines().any(|line| line == "0"), "{choice}");
        assert_eq!(fs::read_dir(&directory).unwrap().count(), 1);
        assert!(prove(&pigeons(4), choice, &directory.path().join("missing/proof")).is_err());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    for (choice, holes) in BUILT_IN.iter().flat_map(|choice| [(choice, 3), (choice, 7)]) {
        let error = prove(&pigeons(holes), choice, Path::new("/dev/full")).unwrap_err();
        assert!(error.to_string().starts_with("/dev/full: "), "{choice}: {error}");
    }
}
