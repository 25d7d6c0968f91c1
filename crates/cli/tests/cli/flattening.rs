//! `backsolve cnf` and `backsolve model`.

use std::process::Command;

use crate::{CRACKME, backsolve, has_tool};

const SCRIPT: &str = "
    (declare-const |a: b| (_ BitVec 8)) (declare-const c (_ BitVec 8)) (declare-const p Bool)
    (declare-const f Float16)
    (assert (= c (bvxor (bvmul |a: b| #x03) #x10))) (assert (= c #x11))
    (assert (= p (bvugt |a: b| c))) (assert (fp.eq f ((_ to_fp 5 11) RNE 1.0)))";
const VALUES: &str = "sat\n((|a: b| #xab) (c #x11) (p true) (f (fp #b0 #b01111 #b0000000000)))\n";

#[test]
fn an_answer_to_the_flattened_problem_comes_back_as_values() {
    let directory = tempfile::tempdir().unwrap();
    let cnf = directory.path().join("problem.cnf");
    let cnf = cnf.to_str().unwrap();
    for flag in ["--xor", "--no-simplify", "--"] {
        assert_eq!(backsolve(&["cnf", "-o", cnf, flag, "-"], SCRIPT).status, 0);
        let answer = backsolve(&[cnf], "").output;
        assert_eq!(backsolve(&["model", cnf, "-"], answer).output, VALUES, "{flag}");
    }
    if has_tool("minisat", &["--help"]) {
        let answer = format!("{cnf}.answer");
        Command::new("minisat").args([cnf, &answer]).output().unwrap();
        assert_eq!(backsolve(&["model", cnf, &answer], "").output, VALUES);
    }

    assert_eq!(backsolve(&["model", cnf, "-"], "s UNSATISFIABLE\n").output, "unsat\n");
    let wrong = backsolve(&["model", cnf, "-"], "s SATISFIABLE\nv 1 0\n");
    assert!(
        wrong.status == 1 && wrong.errors.contains("no assignment that satisfies"),
        "{wrong:?}"
    );
    assert!(backsolve(&["model", CRACKME, "-"], "").errors.contains("it has no map"));
}

#[test]
fn a_failure_leaves_the_older_file_alone() {
    let directory = tempfile::tempdir().unwrap();
    let cnf = directory.path().join("problem.cnf");
    std::fs::write(&cnf, "older").unwrap();
    let rejected = backsolve(&["cnf", "-", "-o", cnf.to_str().unwrap()], "(assert p)");
    assert!(rejected.status == 1 && rejected.errors.contains("line 1 column 9"), "{rejected:?}");
    if cfg!(unix) {
        // A limit on file size fails a write as a full disk does.
        let script = "trap '' XFSZ; ulimit -f 1; exec \"$@\"";
        let mut shell = Command::new("sh");
        shell.args(["-c", script, "sh", crate::BINARY, "cnf", CRACKME, "-o"]).arg(&cnf);
        let full = crate::finish(&mut shell, b"");
        assert!(full.status == 1 && full.errors.contains("cannot write"), "{full:?}");
    }
    assert_eq!(std::fs::read_to_string(cnf).unwrap(), "older");
    assert_eq!(directory.path().read_dir().unwrap().count(), 1);
}
