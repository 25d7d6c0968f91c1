//! External solvers, real and misbehaving.
#![cfg(unix)]

use std::fs;

use backsolve_budget::{Budget, Interrupt, Stop};
use fastrand::Rng;

use super::problems::*;
use crate::{BackendChoice, ClauseSink, Cnf, Config, Outcome, Solution, Var};

/// Solves `1 ∧ ¬2` with a shell script, which gets the problem as `$1`.
fn ask(script: &str, budget: &Budget) -> Result<Solution, String> {
    let mut cnf = Cnf::default();
    cnf.add_clause(&[Var::from_index(0).positive()]);
    cnf.add_clause(&[Var::from_index(1).negative()]);
    let choice = BackendChoice::Command(shlex::try_join(["sh", "-c", script, "sh"]).unwrap());
    crate::solve(&cnf, &choice, &Config::default(), budget).map_err(|error| error.to_string())
}

#[test]
fn minisat_agrees_with_the_native_core() {
    if is_installed("minisat") {
        for seed in 0..12 {
            let cnf = random_3sat(&mut Rng::with_seed(seed), 30, 130);
            let outcome = solved(&cnf, &"minisat -verb=0".parse().unwrap()).outcome;
            assert_eq!(outcome, solved(&cnf, &BackendChoice::Native).outcome);
        }
    }
}

#[test]
fn both_output_conventions_work() {
    for script in [
        "echo 's SATISFIABLE'; echo 'v 1 -2 0'; exit 10",
        r#"echo SATISFIABLE; [ -z "$2" ] || printf 'SAT\n1 -2 0\n' > "$2""#,
    ] {
        assert_eq!(ask(script, &Budget::default()).unwrap().model, [true, false]);
    }
}

#[test]
fn misbehaviour_is_an_error() {
    for (script, message) in [
        ("echo 's SATISFIABLE'; echo 'v 1 2 0'", "gave a wrong model"),
        ("echo 's SATISFIABLE'", "gave no model"),
        ("echo 's UNSATISFIABLE'; exit 1", "said unsatisfiable, but ended with"),
        ("echo hello", "gave no usable answer"),
        ("echo out of cheese >&2; exit 3", "it said \"out of cheese\""),
    ] {
        let error = ask(script, &Budget::default()).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
    let missing = BackendChoice::Command("no-such-solver -x".to_owned()).start(&Config::default());
    assert!(missing.err().unwrap().to_string().contains("`no-such-solver -x` was not found"));
}

#[test]
fn the_budget_ends_a_command_and_its_children() {
    let directory = tempfile::tempdir().unwrap();
    let pipe = directory.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let script = format!("sleep 600 > '{}' & wait", pipe.display());
    let interrupt = Interrupt::default();
    let budget = Budget::default().with_interrupt(interrupt.clone());
    std::thread::scope(|scope| {
        let solver = scope.spawn(|| ask(&script, &budget));
        // Opening waits for the grandchild to start, and reading for it to end.
        let reader = fs::File::open(&pipe).unwrap();
        interrupt.raise();
        assert_eq!(std::io::read_to_string(reader).unwrap(), "");
        assert_eq!(solver.join().unwrap().unwrap().outcome, Outcome::Unknown(Stop::Interrupted));
    });
}
