//! The lemmas about deferred operators hold for their true results.

use backsolve_float::Abstraction;
use backsolve_term::{Evaluator, FloatOp, Model, Op, RoundingMode, Sort, Term, Terms};
use fastrand::Rng;

use crate::common::{format, random_float};

#[test]
fn lemmas_hold_for_each_operation_and_each_pair() {
    use FloatOp::{Add, Div, Fma, Mul, Rem, Sqrt, Sub};
    let mut rng = Rng::with_seed(9);
    let formats = [format(2, 11), format(5, 11), format(5, 11), format(4, 12), format(6, 13)];
    for op in [Add, Sub, Mul, Div, Fma, Sqrt, Rem].repeat(60) {
        let (mut terms, mut abstraction) = (Terms::default(), Abstraction::exact());
        let mut variables = Vec::new();
        for _ in 0..4 {
            let format = rng.choice(formats).unwrap();
            let mode =
                op.takes_mode().then(|| terms.constant(rng.choice(RoundingMode::ALL).unwrap()));
            let mut operands: Vec<Term> = mode.into_iter().collect();
            while operands.len() < op.written_arity() {
                operands.push(terms.variable("x", Sort::Float(format)));
                variables.push((operands[operands.len() - 1], format));
            }
            let exact = terms.make(Op::Float(op), &operands);
            abstraction.weaken(&mut terms, exact);
        }
        let lemmas = abstraction.lemmas(&mut terms);
        assert!(lemmas.len() >= 4);
        for _ in 0..30 {
            // Operands that are shared, up to rounding and sign, bring the results close together.
            let shared = [(); 3].map(|()| random_float(&mut rng, format(5, 11)));
            let mut model = Model::default();
            for &(variable, format) in &variables {
                let value =
                    shared[rng.usize(..3)].convert(format, rng.choice(RoundingMode::ALL).unwrap());
                model.assign(
                    variable,
                    if rng.u8(..4) == 0 { value.negated() } else { value }.into(),
                );
            }
            let mut evaluator = Evaluator::new(&terms, &model);
            assert!(lemmas.iter().all(|&lemma| evaluator.holds(lemma)), "{op:?} of {shared:?}");
        }
    }
}
