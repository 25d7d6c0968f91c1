//! `backsolve hash` and `backsolve experiment`.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::{BINARY, Run, backsolve, finish, has_tool};

const PAPER: &str = "preimage sha1 -l 64 -r 10 -o rrrrrrrr00001111";

fn hash(words: &str, more: &[&str]) -> Run {
    backsolve(
        &Vec::from_iter(["hash"].into_iter().chain(words.split(' ')).chain(more.iter().copied())),
        "",
    )
}

/// The result of the paper's example, hashed once more.
fn solve_example(more: &[&str]) -> Value {
    let run = hash(&format!("{PAPER} --json"), more);
    let result: Value = serde_json::from_str(&run.output).unwrap_or_else(|_| panic!("{run:?}"));
    let text = |key: &str| result[key].as_str().unwrap();
    let digest = hash("digest sha1 -r 10 --hex", &[text("message")]).output;
    assert_eq!((text("status"), digest.trim()), ("sat", text("digest")));
    assert_eq!(digest[..4], format!("{}0f", &text("reference_digest")[..2]));
    result
}

#[test]
fn the_papers_example_is_solved() {
    solve_example(&[]);
    assert!(solve_example(&["--cubes", "8"])["cubes"].as_u64() > Some(1));
    let digest = hash("digest sha1 -r 10 --hex 0629ea56717ae18a", &[]).output;
    assert_eq!(digest, "44c79c8b97df9297a4f551b3d14ec9aafe296a32\n");
}

#[test]
fn other_solvers_take_the_clauses_and_the_xor_lines() {
    if has_tool("minisat", &["--help"]) {
        let run = hash("preimage sha1 -l 32 --bits 8 -r 8 -s minisat --json", &[]);
        assert!(
            serde_json::from_str::<Value>(&run.output).unwrap()["conflicts"].as_u64() > Some(0)
        );
    }
    if has_tool("cryptominisat5", &["--version"]) {
        let run = hash("preimage sha1 -l 64 -r 5 --bits 40 -s cryptominisat5 --encoding xor", &[]);
        assert!(run.output.starts_with("sat\n"), "{run:?}");
    }
}

#[test]
fn written_instances_have_the_message_as_their_solution() {
    let directory = tempfile::tempdir().unwrap();
    let [cnf, script] =
        ["a.cnf", "a.smt2"].map(|name| directory.path().join(name).display().to_string());
    for path in [&cnf, &script] {
        assert_eq!(
            hash("preimage md5 -r 8 --reference 6162 --prefix a --encoding xor --emit", &[path])
                .status,
            0
        );
    }
    assert!(fs::read_to_string(&cnf).unwrap().contains("\nx"));
    let values = backsolve(&["model", &cnf, "-"], backsolve(&[&cnf], "").output).output;
    for model in [values, backsolve(&["--model", &script], "").output] {
        assert!(model.contains("#x61") && model.contains("#x62"), "{model}");
    }
}

#[test]
fn wrong_calls_print_a_cause_and_no_result() {
    for (words, status, cause) in [
        ("digest sha1 -r 81 --hex 00", 2, "0 to 80"),
        ("digest sha1 --hex 0", 2, "not hex"),
        ("preimage sha1 -l 8", 2, "-o PATTERN"),
        ("preimage sha1 -l 8 -o 0 --emit a.txt", 2, ".cnf or .smt2"),
        ("preimage sha1 -l 8 -o 0 -s no-such-solver", 1, "not found"),
        ("preimage sha1 -l 8 -o 0 -s echo", 1, "`echo`"),
    ] {
        let run = hash(words, &[]);
        assert!(
            run.status == status && run.output.is_empty() && run.errors.contains(cause),
            "{run:?}"
        );
    }
}

#[test]
fn the_shipped_plans_run() {
    for plan in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../plans")).unwrap() {
        let (plan, directory) = (plan.unwrap().path(), tempfile::tempdir().unwrap());
        let text = fs::read_to_string(&plan).unwrap();
        let tools = [("minisat", "--help"), ("cryptominisat5", "--version")];
        if tools.into_iter().all(|(tool, flag)| !text.contains(tool) || has_tool(tool, &[flag])) {
            let mut command = Command::new(BINARY);
            command.arg("experiment").arg(plan).arg("-o").arg(directory.path());
            let small = ["instances=1", "repeats=1", "parameters.rounds=1"];
            let run = finish(command.args(small.map(|change| format!("--set={change}"))), b"");
            assert!(run.status == 0 && directory.path().join("report.html").exists(), "{run:?}");
        }
    }
}
