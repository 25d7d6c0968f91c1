//! Copying terms: between arenas, with variables replaced, and to leave garbage behind.

use std::collections::BTreeMap;

use crate::{DeclaredSort, Function, Op, Operands, Sort, Term, TermMap, Terms};

/// Copies terms from one arena to another, each only once. Always use it on the same two.
#[derive(Clone, Debug, Default)]
pub struct Importer {
    terms: TermMap<Term>,
    sorts: BTreeMap<DeclaredSort, Sort>,
    functions: BTreeMap<Function, Function>,
}

impl Importer {
    /// The copy of `root` in `to`.
    pub fn import(&mut self, from: &Terms, to: &mut Terms, root: Term) -> Term {
        for term in from.post_order_until(&[root], |term| self.terms.contains(term)) {
            let op = match from.op(term) {
                Op::Apply(function) => Op::Apply(self.function(from, to, function)),
                Op::Construct(functor) => Op::Construct(to.functor(from.label(functor).clone())),
                Op::ConstArray(_) => match self.sort(from, to, from.sort(term)) {
                    Sort::Array(array) => Op::ConstArray(array),
                    _ => unreachable!("the copy of an array sort is one"),
                },
                op => op,
            };
            let sort = self.sort(from, to, from.sort(term));
            let copy = to.copy(from, term, op, sort, &self.terms);
            self.terms.insert(term, copy);
        }
        self.terms[root]
    }

    /// Each term that was copied, with its copy.
    pub fn copies(&self) -> &TermMap<Term> {
        &self.terms
    }

    /// Each function that was copied, with its copy.
    pub fn functions(&self) -> &BTreeMap<Function, Function> {
        &self.functions
    }

    /// Follows the destination through [`Terms::compact`]: `moved` gives each copy's new handle.
    pub fn relocate_copies(&mut self, moved: &TermMap<Term>) {
        let kept = self.terms.iter().filter_map(|(term, &copy)| Some((term, *moved.get(copy)?)));
        self.terms = kept.collect();
    }

    fn sort(&mut self, from: &Terms, to: &mut Terms, sort: Sort) -> Sort {
        match sort {
            Sort::Declared(declared) => *self
                .sorts
                .entry(declared)
                .or_insert_with(|| to.declare_sort(from.sort_name(declared))),
            Sort::Array(array) => {
                let (index, element) = from.array_parts(array);
                let (index, element) = (self.sort(from, to, index), self.sort(from, to, element));
                to.array_sort(index, element).expect("the copy of a valid sort is valid")
            }
            plain => plain,
        }
    }

    fn function(&mut self, from: &Terms, to: &mut Terms, function: Function) -> Function {
        if let Some(&copy) = self.functions.get(&function) {
            return copy;
        }
        let declaration = from.declaration(function);
        let parameters: Vec<Sort> =
            declaration.parameters.iter().map(|&sort| self.sort(from, to, sort)).collect();
        let result = self.sort(from, to, declaration.result);
        let copy = if from.is_shared(function) {
            to.shared_function(&declaration.name, &parameters, result)
        } else {
            to.declare_function(&declaration.name, &parameters, result)
        };
        self.functions.insert(function, copy);
        copy
    }
}

impl Terms {
    fn copy(&mut self, from: &Terms, term: Term, op: Op, sort: Sort, done: &TermMap<Term>) -> Term {
        if let Some(value) = from.value(term) {
            self.constant(value.clone())
        } else if let Some(name) = from.name(term) {
            self.variable(name, sort)
        } else {
            let operands: Operands = from.operands(term).iter().map(|&old| done[old]).collect();
            self.make(op, &operands)
        }
    }

    /// Frees every term that `roots` do not reach, and returns the new handle of each survivor.
    /// All older handles are void. Sorts, functions and functors stay as they are.
    pub fn compact(&mut self, roots: &[Term]) -> TermMap<Term> {
        let mut old = std::mem::take(self);
        self.signature = std::mem::take(&mut old.signature);
        let mut live = old.post_order(roots);
        live.sort_unstable();
        let mut moved = TermMap::default();
        for term in live {
            let copy = self.copy(&old, term, old.op(term), old.sort(term), &moved);
            moved.insert(term, copy);
        }
        moved
    }

    /// `root` with the keys of `replacements` replaced by terms of the same sort. The map also
    /// gains every subterm's result, so that it can serve the next call.
    pub fn substitute(&mut self, root: Term, replacements: &mut TermMap<Term>) -> Term {
        for term in self.post_order_until(&[root], |term| replacements.contains(term)) {
            let operands: Operands =
                self.operands(term).iter().map(|&old| replacements[old]).collect();
            let unchanged = *operands == *self.operands(term);
            let result = if unchanged { term } else { self.make(self.op(term), &operands) };
            replacements.insert(term, result);
        }
        replacements[root]
    }
}
