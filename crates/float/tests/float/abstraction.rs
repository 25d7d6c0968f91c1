//! The lemmas about deferred operators hold for their true results.

use backsolve_float::Abstraction;
use backsolve_term::{Evaluator, FloatOp, Model, Op, Term, Terms, Value};
use fastrand::Rng;

use crate::common::{format, operators, random_value};

#[test]
fn true_results_satisfy_the_lemmas_and_need_no_refinement() {
    use FloatOp::{Div, Fma, Mul, Rem, Sqrt};
    let mut rng = Rng::with_seed(9);
    let all = [format(2, 11), format(5, 11)].into_iter().flat_map(operators);
    for (op, sorts) in all.filter(|(op, _)| [Mul, Div, Fma, Sqrt, Rem].contains(op)) {
        let mut terms = Terms::default();
        let variables: Vec<Term> = sorts.iter().map(|&sort| terms.variable("x", sort)).collect();
        let exact = terms.make(Op::Float(op), &variables);
        let mut abstraction = Abstraction::default();
        let call = abstraction.weaken(&mut terms, exact);
        let Op::Apply(function) = terms.op(call) else { panic!("{op:?} was not deferred") };
        let lemmas = abstraction.take_lemmas();
        for _ in 0..3000 {
            let values: Vec<Value> =
                sorts.iter().map(|&sort| random_value(&mut rng, sort)).collect();
            let mut model = Model::default();
            variables.iter().zip(&values).for_each(|(&x, value)| model.assign(x, value.clone()));
            let result = Evaluator::new(&terms, &model).value(exact).clone();
            model.define(function, values.clone(), result);
            let mut evaluator = Evaluator::new(&terms, &model);
            assert!(lemmas.iter().all(|&lemma| evaluator.holds(lemma)), "{op:?} of {values:?}");
            assert_eq!(abstraction.refine(&mut terms, &model), []);
        }
    }
}
