use crate::{CRACKME, CRACKME_REPLIES, backsolve, hard_problem, has_tool};

#[test]
fn the_crackme_has_one_password() {
    let run = backsolve(&[CRACKME], "");
    assert_eq!((run.status, &*run.output, &*run.errors), (0, CRACKME_REPLIES, ""));
    let password = CRACKME_REPLIES.strip_prefix("sat\n").unwrap();
    let all = backsolve(&["solve", "--all-models", CRACKME], "").output;
    assert_eq!(all, format!("{CRACKME_REPLIES}; 1 models\n{password}"));
}

#[test]
fn every_way_to_search_finds_it() {
    let mut ways = vec![
        "--flatten=eager",
        "--flatten=incremental",
        "--no-simplify",
        "--sat=native",
        "--sat=cadical",
        "--sat=kissat",
        "--theory-mode=lazy",
        "--lookahead",
        "--threads=auto",
        "--seed=7",
    ];
    ways.extend(has_tool("minisat", &["--help"]).then_some("--sat=minisat"));
    for way in ways {
        assert_eq!(backsolve(&[way, CRACKME], "").output, CRACKME_REPLIES, "{way}");
    }
}

#[test]
fn the_exit_status_tells_errors_from_wrong_calls() {
    assert_eq!(backsolve(&[], "(assert false) (check-sat)").status, 0);
    let rejected = backsolve(&["-in"], "(assert p) (check-sat)");
    assert_eq!((rejected.status, rejected.output.lines().last()), (1, Some("sat")));
    for call in ["--no-such-flag", "--timeout=soon", "--limit=1", "--threads=0", "no-such.smt2"] {
        let run = backsolve(&[call], "");
        assert_eq!((run.status, &*run.output), (2, ""), "{call}");
        assert!(!run.errors.is_empty());
    }
}

#[test]
fn a_limit_gives_unknown_and_its_reason() {
    let script = hard_problem() + "(check-sat) (get-info :reason-unknown)";
    for (flag, reason) in
        [("--timeout=0.02", "timeout"), ("-T:0.02", "timeout"), ("--memory=1", "memout")]
    {
        assert_eq!(
            backsolve(&[flag], &script).output,
            format!("unknown\n(:reason-unknown {reason})\n")
        );
    }
}

#[test]
fn statistics_are_one_json_object_on_standard_error() {
    let run = backsolve(&["--stats", CRACKME], "");
    assert_eq!(run.output, CRACKME_REPLIES);
    let statistics: serde_json::Value = serde_json::from_str(&run.errors).unwrap();
    for key in ["variables", "clauses", "conflicts", "multipliers", "seconds"] {
        assert!(statistics[key].is_number(), "{key} in {statistics}");
    }
}

#[test]
fn a_model_can_follow_each_sat_with_its_text() {
    let script = r#"(declare-const s (_ BitVec 32)) (assert (= s #x00686922)) (check-sat)"#;
    let model = r#"(define-fun s () (_ BitVec 32) #x00686922) ; "\x00hi\"""#;
    assert_eq!(backsolve(&["--model", "--text"], script).output, format!("sat\n(\n  {model}\n)\n"));
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    assert!(backsolve(&["--help"], "").output.contains("Examples:"));
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(backsolve(&["completions", shell], "").output.contains("all-models"));
    }
}
