//! `backsolve check`, on the proofs of all three theories.

use std::fs;
use std::process::Command;

use crate::{backsolve, finish, has_tool};

const SCRIPT: &str = "
    (declare-functor f 1) (declare-functor nil 0) (declare-const t Tree)
    (declare-const x Real) (declare-const y Real)
    (declare-sort U 0) (declare-fun g (U) U) (declare-const a U)
    (assert (or (and (= t (f t)) (= t (f nil)))
                (and (< x y) (< y 0) (> (+ x y) 1))
                (and (= (g (g (g a))) (g (g a)) a) (distinct (g a) a))))
    (check-sat)";

#[test]
fn lemmas_are_verified_and_a_false_one_is_rejected() {
    let directory = tempfile::tempdir().unwrap();
    let proof = directory.path().join("proof").display().to_string();
    let cnf = format!("{proof}.cnf");
    assert_eq!(backsolve(&["check", &proof], "").status, 2);
    for solver in ["native", "cadical", "kissat"] {
        assert_eq!(backsolve(&["--sat", solver, "--proof", &proof], SCRIPT).output, "unsat\n");
        let run = backsolve(&["check", &proof], "");
        assert!(run.status == 0 && run.output.contains("lemmas verified"), "{run:?}");
        if has_tool("rate", &["--version"]) {
            let check = finish(Command::new("rate").args([&cnf, &proof]), b"");
            assert!(check.output.ends_with("s VERIFIED\n"), "{check:?}");
        }
    }
    fs::write(&cnf, fs::read_to_string(&cnf).unwrap() + "1 0\n").unwrap();
    let run = backsolve(&["check", &proof], "");
    assert!(run.status == 1 && run.errors.contains("has no witness"), "{run:?}");
}
