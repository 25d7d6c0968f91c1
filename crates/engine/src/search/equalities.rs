//! Equalities between arrays, and the tables of a model. A false equality gets an index at which
//! the arrays differ. A true one is checked on the finished model, and instantiated at each index
//! where it fails.

use std::collections::{BTreeMap, BTreeSet};

use backsolve_term::{Array, Bits, Evaluator, Model, Op, Sort, Term, Terms, Value};

use super::candidate::{Base, Cell, Source};
use super::inspection::Inspection;

/// The lemmas about one equality.
#[derive(Debug, Default)]
pub(super) struct Instances {
    /// Unless it holds, the arrays differ at a fresh index.
    witness: Option<Term>,
    /// If it holds, they agree at one index.
    agreements: Vec<Term>,
}

impl Inspection<'_, '_> {
    fn sides(&self, equality: Term) -> [Term; 2] {
        self.job.terms.matching(equality, Op::Eq).expect("an equality")
    }

    fn index_sort(&self, array: Term) -> Sort {
        let Sort::Array(sort) = self.job.terms.sort(array) else { unreachable!("an array") };
        self.job.terms.array_parts(sort).0
    }

    fn agreement(&mut self, equality: Term, index: Term) -> Term {
        let sides = self.sides(equality);
        let builder = &mut self.job.builder();
        let [a, b] = sides.map(|array| builder.build(Op::Select, &[array, index]));
        builder.equal(a, b)
    }

    pub fn check_array_equality(&mut self, equality: Term) {
        let instances = self.history.equalities.get_or_insert_with(equality, Instances::default);
        let (witness, agreements) = (instances.witness, instances.agreements.clone());
        if self.candidate.holds(self.job.terms, equality) {
            agreements.into_iter().for_each(|lemma| self.demand(lemma));
            self.sides(equality).into_iter().for_each(|array| self.rely_on(array));
            self.equalities.push(equality);
            return;
        }
        let witness = witness.unwrap_or_else(|| {
            let sort = self.index_sort(self.sides(equality)[0]);
            let index = self.job.terms.variable("@witness", sort);
            let agreement = self.agreement(equality, index);
            self.job.builder().build(Op::Implies, &[agreement, equality])
        });
        self.history.equalities[equality].witness = Some(witness);
        self.demand(witness);
    }

    /// The model of a candidate whose reads are consistent; none if an equality fails in it.
    pub fn model_with_tables(&mut self) -> Option<Model> {
        let defaults = self.defaults();
        let terms = &*self.job.terms;
        let cells = std::mem::take(&mut self.candidate.cells);
        let elements = cells
            .iter()
            .map(|(cell, &read)| (cell.clone(), self.candidate.value(terms, read).clone()));
        let mut entries: Vec<(Cell, Value)> = defaults.into_iter().chain(elements).collect();

        let mut model = self.candidate.clauses.model(terms);
        for variable in self.candidate.free_variables.clone() {
            model.assign(variable, self.candidate.value(terms, variable).clone());
        }
        // Arrays before the functions that may take them, and defaults before their exceptions.
        entries.sort_by_key(|((base, address), _)| (*base, address.len()));
        for (cell, value) in entries {
            self.write_cell(&mut model, cell, value);
        }

        let mut evaluator = Evaluator::new(terms, &model);
        let mut failures = Vec::new();
        for &equality in &self.equalities {
            let [a, b] = self.sides(equality).map(|side| evaluator.value(side).clone());
            if a != b {
                failures.push((equality, differences(a.as_array(), b.as_array())));
            }
        }
        if failures.is_empty() {
            return Some(model);
        }
        self.instantiate(failures, cells.into_values());
        None
    }

    /// What arrays must hold at the indices that nothing names, for true equalities to hold there.
    fn defaults(&mut self) -> BTreeMap<Cell, Value> {
        let mut links = Vec::new();
        for equality in self.equalities.clone() {
            let sort = self.index_sort(self.sides(equality)[0]);
            let ends = self.sides(equality).map(|side| {
                match self.candidate.trace(self.job.terms, side, &mut Vec::new()) {
                    Source::Cell(base, address) => Ok(self.candidate.cell(base, &address)),
                    Source::Element(element) => Err(self.constant_array(sort, element)),
                }
            });
            links.push(ends);
        }
        let mut defaults = BTreeMap::new();
        loop {
            let known = defaults.len();
            for [a, b] in &links {
                for (from, to) in [(a, b), (b, a)] {
                    let value = match from {
                        Ok(cell) => defaults.get(cell).cloned(),
                        Err(value) => value.clone(),
                    };
                    if let (Some(value), Ok(cell)) = (value, to) {
                        defaults.entry(cell.clone()).or_insert(value);
                    }
                }
            }
            if defaults.len() == known {
                return defaults;
            }
        }
    }

