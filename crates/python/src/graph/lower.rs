//! From nodes to the terms of one arena.
//!
//! The low `k` bits of a sum, a product or a bitwise result need only the low `k` bits of the
//! operands. So a first pass, from the roots down, finds how many bits of each exact integer are
//! read, and a second builds just those: under a 32-bit mask, all arithmetic is 32 bits wide.

use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use backsolve_term::{Function, Label, Op, Operands, Sort, Term, TermMap, Terms};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

use super::lower_integer::{IntegerLowering, bits_needed, domain};
use super::{IntOp, Kind, Node, Signature, Type};
use crate::errors;

/// A node's term, which means something only where `defined` holds.
#[derive(Clone, Copy)]
pub struct Lowered {
    pub term: Term,
    pub defined: Term,
}

impl Lowered {
    /// For a formula: it is defined, and true.
    pub fn holds(self, terms: &mut Terms) -> Term {
        all(terms, [self.defined, self.term])
    }
}

/// A state of a [`Lowering`] to go back to.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    nodes: usize,
    variables: usize,
}

/// Lowers each node once. Always use it with the same arena.
#[derive(Default)]
pub struct Lowering {
    /// Whether one name may have two types, as in Z3.
    allows_overloading: bool,
    by_address: FxHashMap<usize, Lowered>,
    /// The nodes in `by_address`, kept alive so that their addresses stay theirs.
    nodes: Vec<Node>,
    /// The variables in use, oldest first.
    variables: Vec<(Node, Term)>,
    in_use: FxHashMap<Arc<str>, Vec<Type>>,
    /// Also those no longer in use, so that the engine knows them again.
    variable_terms: FxHashMap<Node, Term>,
    functions: Vec<(Signature, Function)>,
    sorts: FxHashMap<Arc<str>, Sort>,
    domains: Vec<Term>,
}

impl Lowering {
    pub fn new(allows_overloading: bool) -> Lowering {
        Lowering { allows_overloading, ..Lowering::default() }
    }

    pub fn variables(&self) -> &[(Node, Term)] {
        &self.variables
    }

    pub fn functions(&self) -> &[(Signature, Function)] {
        &self.functions
    }

    /// The range constraints of the variables that came into use since the last call.
    pub fn take_domains(&mut self) -> Vec<Term> {
        std::mem::take(&mut self.domains)
    }

    pub fn mark(&self) -> Mark {
        Mark { nodes: self.nodes.len(), variables: self.variables.len() }
    }

    /// Forgets the nodes and variables that came after the mark.
    pub fn restore(&mut self, mark: Mark) {
        for node in self.nodes.drain(mark.nodes.min(self.nodes.len())..) {
            self.by_address.remove(&node.address());
        }
        for (variable, _) in self.variables.drain(mark.variables..) {
            let name = variable.name().expect("a variable").clone();
            if let Entry::Occupied(mut types) = self.in_use.entry(name) {
                types.get_mut().pop();
                if types.get().is_empty() {
                    types.remove();
                }
            }
        }
        self.domains.clear();
    }

    /// Follows the arena through a compaction that kept the variables in use, and updates the marks.
    pub fn relocate(&mut self, moved: &TermMap<Term>, marks: &mut [Mark]) {
        self.by_address = FxHashMap::default();
        self.nodes = Vec::new();
        marks.iter_mut().for_each(|mark| mark.nodes = 0);
        self.variables.iter_mut().for_each(|(_, term)| *term = moved[*term]);
        self.variable_terms = self.variables.iter().cloned().collect();
    }

    /// The terms of `roots`, with every bit of each. After an error, [`restore`](Self::restore).
    pub fn lower(&mut self, terms: &mut Terms, roots: &[Node]) -> PyResult<Vec<Lowered>> {
        for (node, bits) in self.plan(terms, roots).into_iter().rev() {
            let term = self.term(terms, node, bits)?;
            let lowered = Lowered { term, defined: self.definedness(terms, node) };
            if self.by_address.insert(node.address(), lowered).is_none() {
                self.nodes.push(node.clone());
            }
        }
        Ok(roots.iter().map(|root| self.by_address[&root.address()]).collect())
    }

