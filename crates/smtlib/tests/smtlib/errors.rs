use backsolve_smtlib::Settings;

use crate::{assert_replies, run, run_with};

const DECLARATIONS: &str = "(declare-const x (_ BitVec 8)) (declare-const r Real)\n";

#[test]
fn an_error_says_where_and_what() {
    for (command, message) in [
        (
            "(assert (= x #x0001))",
            "10: argument 2 of `=`: expected (_ BitVec 8), found (_ BitVec 16)",
        ),
        ("(assert x)", "9: expected a term of sort Bool, found (_ BitVec 8)"),
        ("(assert (bvnot))", "10: `bvnot` expects 1 argument(s), found 0"),
        ("(assert (bvredor r))", "10: argument 1 of `bvredor`: expected a bit vector, found Real"),
        (
            "(assert ((_ extract 8 0) x))",
            "10: cannot extract bits 8 down to 0 from a word of 8 bits",
        ),
        ("(assert (= x #xfg))", "14: expected hexadecimal digits after `#x`, found `#xfg`"),
        ("(assert (|é| é))", "10: unknown function `é`"),
        ("(echo \"é\" x)", "11: expected `)`, found `x`"),
        ("(assert (not true)", "19: expected `)`, found the end of the input"),
        ("(assert |x", "9: expected a term, found a `|` that is never closed"),
        (")", "1: expected `(` to start a command, found `)`"),
        ("(asert true)", "2: unknown command `asert`"),
        ("(declare-const x Bool)", "16: `x` is already declared"),
        ("(declare-const y (_ BitVec 0))", "28: expected a width from 1 to 16777216, found 0"),
        ("(pop)", "5: cannot pop 1 of 0 scope(s)"),
        ("(push 99999999999)", "7: unsupported: more than 1048576 scopes"),
        ("(set-option :print-success 1)", "28: expected `true` or `false`, found `1`"),
    ] {
        let expected = format!("(error \"line 2 column {message}\")\n");
        assert_eq!(run(&format!("{DECLARATIONS}{command}")), expected);
    }
}

#[test]
fn an_unsupported_feature_is_named() {
    for (command, feature) in [
        ("(declare-const n Int)", "`Int`"),
        ("(assert (= (bv2nat x) 1))", "`Int`"),
        ("(assert (forall ((y Bool)) y))", "quantifiers"),
        ("(declare-const s String)", "strings"),
        ("(assert (= \"a\" \"b\"))", "strings"),
        ("(declare-datatypes ((T 0)) (((leaf))))", "datatypes"),
        ("(define-fun-rec f () Bool f)", "recursive"),
        ("(assert (= (* r r) 2))", "linear"),
        ("(set-option :regular-output-channel \"replies.txt\")", "writing files"),
    ] {
        let reply = run(&format!("{DECLARATIONS}{command}"));
        assert!(reply.starts_with("(error ") && reply.contains(feature), "{reply}");
    }
}

#[test]
fn a_file_that_lost_an_assertion_answers_unknown_until_that_is_popped() {
    let script = "(push) (assert (and (! true :named a) b)) (check-sat) (get-info :reason-unknown)
                  (pop) (declare-const a Bool) (check-sat)";
    let error = "(error \"line 1 column 39: unknown constant `b`\")";
    assert_replies(script, &[error, "unknown", "(:reason-unknown incomplete)", "sat"]);
}

#[test]
fn a_pipe_goes_on_with_its_state_intact() {
    let script = "(declare-const p Bool) (assert p)
                  (assert (let ((p false)) (and (! p :named a) b)))
                  (declare-const a Bool) (check-sat) (get-value (p))";
    let replies =
        run_with(Settings { interactive: true, ..Settings::default() }, script.as_bytes());
    assert!(replies.ends_with("unknown constant `b`\")\nsat\n((p true))\n"), "{replies}");
}

#[test]
fn there_is_no_model_or_core_without_the_right_answer() {
    for script in [
        "(get-model)",
        "(assert false) (check-sat) (get-value (true))",
        "(check-sat) (assert false) (get-model)",
        "(check-sat) (get-unsat-core)",
    ] {
        assert!(run(script).contains("is not available"), "{script}");
    }
}

#[test]
fn terms_and_lets_nest_a_million_deep() {
    const DEPTH: usize = 1_000_000;
    for opening in ["(not ", "(let ((p (not p))) "] {
        let term = format!("{}p{}", opening.repeat(DEPTH), ")".repeat(DEPTH));
        let script = format!("(declare-const p Bool) (assert {term}) (check-sat) (get-value (p))");
        assert_eq!(run(&script), "sat\n((p true))\n");
    }
    let sort = format!("(declare-const a {}", "(Array Bool ".repeat(DEPTH));
    assert!(run(&sort).contains("a sort of more than 256 parts"));
}

#[test]
fn no_damage_to_a_script_causes_a_panic() {
    let script = r#"(declare-sort U 0) (define-sort A (T) (Array T T)) (declare-functor c 2)
        (declare-const a (A (_ BitVec 4))) (declare-fun g (U Bool) U) (declare-const t Tree)
        (define-fun f ((x (_ BitVec 4))) Bool (let ((y (select a x))) (= ((_ repeat 1) y) #x1)))
        (push 1) (assert (! (f (_ bv3 4)) :named n)) (assert (= t (mu ((@1 (c @1 @1))) @1)))
        (assert (fp.lt ((_ to_fp 3 3) RNE (/ 1 3.0)) (_ +oo 3 3))) (assert-soft n :weight 2)
        (check-sat) (get-model) (get-value (((as const (A Bool)) n))) (echo "x") (pop 1)"#;
    assert!(!run(script).contains("error"), "{}", run(script));
    let spaced = script.replace('(', " ( ").replace(')', " ) ");
    let tokens: Vec<&str> = spaced.split_whitespace().collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let mut damaged = tokens.clone();
        for _ in 0..random.usize(1..4) {
            let (at, other) = (random.usize(..damaged.len()), tokens[random.usize(..tokens.len())]);
            match random.u8(..4) {
                0 => _ = damaged.remove(at),
                1 => damaged.insert(at, other),
                _ => damaged[at] = other,
            }
        }
        let replies = run(&damaged.join(" "));
        assert!(!replies.contains("internal error"), "{}", damaged.join(" "));
    }
}
