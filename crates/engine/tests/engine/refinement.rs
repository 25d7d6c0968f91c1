//! Wide operators, which `auto` leaves without circuits at first.

use backsolve_engine::{Answer, Flatten, Options, Solver};
use backsolve_term::{Bits, Op, Sort, Term};

use crate::generator::seeds;

fn words<const N: usize>(solver: &mut Solver, width: u32) -> [Term; N] {
    [(); N].map(|()| solver.terms_mut().variable("x", Sort::BitVec(width)))
}

fn assert(solver: &mut Solver, op: Op, x: Term, y: Term) {
    let formula = solver.terms_mut().make(op, &[x, y]);
    solver.assert(formula).unwrap();
}

/// Equation 21 of Märkl's "SMT - Bit Vectors".
#[test]
fn contradictory_comparisons_need_no_multiplier() {
    for (width, flatten) in
        [(64, Flatten::Incremental), (2048, Flatten::Incremental), (64, Flatten::Auto)]
    {
        let mut solver = Solver::new(Options { flatten, simplify: false, ..Options::default() });
        let [a, b, c, x, y] = words(&mut solver, width);
        for factors in [[a, b], [b, a]] {
            let product = solver.terms_mut().make(Op::BvMul, &factors);
            assert(&mut solver, Op::Eq, product, c);
        }
        assert(&mut solver, Op::BvUlt, x, y);
        assert(&mut solver, Op::BvUlt, y, x);
        assert_eq!(solver.check(&[]).unwrap(), Answer::Unsat);
        assert!(solver.statistics().conflicts < 10);
        assert_eq!(solver.statistics().multipliers, 0);
    }
}

#[test]
fn equal_arguments_give_equal_products_without_a_multiplier() {
    let mut solver = Solver::new(Options { simplify: false, ..Options::default() });
    let [a, b, c] = words(&mut solver, 64);
    let [left, right] =
        [[a, b], [c, a]].map(|factors| solver.terms_mut().make(Op::BvMul, &factors));
    assert(&mut solver, Op::BvUle, b, c);
    assert(&mut solver, Op::BvUle, c, b);
    assert(&mut solver, Op::Distinct, left, right);
    assert_eq!(solver.check(&[]).unwrap(), Answer::Unsat);
    assert_eq!(solver.statistics().multipliers, 0);
}

/// With its operands pinned, a wrong lemma would make the operator's true result impossible.
#[test]
fn lemmas_never_exclude_the_true_result() {
    for seed in seeds(150) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut solver = Solver::new(Options { simplify: false, ..Options::default() });
        let [x, y, result] = words(&mut solver, 40);
        let mut special = || {
            let magnitude = [0, 1, 1 << random.u32(..40), random.u64(..9), random.u64(..)];
            let magnitude = Bits::new(40, random.choice(magnitude).unwrap());
            if random.u8(..3) == 0 { -&magnitude } else { magnitude }
        };
        for variable in [x, y] {
            let value = solver.terms_mut().constant(special());
            assert(&mut solver, Op::Eq, variable, value);
        }
        let op = [Op::BvMul, Op::BvUdiv, Op::BvUrem][seed as usize % 3];
        let term = solver.terms_mut().make(op, &[x, if seed % 7 == 0 { x } else { y }]);
        assert(&mut solver, Op::Eq, result, term);
        assert_eq!(solver.check(&[]).unwrap(), Answer::Sat, "seed {seed}");
    }
}
