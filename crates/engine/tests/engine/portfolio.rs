use backsolve_engine::{Answer, METHODS, Options, Solver};
use backsolve_term::{Bits, Op, Sort};

/// Factoring is hard enough for rivals to start, and whoever wins must be right.
#[test]
fn threads_agree_on_factors_and_on_primes() {
    for (number, expected) in [(16_381u64 * 16_369, Answer::Sat), (268_435_399, Answer::Unsat)] {
        let disabled_methods = METHODS.map(String::from).into();
        let mut solver =
            Solver::new(Options { threads: 4, disabled_methods, ..Options::default() });
        let terms = solver.terms_mut();
        let factors = ["x", "y"].map(|name| {
            let factor = terms.variable(name, Sort::BitVec(15));
            terms.make(Op::ZeroExtend(15), &[factor])
        });
        let sides = [terms.make(Op::BvMul, &factors), terms.constant(Bits::new(30, number))];
        let formula = terms.make(Op::Eq, &sides);
        solver.assert(formula).unwrap();
        assert_eq!(solver.check(&[]).unwrap(), expected);
    }
}
