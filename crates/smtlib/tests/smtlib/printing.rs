use backsolve_smtlib::{ProblemReader, print};
use backsolve_term::{Op, Sort, Term, Terms};

use crate::run;

fn assertions(terms: &mut Terms, script: &str) -> Vec<Term> {
    ProblemReader::default().read(terms, script.as_bytes()).unwrap().assertions
}

#[test]
fn a_term_prints_as_it_is_read() {
    let declarations = "(declare-const x (_ BitVec 8)) (declare-const |a b| Float16)
        (declare-const ?1 Bool) (declare-fun f (Real) Real) (declare-functor c 1)";
    for text in [
        "(distinct ((_ extract 3 0) ((_ rotate_left 1) x)) #xa ((_ repeat 4) #b1))",
        "(let ((??1 (not ?1))) (xor ??1 (or ??1 ?1)))",
        "(bvult ((_ fp.to_ubv 8) RTZ (fp.min |a b| ((_ to_fp_unsigned 5 11) RNE x))) x)",
        "(select ((as const (Array (_ BitVec 300) Bool)) true) (_ bv5 300))",
        "(< (f (- (/ 1.0 3.0))) (- (f 2.0)))",
        "(= (c @leaf) (mu @1 (c @1)))",
    ] {
        let mut terms = Terms::default();
        let term = assertions(&mut terms, &format!("{declarations} (assert {text})"))[0];
        assert_eq!(print::term(&terms, term), text);
    }
}

#[test]
fn deep_and_shared_terms_print_in_linear_size() {
    const DEPTH: usize = 100_000;
    for op in [Op::Not, Op::Xor] {
        let mut terms = Terms::default();
        let p = terms.variable("p", Sort::Bool);
        let arity = if op == Op::Not { 1 } else { 2 };
        let term = (0..DEPTH).fold(p, |term, _| terms.make(op, &[term; 2][..arity]));
        let text = format!("(assert {})", print::term(&terms, term));
        assert!(text.len() < 50 * DEPTH);
        for script in [text, print::script(&terms, &[], &[term])] {
            let reader = ProblemReader::default().with_constant("p", p);
            assert_eq!(reader.read(&mut terms, script.as_bytes()).unwrap().assertions, [term]);
        }
    }
}

#[test]
fn a_script_keeps_clashing_and_hostile_names_apart() {
    let names = ["a", "a", "a!1", "and", "true", "let", "", "1", "-1", "a|", "a_", "@1", ") (exit"];
    let mut terms = Terms::default();
    let sort = terms.declare_sort("Bool");
    let variables = names.map(|name| terms.variable(name, sort));
    let distinct = terms.make(Op::Distinct, &variables);
    let script = print::script(&terms, &[], &[distinct]);
    assert!(script.starts_with("(set-logic QF_UF)\n(declare-sort Bool!1 0)\n"), "{script}");
    assert_eq!(run(&script), "sat\n", "{script}");
}

#[test]
fn a_problem_is_what_stands_at_the_end_or_at_the_first_check() {
    let script = "(declare-const p Bool) (assert p) (push) (declare-const q Bool) (assert q)
                  (check-sat-assuming ((not p))) (get-model) (pop) (assert false)";
    let read = |reader: ProblemReader| {
        let mut terms = Terms::default();
        let problem = reader.read(&mut terms, script.as_bytes()).unwrap();
        let all = problem.constants.iter().chain(&problem.assertions);
        all.map(|&term| print::term(&terms, term)).collect::<Vec<_>>()
    };
    assert_eq!(read(ProblemReader::default()), ["p", "p", "false"]);
    assert_eq!(read(ProblemReader::default().until_first_check()), ["p", "q", "p", "q", "(not p)"]);
}
