use std::io::Read;

use backsolve_smtlib::{AllModels, Settings};

use crate::{assert_replies, run, run_with};

#[test]
fn values_echo_terms_as_written_on_one_line() {
    assert_replies(
        "(declare-const |a b| (_ BitVec 8)) (assert (= (bvadd |a b| (_ bv98 8)) #x2a)) (check-sat)
         (get-value (|a b| (bvadd  |a b| (_ bv1 8)) ((_ extract 2 0) ; low bits
             |a b|)))
         (eval (bvnot |a b|))",
        &[
            "sat",
            "((|a b| #xc8) ((bvadd  |a b| (_ bv1 8)) #xc9) (((_ extract 2 0) |a b|) #b000))",
            "#x37",
        ],
    );
}

#[test]
fn a_model_defines_each_declared_symbol() {
    let replies = run("(declare-const p Bool) (declare-fun f (Bool Bool) (_ BitVec 2))
         (define-const q Bool (not p)) (assert (and p (= (f p q) #b10))) (check-sat) (get-model)");
    let function = "(define-fun f ((x!0 Bool) (x!1 Bool)) (_ BitVec 2) \
                    (ite (and (= x!0 true) (= x!1 false)) #b10 #b00))";
    assert_eq!(replies, format!("sat\n(\n  (define-fun p () Bool true)\n  {function}\n)\n"));
}

#[test]
fn pop_forgets_assertions_and_declarations_unless_global() {
    let script = "(push 2) (declare-const p Bool) (assert false) (check-sat) (pop 2) (check-sat)
                  (get-value ((or p true)))";
    assert!(run(script).starts_with("unsat\nsat\n(error \"line 2 column 35: unknown constant `p`"));
    assert_replies(
        &format!("(set-option :global-declarations true) {script}"),
        &["unsat", "sat", "(((or p true) true))"],
    );
}

#[test]
fn after_reset_assertions_a_name_may_be_used_or_declared_again() {
    assert_replies(
        "(declare-const p Bool) (declare-const q Bool) (assert false) (push) (reset-assertions)
         (declare-const q (_ BitVec 1)) (assert (and p (= q #b1))) (check-sat) (get-model)
         (reset) (declare-const p Real) (check-sat) (get-info :assertion-stack-levels)",
        &[
            "sat",
            "(",
            "  (define-fun p () Bool true)",
            "  (define-fun q () (_ BitVec 1) #b1)",
            ")",
            "sat",
            "(:assertion-stack-levels 0)",
        ],
    );
}

#[test]
fn definitions_survive_the_freeing_of_popped_terms() {
    let mut script = String::from(
        "(set-option :produce-unsat-cores true) (declare-const x (_ BitVec 32))
         (define-fun next ((v (_ BitVec 32))) (_ BitVec 32) (bvadd v x))
         (assert (! (= x #x00000001) :named one))",
    );
    for round in 0..300 {
        let junk: String =
            (0..300).map(|n| format!(" (next (_ bv{} 32))", 300 * round + n)).collect();
        script += &format!("(push) (define-const junk Bool (distinct{junk})) (pop)");
    }
    script += "(check-sat) (get-value ((next x) one))
               (check-sat-assuming ((= (next x) x))) (get-unsat-core)";
    assert_replies(
        &script,
        &["sat", "(((next x) #x00000002) (one true))", "unsat", "(one (= (next x) x))"],
    );
}

#[test]
fn cores_are_minimal_and_name_assertions_and_assumptions() {
    assert_replies(
        "(set-option :produce-unsat-cores true) (declare-const x (_ BitVec 8)) (declare-const p Bool)
         (declare-const q Bool) (assert (! (bvugt x #x01) :named weak))
         (assert (! (or p (= x #x09)) :named |p or nine|)) (assert (! (bvult x #x05) :named small))
         (check-sat-assuming (q (not  p))) (get-unsat-core) (get-unsat-assumptions)
         (check-sat) (get-assignment)",
        &[
            "unsat",
            "(|p or nine| small (not  p))",
            "((not  p))",
            "sat",
            "((weak true) (|p or nine| true) (small true))",
        ],
    );
}

#[test]
fn success_is_printed_for_each_command_without_another_reply() {
    assert_replies(
        r#"(set-option :print-success true) (set-option :diagnostic-output-channel "stdout")
           (set-option :smt.relevancy 0) (set-option :no-such 1) (set-logic ALL)
           (set-info :source |a ) b|) (echo "say ""hi""") (get-option :print-success)
           (get-option :diagnostic-output-channel) (get-info :name) (get-info :no-such)
           (check-sat) (exit) (check-sat)"#,
        &[
            "success",
            "success",
            "success",
            "unsupported",
            "success",
            "success",
            "say \"hi\"",
            "true",
            "\"stdout\"",
            "(:name \"Backsolve\")",
            "unsupported",
            "sat",
            "success",
        ],
    );
}

#[test]
fn assertions_are_listed_as_written() {
    assert_replies(
        "(set-option :produce-assertions true) (declare-const p Bool) (assert (or p p))
         (push) (assert (not p)) (get-assertions) (pop) (get-assertions)",
        &["((or p p) (not p))", "((or p p))"],
    );
}

#[test]
fn goals_are_met_in_order() {
    assert_replies(
        "(declare-const x (_ BitVec 8)) (assert (bvult (bvadd x #x62) x))
         (push) (minimize x) (check-sat) (get-objectives) (pop)
         (push) (maximize x :signed) (check-sat) (get-objectives) (pop)
         (assert-soft (! (= x #xa0) :named light) :weight 2 :id g)
         (assert-soft (= x #xb0) :weight 3 :id g) (assert-soft (= x #x00) :id g)
         (check-sat) (get-objectives) (get-soft-conflicts) (get-value (x))",
        &[
            "sat",
            "(objectives (x 158))",
            "sat",
            "(objectives (x (- 1)))",
            "sat",
            "(objectives (g 3))",
            "((light ((= x #xb0))) ((= x #x00) ()))",
            "((x #xb0))",
        ],
    );
}

#[test]
fn simplify_prints_a_term() {
    assert_replies("(declare-const x (_ BitVec 8)) (simplify (bvsub (bvadd x #x01) #x01))", &["x"]);
}

#[test]
fn all_models_are_listed_and_the_script_goes_on() {
    let script = "(declare-const a (_ BitVec 2)) (declare-const b Bool) (assert (bvugt a #b01))
                  (check-sat) (get-value ((bvugt a #b00)))";
    let list = |over: &[&str], limit| {
        let all_models =
            Some(AllModels { over: over.iter().map(|&it| it.into()).collect(), limit });
        let replies = run_with(Settings { all_models, ..Settings::default() }, script.as_bytes());
        let mut lines: Vec<String> = replies.lines().map(String::from).collect();
        assert_eq!(lines.pop().unwrap(), "(((bvugt a #b00) true))");
        lines.sort();
        lines
    };
    assert_eq!(list(&["a"], None), ["((a #b10))", "((a #b11))", "; 2 models", "sat"]);
    assert_eq!(list(&[], None)[3..5], ["((a #b11) (b true))", "; 4 models"]);
    assert_eq!(list(&[], Some(3))[3], "; 3 models (limit reached)");
}

#[test]
fn a_script_may_arrive_a_byte_at_a_time() {
    struct Trickle<'a>(&'a [u8]);
    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }
    let script = "; (\n(echo \"a)\"\";\") (declare-const |;)| Bool ; )\n)\n  (assert x) ; end";
    let replies = run_with(Settings::default(), Trickle(script.as_bytes()));
    assert_eq!(replies, "a)\";\n(error \"line 4 column 11: unknown constant `x`\")\n");
}

#[test]
fn a_real_objective_may_have_no_optimum() {
    for (goal, optimum) in [
        ("(maximize r)", "oo"),
        ("(minimize r)", "(+ 1.0 epsilon)"),
        ("(assert (<= r 2)) (maximize r)", "2.0"),
    ] {
        let script =
            format!("(declare-const r Real) (assert (> r 1)) {goal} (check-sat) (get-objectives)");
        assert_replies(&script, &["sat", &format!("(objectives (r {optimum}))")]);
    }
}
