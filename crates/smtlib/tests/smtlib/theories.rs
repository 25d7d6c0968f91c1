use crate::{assert_replies, assert_valid, run};

const FUNCTORS: &str = "(declare-functor nil 0) (declare-functor cons 2)";

/// The value that a script gives `x`.
fn value_of_x(script: &str) -> String {
    let replies = run(&format!("{script} (check-sat) (get-value (x))"));
    let value = replies.strip_prefix("sat\n((x ").and_then(|rest| rest.strip_suffix("))\n"));
    value.unwrap_or_else(|| panic!("{replies}")).into()
}

#[test]
fn values_of_each_sort_print_and_read_back() {
    for (sort, term, printed) in [
        ("Real", "(/ (- 2) 6)", "(- (/ 1.0 3.0))"),
        ("Real", "12.0", "12.0"),
        ("RoundingMode", "roundTowardZero", "RTZ"),
        ("Float16", "((_ to_fp 5 11) RNE (- 1.5))", "(fp #b1 #b01111 #b1000000000)"),
        ("Float16", "((_ to_fp 5 11) RNE #xff)", "(fp #b1 #b01111 #b0000000000)"),
        ("Float32", "((_ to_fp 8 24) #xffffffff)", "(_ NaN 8 24)"),
        ("(_ FloatingPoint 2 2)", "(_ -oo 2 2)", "(fp #b1 #b11 #b0)"),
        ("Tree", "(cons nil x)", "(mu @1 (cons nil @1))"),
        ("Tree", "(cons (cons nil nil) nil)", "(cons (cons nil nil) nil)"),
    ] {
        let script = format!("{FUNCTORS} (declare-const x {sort}) (assert (= x {term}))");
        assert_eq!(value_of_x(&script), printed);
        assert_valid(&script, &format!("(= x {printed})"));
    }
}

#[test]
fn an_array_prints_as_stores() {
    let sort = "(Array (_ BitVec 8) (_ BitVec 4))";
    let array = format!("(store (store ((as const {sort}) #x7) #x01 #x2) #x03 #x4)");
    assert_eq!(value_of_x(&format!("(declare-const x {sort}) (assert (= x {array}))")), array);
}

#[test]
fn members_of_a_declared_sort_are_abstract_values() {
    let script = "(declare-sort U 0) (declare-const x U) (declare-const y U)
                  (assert (distinct x y)) (check-sat) (eval x) (eval y)";
    let replies = run(script);
    let values: Vec<_> = replies.lines().skip(1).collect();
    assert!(values.iter().all(|value| value.starts_with("(as @U_") && value.ends_with(" U)")));
    assert_ne!(values[0], values[1]);
}

#[test]
fn trees_are_equal_when_their_unfoldings_are() {
    for formula in [
        "(= (mu a (cons nil a)) (cons nil (mu b (cons nil (cons nil b)))))",
        "(= (mu a (cons (mu b (cons a b)) a)) (mu a (mu b (cons a b))))",
        "(= (mu ((a (cons nil b)) (b (cons a a))) b) (mu b (let ((a (cons nil b))) (cons a a))))",
        "(let ((t (mu a (cons a a)))) (= t (mu b (cons b t))))",
        "(distinct (mu a (cons nil a)) (mu a (cons a nil)) @leaf @leaf1 nil)",
    ] {
        assert_valid(FUNCTORS, formula);
    }
    let error =
        "(error \"line 1 column 12: expected a functor between `mu` and the name that it binds\")";
    assert_replies("(simplify (mu a (mu b a)))", &[error]);
}

#[test]
fn shared_subtrees_print_once_and_read_back() {
    const NODES: usize = 60;
    for last in ["nil", "(cons x t7)"] {
        let mut script = format!("{FUNCTORS} (declare-functor fork 3) (declare-const x Tree)");
        script.extend((0..=NODES).map(|node| format!("(declare-const t{node} Tree)")));
        script += &format!("(assert (= x t0)) (assert (= t{NODES} {last}))");
        for node in 0..NODES {
            let (next, other) = (node + 1, (node + 2).min(NODES));
            script += &format!("(assert (= t{node} (fork t{next} t{other} nil)))");
        }
        let printed = value_of_x(&script);
        assert!(printed.len() < 40 * NODES, "{printed}");
        assert_valid(&script, &format!("(= x {printed})"));
    }
}
