//! Each rule and pass fires, and agrees with the evaluator on all inputs at small widths.

mod passes;
mod rules;

use backsolve_smtlib::ProblemReader;
use backsolve_term::{Array, Bits, Model, Op, Sort, Term, Terms, Value};

const DECLARATIONS: &str = "
    (declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
    (declare-const b (_ BitVec 1)) (declare-const c (_ BitVec 1))
    (declare-const u (_ BitVec 2)) (declare-const v (_ BitVec 2))
    (declare-const x (_ BitVec 4)) (declare-const y (_ BitVec 4)) (declare-const z (_ BitVec 4))
    (define-sort A () (Array (_ BitVec 4) (_ BitVec 2))) (declare-const a A)";

/// Reads assertions over the variables above.
fn read(terms: &mut Terms, assertions: &str) -> Vec<Term> {
    let script = format!("{DECLARATIONS} {assertions}");
    let problem = ProblemReader::default().read(terms, script.as_bytes());
    problem.unwrap_or_else(|error| panic!("{assertions}: {error}")).assertions
}

/// Every assignment to the words and Booleans below `roots`, with a few different arrays.
fn models(terms: &Terms, roots: &[Term]) -> Vec<Model> {
    let mut models = vec![Model::default()];
    for variable in terms.post_order(roots).into_iter().filter(|&t| terms.op(t) == Op::Var) {
        let values: Vec<Value> = match terms.sort(variable) {
            Sort::Bool => vec![false.into(), true.into()],
            Sort::BitVec(width) => (0..1u32 << width).map(|n| Bits::new(width, n).into()).collect(),
            _ => (0..4).map(scrambled_array).collect(),
        };
        let assigned = |model: &Model, value: &Value| {
            let mut model = model.clone();
            model.assign(variable, value.clone());
            model
        };
        models = models.iter().flat_map(|m| values.iter().map(|v| assigned(m, v))).collect();
    }
    models
}

fn scrambled_array(seed: u32) -> Value {
    let mut array = Array::constant(Sort::BitVec(4), Bits::zero(2).into());
    for index in 0..16u32 {
        array.store(Bits::new(4, index).into(), Bits::new(2, index * index / 3 + seed).into());
    }
    array.into()
}
