use backsolve_budget::Budget;
use backsolve_simplify::{Rewriter, Substitution, simplify_whole};
use backsolve_term::{Evaluator, Model, Term, Terms};

use crate::{models, read};

/// Simplifies to `left` facts, each of whose models must lead back to one of the assertions.
fn check(assertions: &str, whole: bool, left: usize) {
    let (mut terms, mut rewriter, budget) =
        (Terms::default(), Rewriter::default(), Budget::default());
    let assertions = read(&mut terms, assertions);
    let (builder, meter) = (&mut rewriter.on(&mut terms), &mut budget.meter());
    let facts: Vec<Term> = assertions.iter().map(|&a| builder.rewrite(a, meter).unwrap()).collect();
    let mut substitution = Substitution::default();
    let facts = substitution.absorb(builder, &facts, meter).unwrap();
    let (facts, way_back) =
        if whole { simplify_whole(builder, &facts, meter).unwrap() } else { (facts, Vec::new()) };
    assert_eq!(facts.len(), left);

    let satisfies =
        |model: &Model, all: &[Term]| all.iter().all(|&f| Evaluator::new(&terms, model).holds(f));
    let mut found = models(&terms, &facts);
    found.retain(|model| satisfies(model, &facts));
    let is_sat = models(&terms, &assertions).iter().any(|model| satisfies(model, &assertions));
    assert_eq!(!found.is_empty(), is_sat);
    for mut model in found {
        for definitions in way_back.iter().rev().chain([substitution.definitions()]) {
            definitions.extend_model(&terms, &mut model);
        }
        assert!(satisfies(&model, &assertions));
    }
}

#[test]
fn solved_variables_are_substituted() {
    check("(assert (= x (bvmul y y))) (assert (= y (bvudiv z #x3))) (assert (not p))", false, 0);
    check("(assert (= (bvadd (bvnot x) (bvmul y y)) (bvudiv z y)))", false, 0);
    check("(assert (xor (= b #b1) (bvult x y)))", false, 0);
    check("(assert (= ((_ extract 3 2) x) #b01)) (assert (= ((_ extract 0 0) x) #b1))", false, 0);
    check("(assert (= (select a #x1) #b01))", false, 0);
}

#[test]
fn a_cycle_keeps_one_equation() {
    check("(assert (= x (bvmul y y))) (assert (= y (bvudiv #x9 x)))", false, 1);
}

#[test]
fn facts_simplify_each_other() {
    check("(assert (bvult x y)) (assert (or (bvult x y) (bvult y z)))", false, 1);
    check("(assert (= (bvmul x y) #x3)) (assert (bvult (bvmul x y) #x5))", false, 1);
}

#[test]
fn unconstrained_terms_go() {
    check("(assert (bvult (bvmul #x3 (bvadd x (bvmul y y))) #x5))", true, 0);
    check("(assert (distinct (ite p x (bvmul y y)) (bvudiv y #x3)))", true, 0);
    check("(assert (bvslt (concat (select a y) u) z))", true, 0);
}

#[test]
fn ranges_decide_comparisons() {
    check(
        "(assert (bvult (bvurem (bvmul x x) #x5) (bvadd #x5 (concat #b00 (bvmul u u)))))",
        true,
        0,
    );
}
