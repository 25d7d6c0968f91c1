//! Declared sorts as words, for problems in which they meet words or arrays.

use std::collections::BTreeMap;

use backsolve_term::{Array, Function, Model, Op, Operands, Sort, Term, TermMap, Terms, Value};

#[derive(Clone, Debug)]
pub(super) struct Members {
    width: u32,
    lowered: TermMap<Term>,
    variables: Vec<(Term, Term)>,
    functions: BTreeMap<Function, Function>,
}

impl Members {
    pub fn new(width: u32) -> Members {
        let (lowered, variables, functions) = Default::default();
        Members { width, lowered, variables, functions }
    }

    pub fn lower(&mut self, terms: &mut Terms, root: Term) -> Term {
        for term in terms.post_order_until(&[root], |term| self.lowered.contains(term)) {
            let operands: Operands =
                terms.operands(term).iter().map(|&t| self.lowered[t]).collect();
            let sort = self.sort(terms, terms.sort(term));
            let lowered = match (terms.op(term), sort) {
                _ if sort == terms.sort(term) && *operands == *terms.operands(term) => term,
                (Op::Var, _) => {
                    let variable = terms.variable("@member", sort);
                    self.variables.push((term, variable));
                    variable
                }
                (Op::Apply(function), _) => {
                    let function = self.function(terms, function);
                    terms.make(Op::Apply(function), &operands)
                }
                (Op::ConstArray(_), Sort::Array(array)) => {
                    terms.make(Op::ConstArray(array), &operands)
                }
                (op, _) => terms.make(op, &operands),
            };
            self.lowered.insert(term, lowered);
        }
        self.lowered[root]
    }

    fn sort(&self, terms: &mut Terms, sort: Sort) -> Sort {
        match sort {
            Sort::Declared(_) => Sort::BitVec(self.width),
            Sort::Array(array) => {
                let (index, element) = terms.array_parts(array);
                let (index, element) = (self.sort(terms, index), self.sort(terms, element));
                terms.array_sort(index, element).expect("the same shape as a valid sort")
            }
            other => other,
        }
    }

    fn function(&mut self, terms: &mut Terms, function: Function) -> Function {
        let old = terms.declaration(function).clone();
        let parameters: Vec<Sort> = old.parameters.iter().map(|&s| self.sort(terms, s)).collect();
        let result = self.sort(terms, old.result);
        if result == old.result && *parameters == *old.parameters {
            return function;
        }
        let declare = || terms.declare_function(&old.name, &parameters, result);
        *self.functions.entry(function).or_insert_with(declare)
    }

    pub fn lift_model(&self, terms: &Terms, model: &mut Model) {
        for &(original, lowered) in &self.variables {
            let sort = terms.sort(original);
            let value = model.get(lowered).map(|value| lift(terms, sort, value));
            model.assign(original, value.unwrap_or_else(|| Value::default_of(terms, sort)));
        }
        for (&original, &lowered) in &self.functions {
            let declaration = terms.declaration(original);
            let results =
                model.function(lowered).into_iter().flatten().map(|(arguments, result)| {
                    let sorted = declaration.parameters.iter().zip(arguments);
                    let arguments = sorted.map(|(&sort, value)| lift(terms, sort, value)).collect();
                    (arguments, lift(terms, declaration.result, result))
                });
            model.set_function(original, results.collect());
        }
    }
}

fn lift(terms: &Terms, sort: Sort, value: &Value) -> Value {
    match sort {
        Sort::Declared(_) => {
            Value::Element(value.as_bits().to_u64().expect("a narrow word") as u32)
        }
        Sort::Array(array) => {
            let (index_sort, element_sort) = terms.array_parts(array);
            let lowered = value.as_array();
            let mut lifted =
                Array::constant(index_sort, lift(terms, element_sort, lowered.default()));
            for (index, element) in lowered.entries() {
                lifted.store(lift(terms, index_sort, index), lift(terms, element_sort, element));
            }
            lifted.into()
        }
        _ => value.clone(),
    }
}
