use backsolve_budget::Budget;
use backsolve_simplify::Rewriter;
use backsolve_smtlib::print;
use backsolve_term::{Evaluator, Op, Terms};

use crate::{models, read};

/// Each line is `term => result`. The two must get one canonical form, with the term's meaning.
fn check(rules: &str) {
    for rule in rules.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (term, result) = rule.split_once(" => ").unwrap();
        let mut terms = Terms::default();
        let equation = read(&mut terms, &format!("(assert (= {term} {result}))"))[0];
        let sides: [_; 2] = terms.matching(equation, Op::Eq).unwrap();
        let mut rewriter = Rewriter::default();
        let [rewritten, expected] = sides.map(|side| {
            rewriter.on(&mut terms).rewrite(side, &mut Budget::default().meter()).unwrap()
        });
        assert!(rewritten == expected, "{rule}: found {}", print::term(&terms, rewritten));
        for model in models(&terms, &[equation]) {
            let mut evaluator = Evaluator::new(&terms, &model);
            let [before, after] = [sides[0], rewritten].map(|term| evaluator.value(term).clone());
            assert_eq!(before, after, "{rule}");
        }
    }
}

#[test]
fn boolean() {
    check(
        "(not (not p)) => p
        (and p true p q) => (and q p)
        (and p false q) => false
        (and p q (not p)) => false
        (and p (and (not p) q)) => false
        (and p (not (and (not p) q))) => p
        (and p (and p q)) => (and p q)
        (xor false p) => p
        (xor true p) => (not p)
        (xor p p) => false
        (xor (not p) q) => (= p q)
        (distinct p q r) => false",
    );
}