    /// The array that holds `element` everywhere, unless that is an array with exceptions.
    fn constant_array(&mut self, index_sort: Sort, element: Term) -> Option<Value> {
        let terms = &*self.job.terms;
        let value = match terms.op(element) {
            Op::ConstArray(_) => {
                self.constant_array(self.index_sort(element), terms.operands(element)[0])?
            }
            _ if terms.sort(element).is_array() => return None,
            _ => self.candidate.value(terms, element).clone(),
        };
        Some(Array::constant(index_sort, value).into())
    }

    fn write_cell(&self, model: &mut Model, (base, mut address): Cell, value: Value) {
        let terms = &*self.job.terms;
        match base {
            Base::Array(variable) => {
                let whole =
                    overwritten(terms, model.get(variable), terms.sort(variable), &address, value);
                model.assign(variable, whole);
            }
            Base::Function(function) => {
                let declaration = terms.declaration(function);
                let indices = address.split_off(declaration.parameters.len());
                // An array stands in an address by its handle.
                for argument in self.calls_on_arrays.iter().flat_map(|&call| terms.operands(call)) {
                    let handle = Value::Element(argument.index() as u32);
                    for part in address.iter_mut().filter(|part| **part == handle) {
                        *part = Evaluator::new(terms, model).value(*argument).clone();
                    }
                }
                if !address.iter().any(|part| matches!(part, Value::Element(_))) {
                    let old = model.function(function).and_then(|results| results.get(&address));
                    let whole = overwritten(terms, old, declaration.result, &indices, value);
                    model.define(function, address, whole);
                }
            }
        }
    }

    /// Demands each equality at the indices where it failed, by a term with that value if there
    /// is one: such a lemma also holds when the value changes.
    fn instantiate(
        &mut self,
        failures: Vec<(Term, Vec<Value>)>,
        reads: impl Iterator<Item = Term>,
    ) {
        let terms = &*self.job.terms;
        let mut stack: Vec<Term> =
            reads.chain(failures.iter().flat_map(|f| self.sides(f.0))).collect();
        let mut seen = BTreeSet::new();
        let mut names = BTreeMap::new();
        while let Some(term) = stack.pop() {
            let operands = terms.operands(term);
            if matches!(terms.op(term), Op::Select | Op::Store) {
                let value = self.candidate.value(terms, operands[1]).clone();
                let name = names.entry(value).or_insert(operands[1]);
                *name = operands[1].min(*name);
            }
            stack.extend(operands.iter().filter(|&&t| terms.sort(t).is_array() && seen.insert(t)));
        }
        for (equality, indices) in failures {
            let mut is_new = false;
            for by_name in [true, false] {
                for value in indices.iter().filter(|_| by_name || !is_new).collect::<Vec<_>>() {
                    let name = names.get(value).copied().filter(|_| by_name);
                    let index = name.unwrap_or_else(|| self.job.terms.constant(value.clone()));
                    let agreement = self.agreement(equality, index);
                    let lemma = self.job.builder().build(Op::Implies, &[equality, agreement]);
                    let agreements = &mut self.history.equalities[equality].agreements;
                    if !agreements.contains(&lemma) {
                        agreements.push(lemma);
                        self.refinement.lemmas.push(lemma);
                        is_new = true;
                    }
                }
            }
        }
    }
}

/// `old`, or its sort's default, with `value` at the end of `indices`.
fn overwritten(
    terms: &Terms,
    old: Option<&Value>,
    sort: Sort,
    indices: &[Value],
    value: Value,
) -> Value {
    let (Sort::Array(array_sort), [index, deeper @ ..]) = (sort, indices) else { return value };
    let mut array =
        old.cloned().unwrap_or_else(|| Value::default_of(terms, sort)).as_array().clone();
    let element_sort = terms.array_parts(array_sort).1;
    let element = overwritten(terms, Some(array.select(index)), element_sort, deeper, value);
    array.store(index.clone(), element);
    array.into()
}

/// Indices at which two unequal arrays differ: all that either names, else one that neither does.
fn differences(a: &Array, b: &Array) -> Vec<Value> {
    let named: BTreeSet<&Value> = a.entries().chain(b.entries()).map(|(index, _)| index).collect();
    let differing = named.iter().filter(|&&index| a.select(index) != b.select(index));
    let differing: Vec<Value> = differing.map(|&index| index.clone()).collect();
    if !differing.is_empty() {
        return differing;
    }
    let nth = |number: usize| match a.index_sort() {
        Sort::BitVec(width) => Value::from(Bits::new(width, number)),
        _ => Value::from(number > 0),
    };
    (0..=named.len()).map(nth).find(|index| !named.contains(index)).into_iter().collect()
}
