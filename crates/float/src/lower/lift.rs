//! From a model of the lowered terms back to one of the originals.

use backsolve_term::{Array, Float, Model, Op, RoundingMode, Sort, Terms, Value};

use super::Lowering;

impl Lowering {
    /// Gives the original variables and functions the values of those that stand for them.
    pub fn lift_model(&self, terms: &Terms, model: &mut Model) {
        for &(original, lowered) in &self.variables {
            let sort = terms.sort(original);
            let value = model.get(lowered).map(|value| lift(terms, sort, value));
            model.assign(original, value.unwrap_or_else(|| Value::default_of(terms, sort)));
        }
        for &(call, choice) in &self.choices {
            let Op::Apply(function) = terms.op(call) else { unreachable!("a call") };
            let arguments =
                terms.operands(call).iter().filter_map(|&one| terms.value(one).cloned());
            let result = model
                .get(choice)
                .cloned()
                .unwrap_or_else(|| Value::default_of(terms, terms.sort(call)));
            model.define(function, arguments.collect(), result);
        }
        for (&original, &lowered) in &self.functions {
            let declaration = terms.declaration(original);
            let results =
                model.function(lowered).into_iter().flatten().filter_map(|(arguments, result)| {
                    let pairs = declaration.parameters.iter().zip(arguments);
                    let arguments: Option<_> =
                        pairs.map(|(&sort, value)| lift_key(terms, sort, value)).collect();
                    Some((arguments?, lift(terms, declaration.result, result)))
                });
            model.set_function(original, results.collect());
        }
    }
}

fn lift(terms: &Terms, sort: Sort, value: &Value) -> Value {
    match sort {
        Sort::Float(format) => Float::from_bits(format, value.as_bits().clone()).into(),
        Sort::RoundingMode => {
            let mode = value.as_bits().to_u64().and_then(|at| RoundingMode::ALL.get(at as usize));
            mode.copied().unwrap_or(RoundingMode::TowardZero).into()
        }
        Sort::Array(array) => {
            let (index_sort, element_sort) = terms.array_parts(array);
            let default = lift(terms, element_sort, value.as_array().default());
            let mut lifted = Array::constant(index_sort, default);
            for (index, element) in value.as_array().entries() {
                if let Some(index) = lift_key(terms, index_sort, index) {
                    lifted.store(index, lift(terms, element_sort, element));
                }
            }
            lifted.into()
        }
        _ => value.clone(),
    }
}

/// An index or an argument, unless it is a spare pattern, at which no lowered term looks.
fn lift_key(terms: &Terms, sort: Sort, value: &Value) -> Option<Value> {
    let lifted = lift(terms, sort, value);
    let canonical = match &lifted {
        Value::Float(float) => float.bits() == value.as_bits(),
        Value::RoundingMode(mode) => value.as_bits().to_u64() == Some(*mode as u64),
        _ => true,
    };
    canonical.then_some(lifted)
}
