//! Floats through the whole engine: open results, arrays, scopes, and which method decides what.

use backsolve_engine::{Answer, Flatten, Options, Solver};
use backsolve_smtlib::{ProblemReader, run_script};

const DECLARATIONS: &str = "
    (define-sort Tiny () (_ FloatingPoint 2 2))
    (declare-const x Float32) (declare-const y Float32) (declare-const z Float32)
    (declare-const mode RoundingMode) (declare-const word (_ BitVec 32))
    (define-fun number ((value Real)) Float32 ((_ to_fp 8 24) RNE value))
    (define-fun plus () Float32 (_ +zero 8 24)) (define-fun minus () Float32 (_ -zero 8 24))";

fn without(methods: &[&str]) -> Options {
    let disabled_methods = methods.iter().map(|&method| method.into()).collect();
    Options { disabled_methods, ..Options::default() }
}

/// The replies to a script, on which every way of solving it must agree.
#[track_caller]
fn replies(script: &str) -> String {
    let plain = Options { simplify: false, flatten: Flatten::Eager, ..Options::default() };
    let ways = [without(&[]), without(&["float-search"]), plain];
    let [first, others @ ..] =
        ways.map(|options| run_script(&[DECLARATIONS, script].concat(), options));
    others.iter().for_each(|other| assert_eq!(*other, first));
    first.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn is_satisfiable(declarations: &str, formula: &str) -> bool {
    match &*replies(&format!("{declarations} (assert {formula}) (check-sat)")) {
        "sat" => true,
        "unsat" => false,
        other => panic!("{other}"),
    }
}

#[test]
fn open_results_may_be_anything_but_are_consistent() {
    for (formula, expected) in [
        ("(and (= (fp.min plus minus) plus) (= (fp.min minus plus) minus))", true),
        ("(= (fp.max plus minus) (fp.max minus plus) minus)", true),
        ("(and (= x plus) (= y minus) (distinct (fp.min x y) (fp.min plus minus)))", false),
        ("(and (fp.isNaN x) (= ((_ fp.to_sbv 8) RTZ x) #x2a))", true),
        (
            "(and (fp.isNaN x) (fp.isNaN y) (distinct ((_ fp.to_ubv 8) RTZ x) ((_ fp.to_ubv 8) RTZ y)))",
            false,
        ),
        (
            "(and (fp.isInfinite x) (distinct ((_ fp.to_ubv 8) RTZ x) ((_ fp.to_ubv 8) RNE x)))",
            true,
        ),
        ("(= (fp.to_ieee_bv x) #xffc12345)", true),
        ("(distinct ((_ to_fp 8 24) (fp.to_ieee_bv x)) x)", false),
        ("(= (fp.to_real (_ +oo 8 24)) 3.5)", true),
    ] {
        assert_eq!(is_satisfiable("", formula), expected, "{formula}");
    }
}

#[test]
fn reals_convert_in_both_directions() {
    let declarations = "(declare-const r Real) (declare-const t Tiny)";
    let finite = "(not (fp.isNaN t)) (not (fp.isInfinite t))";
    assert!(is_satisfiable(declarations, &format!("(and {finite} (= (fp.to_real t) 1.5))")));
    assert!(!is_satisfiable(declarations, &format!("(and {finite} (= (fp.to_real t) 2.5))")));
    assert!(!is_satisfiable(
        declarations,
        &format!("(and {finite} (= t ((_ to_fp 2 2) RTP r)) (< (fp.to_real t) r))")
    ));
}

#[test]
fn arrays_differ_only_where_their_floats_do() {
    let declarations = "
        (declare-const a (Array Bool Tiny)) (declare-const b (Array Bool Tiny))
        (declare-fun f ((Array Bool Tiny)) Bool)
        (declare-const c (Array Bool (Array Bool RoundingMode)))";
    let same = "(= (select a true) (select b true)) (= (select a false) (select b false))";
    assert!(!is_satisfiable(declarations, &format!("(and {same} (distinct a b))")));
    assert!(!is_satisfiable(declarations, &format!("(and {same} (f a) (not (f b)))")));
    assert!(is_satisfiable(declarations, "(and (fp.isNaN (select a true)) (distinct a b))"));
    let rows = "(select c true) (select c false)";
    let columns = ["true", "false"]
        .map(|at| format!("(= (select (select c true) {at}) (select (select c false) {at}))"));
    assert!(!is_satisfiable(
        declarations,
        &format!("(and {} (distinct {rows}))", columns.join(" "))
    ));
}

#[test]
fn stores_can_cover_every_index() {
    let tiny = (0..16).map(|bits| format!("((_ to_fp 2 2) (_ bv{bits} 4))")).collect();
    let modes = ["RNE", "RNA", "RTP", "RTN", "RTZ"].map(String::from).to_vec();
    for (sort, indices) in [("Tiny", tiny), ("RoundingMode", modes)] {
        let all = |value| format!("((as const (Array {sort} Bool)) {value})");
        let filled = |indices: &[String]| {
            indices.iter().fold(all(false), |array, at| format!("(store {array} {at} true)"))
        };
        assert!(is_satisfiable("", &format!("(= {} {})", filled(&indices), all(true))));
        assert!(!is_satisfiable("", &format!("(distinct {} {})", filled(&indices), all(true))));
        assert!(!is_satisfiable("", &format!("(= {} {})", filled(&indices[1..]), all(true))));
    }
}

#[test]
fn a_definition_ends_with_its_scope() {
    let script = "
        (assert (fp.gt y (number 2.0)))
        (push) (assert (= x (fp.add RNE y y))) (assert (fp.lt x (number 1.0))) (check-sat) (pop)
        (push) (assert (= x (fp.neg y))) (check-sat) (pop)
        (assert (fp.eq x (number 0.5))) (check-sat) (get-value ((fp.isPositive x)))";
    assert_eq!(replies(script), "unsat sat sat (((fp.isPositive x) true))");
}

#[test]
fn a_core_leaves_out_what_the_refutation_does_not_need() {
    let script = "
        (declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
        (assert (= p (fp.gt x (number 2.0)))) (assert (= q (fp.gt y z)))
        (assert (= r (fp.lt (fp.mul RNE x x) (number 3.0))))
        (check-sat-assuming (p q r)) (get-unsat-assumptions)";
    assert_eq!(replies(script), "unsat (p r)");
}

#[test]
fn typical_queries_need_no_multiplier() {
    let within = "(fp.leq (number 1.0) x y (number 2.0))";
    for (formula, answer, method) in [
        // Ranges alone cannot see that the two products move together.
        (
            "(fp.gt (fp.sub RNE (fp.mul RNE x (fp.mul RNE y y)) (fp.mul RNE y (fp.mul RNE x y))) (number 0.01))",
            Answer::Unsat,
            "float-search",
        ),
        ("(fp.eq (fp.div mode (fp.sqrt mode y) x) (number 1.1))", Answer::Sat, "float-search"),
        (
            "(and (= (bvmul word #x00000003) #x00000015) (fp.eq (fp.mul RNE x y) (number 3.3)))",
            Answer::Sat,
            "float-search",
        ),
        (
            "(and (fp.isPositive z) (fp.gt (fp.mul RNE x z) (fp.mul RNE z y)))",
            Answer::Unsat,
            "float-refinement",
        ),
    ] {
        let mut solver = Solver::new(Options::default());
        let script = format!("{DECLARATIONS} (assert {within}) (assert {formula})");
        let problem = ProblemReader::default().read(solver.terms_mut(), script.as_bytes()).unwrap();
        problem.assertions.into_iter().for_each(|assertion| solver.assert(assertion).unwrap());
        assert_eq!(solver.check(&[]).unwrap(), answer, "{formula}");
        assert_eq!(solver.statistics().decided_by, method, "{formula}");
        assert!(solver.statistics().multipliers <= u64::from(formula.contains("bvmul")));
    }
}

#[test]
fn refinement_makes_exact_only_the_operators_that_matter() {
    let script = format!(
        "{DECLARATIONS} (assert (fp.eq (fp.add RNE x (number 1.0)) (number 3.5)))
         (assert (not (fp.isNaN (fp.div RNE (fp.mul RNE y y) (fp.sqrt RNE z)))))
         (assert (fp.lt x (number 2.25)))"
    );
    let mut solver = Solver::new(without(&["float-search"]));
    let problem = ProblemReader::default().read(solver.terms_mut(), script.as_bytes()).unwrap();
    problem.assertions.into_iter().for_each(|assertion| solver.assert(assertion).unwrap());
    assert_eq!(solver.check(&[]).unwrap(), Answer::Unsat);
    assert!(solver.statistics().refinements > 0);
    assert_eq!(solver.statistics().decided_by, "float-refinement");
}

#[test]
fn a_huge_exponent_range_costs_no_more_than_its_bits() {
    let greatest = "((_ to_fp 60 4) #x7ffffffffffffff7)";
    let least = "((_ to_fp 60 4) #x0000000000000003)";
    assert!(is_satisfiable("", &format!("(= (fp.add RTZ {greatest} {least}) {greatest})")));
    // Fifteen times a power of two is a multiple of three.
    assert!(is_satisfiable("", &format!("(fp.isZero (fp.rem {greatest} {least}))")));
    assert!(is_satisfiable("", &format!("(= ((_ fp.to_sbv 8) RTP {least}) #x01)")));
}