    /// The nodes to build, users before operands, each with how many bits of it if it is an integer.
    fn plan<'a>(&self, terms: &Terms, roots: &'a [Node]) -> Vec<(&'a Node, u32)> {
        let mut demands = Demands::default();
        roots.iter().for_each(|root| demands.raise(root, u32::MAX));
        let mut plan = Vec::new();
        while let Some((node, demand)) = demands.highest() {
            let bits = match node.ty() {
                Type::Int(range) => demand.min(range.width() as u32),
                _ => 0,
            };
            let done = self.by_address.get(&node.address());
            if done.is_some_and(|done| bits == 0 || terms.width(done.term) >= bits) {
                continue;
            }
            for (position, operand) in node.operands().iter().enumerate() {
                demands.raise(operand, bits_needed(node, position, bits));
            }
            plan.push((node, bits));
        }
        plan
    }

    fn term(&mut self, terms: &mut Terms, node: &Node, bits: u32) -> PyResult<Term> {
        let lowered = |operand: &Node| self.by_address[&operand.address()].term;
        let operands: Operands = node.operands().iter().map(lowered).collect();
        let op = match node.kind() {
            Kind::Variable(_) => return self.variable(terms, node),
            Kind::Constant(value) => return Ok(terms.constant(value.clone())),
            Kind::Number | Kind::Int(_) | Kind::Cast => {
                return Ok(IntegerLowering { terms, node, operands: &operands }.build(bits));
            }
            Kind::Guard => {
                return Ok(IntegerLowering { terms, node, operands: &operands }.guarded(bits));
            }
            Kind::Apply(op) => *op,
            Kind::Call(name) => {
                let parameters =
                    node.operands().iter().map(|operand| operand.ty().clone()).collect();
                let signature =
                    Signature { name: name.clone(), parameters, result: node.ty().clone() };
                Op::Apply(self.function(terms, signature)?)
            }
            Kind::Construct(name) => {
                let label = Label { name: name.clone(), arity: operands.len() as u32 };
                Op::Construct(terms.functor(label))
            }
            Kind::ConstArray => match self.sort(terms, node.ty())? {
                Sort::Array(array) => Op::ConstArray(array),
                _ => return Err(PyTypeError::new_err("a constant array needs an array's sort")),
            },
        };
        terms.apply(op, &operands).map_err(errors::from_sort)
    }

    /// A result needs all of its operands, unless one that is defined already settles it.
    fn definedness(&self, terms: &mut Terms, node: &Node) -> Term {
        if !node.is_partial() {
            return Term::TRUE;
        }
        let operands: Vec<_> =
            node.operands().iter().map(|x| self.by_address[&x.address()]).collect();
        let strict = all(terms, operands.iter().map(|operand| operand.defined));
        let settles_if_true: fn(usize) -> bool = match (node.kind(), &*operands) {
            (Kind::Guard, [condition, _]) => return all(terms, [strict, condition.term]),
            (Kind::Apply(Op::Ite) | Kind::Int(IntOp::Select), [condition, then, otherwise]) => {
                let chosen =
                    terms.make(Op::Ite, &[condition.term, then.defined, otherwise.defined]);
                return all(terms, [condition.defined, chosen]);
            }
            (Kind::Apply(Op::And), _) => |_| false,
            (Kind::Apply(Op::Or), _) => |_| true,
            (Kind::Apply(Op::Implies), [_, _]) => |position| position == 1,
            _ => return strict,
        };
        let mut ways = vec![strict];
        for (position, &Lowered { term, defined }) in operands.iter().enumerate() {
            let settles =
                if settles_if_true(position) { term } else { terms.make(Op::Not, &[term]) };
            ways.push(all(terms, [defined, settles]));
        }
        terms.make(Op::Or, &ways)
    }

    fn variable(&mut self, terms: &mut Terms, node: &Node) -> PyResult<Term> {
        let (name, sort) = (node.name().expect("a variable"), self.sort(terms, node.ty())?);
        let types = self.in_use.entry(name.clone()).or_default();
        if types.contains(node.ty()) {
            return Ok(self.variable_terms[node]);
        }
        if let Some(first) = types.first().filter(|_| !self.allows_overloading) {
            return Err(PyTypeError::new_err(format!(
                "the name '{name}' is declared with two types: {first}, and {}",
                node.ty()
            )));
        }
        types.push(node.ty().clone());
        let known = self.variable_terms.entry(node.clone());
        let term = *known.or_insert_with(|| terms.variable(name, sort));
        self.variables.push((node.clone(), term));
        if let Type::Int(range) = node.ty() {
            self.domains.extend(domain(terms, term, range));
        }
        Ok(term)
    }

    pub fn function(&mut self, terms: &mut Terms, signature: Signature) -> PyResult<Function> {
        for (known, function) in self.functions.iter().filter(|f| f.0.name == signature.name) {
            if *known == signature {
                return Ok(*function);
            } else if !self.allows_overloading {
                let message = format!("the function '{}' is declared with two types", known.name);
                return Err(PyTypeError::new_err(message));
            }
        }
        let parameters = signature.parameters.iter().map(|ty| self.sort(terms, ty));
        let parameters = parameters.collect::<PyResult<Vec<_>>>()?;
        let result = self.sort(terms, &signature.result)?;
        let function = terms.declare_function(&signature.name, &parameters, result);
        self.functions.push((signature, function));
        Ok(function)
    }

    pub fn sort(&mut self, terms: &mut Terms, ty: &Type) -> PyResult<Sort> {
        Ok(match ty {
            Type::Bool => Sort::Bool,
            Type::Word { width, .. } => Sort::BitVec(*width),
            Type::Int(range) => Sort::BitVec(range.width() as u32),
            Type::Float(format) => Sort::Float(*format),
            Type::RoundingMode => Sort::RoundingMode,
            Type::Real => Sort::Real,
            Type::Tree => Sort::Tree,
            Type::Array(parts) => {
                let (index, element) = (self.sort(terms, &parts.0)?, self.sort(terms, &parts.1)?);
                terms.array_sort(index, element).map_err(errors::from_sort)?
            }
            Type::Declared(name) => {
                *self.sorts.entry(name.clone()).or_insert_with(|| terms.declare_sort(name))
            }
        })
    }
}

fn all(terms: &mut Terms, formulas: impl IntoIterator<Item = Term>) -> Term {
    let open: Operands = formulas.into_iter().filter(|&formula| formula != Term::TRUE).collect();
    terms.apply(Op::And, &open).expect("a conjunction of formulas")
}

/// How many bits of each node are read. Taking the highest first means that all users have asked.
#[derive(Default)]
struct Demands<'a> {
    asked: Vec<(&'a Node, u32)>,
    positions: FxHashMap<usize, usize>,
    waiting: BinaryHeap<(u32, usize)>,
}

impl<'a> Demands<'a> {
    fn raise(&mut self, node: &'a Node, bits: u32) {
        let position = *self.positions.entry(node.address()).or_insert_with(|| {
            self.waiting.push((node.height(), self.asked.len()));
            self.asked.push((node, 0));
            self.asked.len() - 1
        });
        self.asked[position].1 = self.asked[position].1.max(bits);
    }

    fn highest(&mut self) -> Option<(&'a Node, u32)> {
        self.waiting.pop().map(|(_, position)| self.asked[position])
    }
}
