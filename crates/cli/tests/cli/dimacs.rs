//! DIMACS problems, proofs, and cube and conquer.

use std::fs;
use std::process::Command;

use crate::{backsolve, finish, has_tool};

const ONE_MODEL: &str = "c comment\np cnf 3 4\n1 2 0\n-1\n0\nx2 3 0\nb 3 0\n-3 2 0\n%\n0\n";

/// One pigeon more than there are holes.
fn pigeons(holes: usize) -> String {
    let sits = |pigeon: usize, hole: usize| pigeon * holes + hole + 1;
    let mut clauses = Vec::new();
    for pigeon in 0..=holes {
        clauses.push((0..holes).map(|hole| format!("{} ", sits(pigeon, hole))).collect::<String>());
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |h| (other, h))) {
            clauses.push(format!("-{} -{} ", sits(pigeon, hole), sits(other, hole)));
        }
    }
    format!("p cnf {} {}\n{}0\n", holes * (holes + 1), clauses.len(), clauses.join("0\n"))
}

fn solves_both_ways(flags: &[&str]) {
    let run = backsolve(flags, ONE_MODEL);
    assert_eq!((run.status, &*run.output, &*run.errors), (10, "s SATISFIABLE\nv -1 2 -3 0\n", ""));
    let run = backsolve(flags, pigeons(5));
    assert_eq!((run.status, &*run.output), (20, "s UNSATISFIABLE\n"), "{flags:?}");
}

#[test]
fn every_way_of_solving() {
    for solver in ["auto", "native", "cadical", "kissat"] {
        solves_both_ways(&["--sat", solver]);
    }
    solves_both_ways(&["--lookahead"]);
    solves_both_ways(&["--threads", "3"]);
    solves_both_ways(&["--cubes", "8", "--threads", "2"]);
    if has_tool("minisat", &["--help"]) {
        solves_both_ways(&["--sat", "minisat"]);
    }
}

#[test]
fn oddities_warn_and_faults_fail() {
    let run = backsolve(&[], "\u{feff}p cnf 1 9\r\n1 0\r\n");
    assert_eq!(run.status, 10);
    assert!(run.errors.contains("the header declares 9 clauses, but there are 1"), "{run:?}");
    let run = backsolve(&[], "p cnf 1 1\n1 oh\n");
    assert_eq!((run.status, &*run.output), (1, ""));
    assert!(run.errors.contains("line 2: expected a literal or 0, found `oh`"), "{run:?}");
    let run = backsolve(&["--sat", "no-such-solver"], ONE_MODEL);
    assert!(run.status == 2 && run.errors.contains("was not found"), "{run:?}");
    let run = backsolve(&["--timeout", "0"], pigeons(12));
    assert_eq!((run.status, &*run.output), (0, "c timeout\ns UNKNOWN\n"));
}

#[test]
fn all_models_over_some_variables() {
    let run = backsolve(&["--all-models", "--over", "1,2"], "p cnf 3 1\n1 2 0\n");
    let mut lines: Vec<&str> = run.output.lines().collect();
    lines.sort_unstable();
    assert_eq!(lines, ["c 3 models", "s SATISFIABLE", "v -1 2 0", "v 1 -2 0", "v 1 2 0"]);
    let run = backsolve(&["--all-models", "--limit", "2"], "p cnf 3 1\n1 2 0\n");
    assert!(run.status == 10 && run.output.ends_with("c 2 models (limit reached)\n"), "{run:?}");
}

#[test]
fn an_estimate_is_kept_by_the_checkpoint() {
    let directory = tempfile::tempdir().unwrap();
    let checkpoint = directory.path().join("checkpoint").display().to_string();
    let run =
        backsolve(&["--cubes", "10", "--estimate", "3", "--checkpoint", &checkpoint], pigeons(6));
    assert!(run.output.starts_with("c 3 of 10 cubes refuted; all would take about "), "{run:?}");
    assert_eq!(backsolve(&["--checkpoint", &checkpoint], pigeons(6)).status, 20);
    assert_eq!(fs::read_to_string(&checkpoint).unwrap().matches("refuted").count(), 10);
    let run = backsolve(&["--checkpoint", &checkpoint], pigeons(5));
    assert!(run.status == 1 && run.errors.contains("a different problem"), "{run:?}");
}

#[test]
fn an_outside_checker_verifies_proofs() {
    if !has_tool("rate", &["--version"]) {
        return;
    }
    let directory = tempfile::tempdir().unwrap();
    let proof = directory.path().join("proof").display().to_string();
    let script = "(declare-const x (_ BitVec 6)) (declare-const p Bool)
                  (assert (=> p (= (bvmul x x) #b000101))) (check-sat-assuming (p))";
    for problem in [script, "p cnf 5 2\nx1 2 3 4 5 0\nx-1 2 3 4 5 0\n"] {
        for solver in ["native", "cadical", "kissat"] {
            let run = backsolve(&["--sat", solver, "--proof", &proof], problem);
            assert!(["unsat\n", "s UNSATISFIABLE\n"].contains(&&*run.output), "{run:?}");
            let check = finish(Command::new("rate").args([&format!("{proof}.cnf"), &proof]), b"");
            assert!(check.output.ends_with("s VERIFIED\n"), "{check:?}");
            fs::remove_file(&proof).unwrap();
        }
    }
}

#[test]
fn a_proof_never_replaces_its_problem() {
    let directory = tempfile::tempdir().unwrap();
    let [stem, problem] =
        ["a", "a.cnf"].map(|name| directory.path().join(name).display().to_string());
    fs::write(&problem, "x1 0\nx-1 0\n").unwrap();
    for proof in [&stem, &problem] {
        assert_eq!(backsolve(&[&problem, "--proof", proof], "").status, 2);
    }
}