#[test]
fn ite() {
    check(
        "(bvadd #x1 (ite p #x2 #x4)) => (ite p #x3 #x5)
        (ite true x y) => x
        (ite p x x) => x
        (ite (not p) x y) => (ite p y x)
        (ite (= x y) x y) => y
        (ite p true q) => (or p q)
        (ite p q p) => (and p q)
        (ite p (not p) q) => (and (not p) q)
        (ite p q true) => (or (not p) q)
        (ite p (not q) q) => (xor p q)
        (ite (= b #b1) #b1 #b0) => b
        (= #b1 (ite p b c)) => (ite p (= b #b1) (= c #b1))
        (ite p (ite p x y) z) => (ite p x z)
        (ite p x (ite p y z)) => (ite p x z)
        (ite p (ite q x y) y) => (ite (and p q) x y)
        (ite p (ite q y x) y) => (ite (and p (not q)) x y)
        (ite p x (ite q x y)) => (ite (or p q) x y)
        (ite p x (ite q y x)) => (ite (or p (not q)) x y)",
    );
}

#[test]
fn bitwise() {
    check(
        "(bvnot (bvnot x)) => x
        (= (bvnot b) #b1) => (not (= b #b1))
        (bvnot (concat u v)) => (concat (bvnot u) (bvnot v))
        (= (bvand b c) #b1) => (and (= b #b1) (= c #b1))
        (bvand x #x0) => #x0
        (bvand x #xf) => x
        (bvand x x) => x
        (bvand x (bvnot x)) => #x0
        (bvand x (bvand y x)) => (bvand x y)
        (bvxor x #x0) => x
        (bvxor x #xf) => (bvnot x)
        (bvxor x x) => #x0
        (bvxor (bvnot x) y) => (bvxnor x y)
        (bvxor x (bvxor x y)) => y
        (bvxor #x3 (bvxor #x6 x)) => (bvxor #x5 x)
        (bvand x #x3) => (concat #b00 ((_ extract 1 0) x))
        (bvor (bvshl x #x1) (bvlshr x #x3)) => ((_ rotate_left 1) x)
        (bvxor (concat u #b00) (concat #b00 v)) => (concat u v)",
    );
}

#[test]
fn slices() {
    check(
        "(concat b (concat c u)) => (concat (concat b c) u)
        (concat #b1 (concat #b0 u)) => (concat #b10 u)
        (concat ((_ extract 3 2) x) ((_ extract 1 0) x)) => x
        (concat (bvnot ((_ extract 3 2) x)) (bvnot ((_ extract 1 0) x))) => (bvnot x)
        ((_ extract 1 1) ((_ extract 3 1) x)) => ((_ extract 2 2) x)
        ((_ extract 2 0) (concat u v)) => (concat ((_ extract 0 0) u) v)
        ((_ extract 2 0) ((_ sign_extend 2) u)) => ((_ sign_extend 1) u)
        ((_ extract 3 3) ((_ sign_extend 2) u)) => ((_ extract 1 1) u)
        ((_ extract 3 2) (bvand (concat u v) (concat v u))) => (bvand u v)
        ((_ extract 1 0) (bvxor #xc x)) => ((_ extract 1 0) x)
        ((_ extract 1 0) (bvadd ((_ zero_extend 2) u) ((_ sign_extend 2) v))) => (bvadd u v)
        ((_ extract 1 0) (ite p (concat u v) #x1)) => (ite p v #b01)
        ((_ sign_extend 1) ((_ sign_extend 1) u)) => ((_ sign_extend 2) u)
        ((_ sign_extend 1) (concat #b1 u)) => (concat #b11 u)",
    );
}

#[test]
fn shifts_and_division() {
    check(
        "(bvshl #x0 x) => #x0
        (bvshl x #x4) => #x0
        (bvshl x #x1) => (concat ((_ extract 2 0) x) #b0)
        (bvlshr x #x1) => (concat #b0 ((_ extract 3 1) x))
        (bvashr x #x9) => ((_ repeat 4) ((_ extract 3 3) x))
        (bvashr (concat #b00 u) y) => (bvlshr (concat #b00 u) y)
        (bvudiv x #x0) => #xf
        (bvurem x #x0) => x
        (bvudiv x #x4) => (bvlshr x #x2)
        (bvurem x #x4) => (bvand x #x3)
        (bvudiv #x0 y) => (ite (= y #x0) #xf #x0)
        (bvudiv y y) => (ite (= y #x0) #xf #x1)
        (bvurem y y) => #x0
        (bvurem x (ite p #x0 #x3)) => (ite p x (bvurem x #x3))
        (bvudiv x (bvshl #x1 y)) => (ite (= (bvshl #x1 y) #x0) #xf (bvlshr x y))
        (bvurem x (bvshl #x1 y)) => (bvand x (bvsub (bvshl #x1 y) #x1))
        (bvurem x #xf) => (ite (= x #xf) #x0 x)
        (bvudiv x #xf) => (ite (= x #xf) #x1 #x0)
        (bvurem (bvurem x y) y) => (bvurem x y)
        (bvurem (concat #b00 u) (concat #b00 v)) => (concat #b00 (bvurem u v))
        (bvudiv (concat #b00 u) (concat #b00 v)) => (ite (= v #b00) #xf (concat #b00 (bvudiv u v)))",
    );
}

#[test]
fn arithmetic() {
    check(
        "(bvadd b c) => (bvxor b c)
        (bvmul b c) => (bvand b c)
        (bvmul x (bvshl #x1 y)) => (bvshl x y)
        (bvmul (ite p #x1 #x0) x) => (ite p x #x0)
        (bvadd x (bvadd y z)) => (bvadd (bvadd z x) y)
        (bvmul x (bvmul y z)) => (bvmul (bvmul z x) y)
        (bvmul x (bvadd y z)) => (bvadd (bvmul x y) (bvmul z x))
        (bvsub (bvadd x y) x) => y
        (bvadd x (bvnot x)) => #xf
        (bvsub (bvneg x) #x1) => (bvnot x)
        (bvmul #x3 (bvmul #x5 x)) => (bvneg x)
        (bvmul x #x4) => (concat ((_ extract 1 0) x) #b00)
        (bvadd #x1 (bvadd #x2 x)) => (bvsub x #xd)
        (bvadd x (bvneg y)) => (bvsub x y)
        (bvadd (concat u #b00) (concat #b00 v)) => (concat u v)",
    );
}

#[test]
fn equality() {
    check(
        "(= x x) => true
        (= x (ite p x y)) => (or p (= x y))
        (= #x1 (ite p #x2 y)) => (and (not p) (= y #x1))
        (= b c) => (= (= b #b1) (= c #b1))
        (= #x1 (bvnot x)) => (= x #xe)
        (= #x1 (bvxor #x3 x)) => (= x #x2)
        (= #x1 (bvadd #x3 x)) => (= x #xe)
        (= #x1 (bvsub #x3 x)) => (= x #x2)
        (= #x1 (bvmul #x3 x)) => (= x #xb)
        (= #x1 (bvmul #x6 x)) => false
        (= #x2 (bvmul #x6 x)) => (= ((_ extract 2 0) x) #b011)
        (= #xf ((_ sign_extend 2) u)) => (= u #b11)
        (= #x7 ((_ sign_extend 2) u)) => false
        (= #x0 (bvsub x y)) => (= x y)
        (= #xf (bvand x y)) => (and (= x #xf) (= y #xf))
        (= x (bvxor x y)) => (= y #x0)
        (= (bvnot x) (bvnot y)) => (= x y)
        (= (bvxor x z) (bvxor z y)) => (= x y)
        (= (ite p x y) (ite p x z)) => (or p (= y z))
        (= (concat u v) #x6) => (and (= u #b01) (= v #b10))
        (= (bvadd x #x1) (bvadd x #x2)) => false
        (= (bvmul #x3 x) (bvadd x #x1)) => false
        (= (bvsub x z) (bvsub y z)) => (= x y)",
    );
}

#[test]
fn comparison() {
    check(
        "(bvult x x) => false
        (bvslt (bvnot x) (bvnot y)) => (bvslt y x)
        (bvult b c) => (and (= b #b0) (= c #b1))
        (bvslt b c) => (bvult c b)
        (bvslt x #x0) => (= ((_ extract 3 3) x) #b1)
        (bvslt #xf x) => (= ((_ extract 3 3) x) #b0)
        (bvult x #x0) => false
        (bvult x (bvadd y #x1)) => (and (bvule x y) (distinct y #xf))
        (bvslt (bvsub x #x1) y) => (and (bvsle x y) (distinct x #x8))
        (bvslt #x7 x) => false
        (bvult x #x1) => (= x #x0)
        (bvslt #x6 x) => (= x #x7)
        (bvult #x0 x) => (distinct x #x0)
        (bvslt (concat #b00 u) #x5) => true
        (bvslt (concat b u) (concat b v)) => (bvult u v)
        (bvslt (concat u b) (concat v b)) => (bvslt u v)
        (bvult ((_ sign_extend 2) u) ((_ sign_extend 2) v)) => (bvult u v)
        (bvslt ((_ sign_extend 2) u) #xf) => (= u #b10)",
    );
}

#[test]
fn arrays() {
    check(
        "(store a x (select a x)) => a
        (store ((as const A) u) x u) => ((as const A) u)
        (store (store a x u) x v) => (store a x v)
        (select ((as const A) u) x) => u
        (select (store a x u) x) => u
        (select (store (store a x u) (bvadd x #x1) v) x) => u
        (select (store (store a #x1 u) #x2 v) #x3) => (select a #x3)",
    );
}

#[test]
fn a_read_that_stays_within_known_entries_leaves_the_array_behind() {
    let mut terms = Terms::default();
    let table = "(store (store (store (store a #x0 #b01) #x1 #b11) #x2 #b00) #x3 #b10)";
    let reads = read(&mut terms, &format!("(assert (= v (select {table} (concat #b00 u))))"));
    let budget = Budget::default();
    let rewritten =
        Rewriter::default().on(&mut terms).rewrite(reads[0], &mut budget.meter()).unwrap();
    assert!(terms.post_order(&[rewritten]).into_iter().all(|term| terms.name(term) != Some("a")));
    for model in models(&terms, &reads) {
        let mut evaluator = Evaluator::new(&terms, &model);
        assert_eq!(evaluator.holds(reads[0]), evaluator.holds(rewritten));
    }
}
