//! Lowered terms mean what the originals do.

use backsolve_float::Lowering;
use backsolve_term::{Bits, Evaluator, FloatFormat, FloatOp, Model, Op, Sort, Term, Terms, Value};
use fastrand::Rng;

use crate::common::{format, members, operators, random_value};

/// One term with its lowered form, and the words that stand for its variables.
struct Case {
    terms: Terms,
    lowering: Lowering,
    term: Term,
    lowered: Term,
    inputs: Vec<Term>,
}

impl Case {
    fn new(mut terms: Terms, op: FloatOp, operands: &[Term]) -> Case {
        let term = terms.apply(Op::Float(op), operands).unwrap();
        let mut lowering = Lowering::default();
        let lowered = lowering.lower(&mut terms, term).unwrap();
        let mut input = |&operand: &Term| {
            let word = lowering.lower(&mut terms, operand).unwrap();
            let is_variable = |&term: &Term| terms.op(term) == Op::Var;
            terms.post_order(&[word]).into_iter().find(is_variable).unwrap_or(word)
        };
        let inputs = operands.iter().map(&mut input).collect();
        Case { terms, lowering, term, lowered, inputs }
    }

    fn on_variables(op: FloatOp, sorts: &[Sort]) -> Case {
        let mut terms = Terms::default();
        let operands: Vec<Term> = sorts.iter().map(|&sort| terms.variable("x", sort)).collect();
        Case::new(terms, op, &operands)
    }

    fn check(&self, values: &[Value], rng: &mut Rng) {
        let mut model = Model::default();
        for (&input, value) in self.inputs.iter().zip(values) {
            model.assign(input, any_pattern(value, rng));
        }
        self.choose_open_results(&mut model, rng);
        self.lowering.lift_model(&self.terms, &mut model);
        let mut evaluator = Evaluator::new(&self.terms, &model);
        let expected = match evaluator.value(self.term) {
            Value::Float(float) => float.bits().clone().into(),
            other => other.clone(),
        };
        let op = self.terms.op(self.term);
        assert_eq!(*evaluator.value(self.lowered), expected, "{op:?} of {values:?}");
    }

    fn choose_open_results(&self, model: &mut Model, rng: &mut Rng) {
        if !self
            .terms
            .operands(self.term)
            .iter()
            .any(|&operand| !self.terms.operands(operand).is_empty())
        {
            return;
        }
        for call in self.terms.post_order(&[self.lowered]) {
            if self.terms.name(call) == Some("choice") {
                model.assign(call, random_value(rng, self.terms.sort(call)));
            }
            if let Op::Apply(function) = self.terms.op(call) {
                let mut evaluator = Evaluator::new(&self.terms, model);
                let arguments =
                    self.terms.operands(call).iter().map(|&term| evaluator.value(term).clone());
                let arguments = arguments.collect();
                model.define(function, arguments, random_value(rng, self.terms.sort(call)));
            }
        }
    }
}

/// One of the patterns that mean this value.
fn any_pattern(value: &Value, rng: &mut Rng) -> Value {
    match value {
        Value::Float(nan) if nan.is_nan() => {
            (nan.bits() | &Bits::new(nan.format().width(), rng.u64(..))).into()
        }
        Value::Float(float) => float.bits().clone().into(),
        Value::RoundingMode(mode) if *mode as u8 == 4 => Bits::new(3, rng.u8(4..8)).into(),
        Value::RoundingMode(mode) => Bits::new(3, *mode as u8).into(),
        other => other.clone(),
    }
}

fn combinations(sorts: &[Sort]) -> Vec<Vec<Value>> {
    sorts.iter().fold(vec![vec![]], |prefixes, &sort| {
        let values = members(sort);
        let extend = |prefix: &Vec<Value>, value: &Value| {
            [&prefix[..], std::slice::from_ref(value)].concat()
        };
        prefixes
            .iter()
            .flat_map(|prefix| values.iter().map(move |value| extend(prefix, value)))
            .collect()
    })
}

#[test]
fn circuits_agree_with_the_evaluator_on_all_inputs_in_tiny_formats() {
    let mut rng = Rng::with_seed(1);
    for format in [format(2, 2), format(2, 3), format(3, 2), format(3, 3)] {
        for (op, sorts) in operators(format) {
            if op != FloatOp::Fma || format.width() == 4 {
                let case = Case::on_variables(op, &sorts);
                combinations(&sorts).iter().for_each(|values| case.check(values, &mut rng));
            }
        }
    }
}

fn larger_formats() -> [FloatFormat; 8] {
    [(3, 3), (2, 9), (4, 4), (7, 2), (5, 11), (8, 24), (11, 53), (60, 6)].map(|(e, s)| format(e, s))
}

#[test]
fn circuits_agree_with_the_evaluator_on_samples_in_larger_formats() {
    let mut rng = Rng::with_seed(2);
    for (op, sorts) in larger_formats().into_iter().flat_map(operators) {
        let case = Case::on_variables(op, &sorts);
        for _ in 0..if sorts.len() > 2 { 500 } else { 60 } {
            let values: Vec<Value> =
                sorts.iter().map(|&sort| random_value(&mut rng, sort)).collect();
            case.check(&values, &mut rng);
        }
    }
}

#[test]
fn constant_and_repeated_operands_keep_their_meaning() {
    let mut rng = Rng::with_seed(3);
    let formats = [format(2, 2), format(3, 3), format(3, 4), FloatFormat::SINGLE];
    for (op, sorts) in formats.into_iter().flat_map(operators) {
        for _ in 0..if sorts.len() > 2 { 120 } else { 12 } {
            let mut terms = Terms::default();
            let mut operands: Vec<Term> = Vec::new();
            for &sort in &sorts {
                operands.push(match operands.last() {
                    Some(&last) if terms.sort(last) == sort && rng.u8(..5) == 0 => last,
                    _ if rng.bool() => terms.constant(random_value(&mut rng, sort)),
                    _ => terms.variable("x", sort),
                });
            }
            let case = Case::new(terms, op, &operands);
            for _ in 0..10 {
                let values: Vec<Value> =
                    sorts.iter().map(|&sort| random_value(&mut rng, sort)).collect();
                case.check(&values, &mut rng);
            }
        }
    }
}

#[test]
fn scaling_by_each_constant_agrees_on_all_inputs() {
    let mut rng = Rng::with_seed(10);
    for float in [format(2, 4), format(4, 3)].map(Sort::Float) {
        let powers =
            members(float).into_iter().filter(|value| value.as_float().fraction().is_zero());
        for (factor, op) in
            powers.flat_map(|one| [(one.clone(), FloatOp::Mul), (one, FloatOp::Div)])
        {
            let mut terms = Terms::default();
            let [mode, x] = [Sort::RoundingMode, float].map(|sort| terms.variable("x", sort));
            let operands = [mode, x, terms.constant(factor)];
            let case = Case::new(terms, op, &operands);
            combinations(&[Sort::RoundingMode, float])
                .iter()
                .for_each(|values| case.check(values, &mut rng));
        }
    }
}

#[test]
fn terms_without_floats_come_back_unchanged() {
    let mut terms = Terms::default();
    let x = terms.variable("x", Sort::BitVec(8));
    let sum = terms.make(Op::BvAdd, &[x, x]);
    let count = terms.count();
    assert_eq!(Lowering::default().lower(&mut terms, sum), Ok(sum));
    assert_eq!(terms.count(), count);
}
