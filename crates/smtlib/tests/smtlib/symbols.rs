use crate::{assert_replies, assert_valid, run};

const WORDS: &str = "(declare-const x (_ BitVec 5)) (declare-const y (_ BitVec 5))";

#[test]
fn let_binds_in_parallel_and_shadows() {
    assert_valid(WORDS, "(= (let ((x y) (y x)) (bvsub x (let ((x y)) x))) (bvsub y x))");
    assert_valid(WORDS, "(let ((bvadd x)) (= (bvadd bvadd y) (bvadd y x)))");
}

#[test]
fn definitions_do_not_capture_each_others_parameters() {
    let definitions = format!(
        "{WORDS} (define-sort W () (_ BitVec 5))
         (define-fun sub ((x W) (y W)) W (bvsub x y))
         (define-fun flipped ((a W) (b W)) W (sub b a))
         (define-fun from-x ((y W)) W (flipped y x))"
    );
    assert_valid(&definitions, "(= (from-x (flipped x y)) (bvsub x (bvsub y x)))");
}

#[test]
fn names_may_be_overloaded_or_hide_built_in_ones() {
    assert_replies(
        "(declare-sort Int 0) (declare-sort List 1) (declare-const select (List Int))
         (define-fun f ((p Bool)) Bool (not p)) (define-fun f ((r Real)) Bool (> r -1.5))
         (assert (and (f false) (f 0) (and (= select select)))) (check-sat)",
        &["sat"],
    );
}

#[test]
fn a_name_outlives_the_let_around_it() {
    assert_replies(
        "(declare-const p Bool) (assert (let ((q (not p))) (and (! q :weight 1 :named n) n)))
         (check-sat) (get-value (n p))",
        &["sat", "((n true) (p false))"],
    );
    let script = "(define-fun f ((p Bool)) Bool (! (not p) :named n))";
    assert!(run(script).contains("cannot hold a bound variable"));
}

#[test]
fn what_z3_writes_means_what_it_does_there() {
    let product = "(bvmul ((_ sign_extend 5) x) ((_ sign_extend 5) y))";
    for formula in [
        "(= (bvudiv_i x y) (bvudiv x y))",
        "(= (bvsmod_i x y) (bvsmod x y))",
        "(= (bvsdiv0 x) (bvsdiv x #b00000))",
        "(= (ext_rotate_left x #b00111) ((_ rotate_left 2) x))",
        "(= (ext_rotate_right x #b01010) x)",
        "(= (ext_rotate_right (ext_rotate_left x y) y) x)",
        "(= ((_ rotate_right 10000000001) x) ((_ rotate_left 4) x))",
        "(= (bvumul_noovfl x y) (bvult (bvmul (concat #b00000 x) (concat #b00000 y)) (_ bv32 10)))",
        &format!("(= (bvsmul_noovfl x y) (bvsle {product} (_ bv15 10)))"),
        &format!("(= (bvsmul_noudfl x y) (bvsge {product} (bvneg (_ bv16 10))))"),
        "(= (bvredor x) (ite (= x #b00000) #b0 #b1))",
        "(= (bvredand x) (ite (= x #b11111) #b1 #b0))",
        "(= (mkbv ((_ bit2bool 1) x) ((_ bit2bool 2) x)) ((_ extract 2 1) x))",
        "(= (fp.to_ieee_bv ((_ to_fp 8 24) RNE 1.0)) #x3f800000)",
        "(= (abs (- 2)) (to_real 2))",
    ] {
        assert_valid(WORDS, formula);
    }
}
