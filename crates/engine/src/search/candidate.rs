//! The values that one SAT assignment gives to terms. A leaf has the value of its bits, right or
//! wrong; what the SAT solver has never seen is computed from its operands.

use std::collections::BTreeMap;

use backsolve_term::{Bits, Function, Op, Operands, Sort, Term, TermMap, Terms, Value, operate};

use super::clauses::Clauses;

/// An array variable or a function: what a model must give a table to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Base {
    Array(Term),
    Function(Function),
}

/// An entry of a table: a function's arguments, then the indices from the outside in.
pub(super) type Cell = (Base, Vec<Value>);

/// Where a read gets its value from.
pub(super) enum Source {
    /// It was stored.
    Element(Term),
    /// A cell, whose address these terms give.
    Cell(Base, Operands),
}

/// A turn that a read took on its way down.
#[derive(Clone, Copy)]
pub(super) enum Turn {
    /// The condition of an `ite`, and its value.
    Branch(Term, bool),
    /// The index read and an index written, and whether they are equal.
    Compare(Term, Term, bool),
}

pub(super) struct Candidate<'a> {
    pub clauses: &'a mut Clauses,
    /// An array's entry only says that the indices and conditions along it have theirs.
    values: TermMap<Value>,
    /// Each cell that was read, with the first read of it.
    pub cells: BTreeMap<Cell, Term>,
    /// Variables that the SAT solver has never seen.
    pub free_variables: Vec<Term>,
}

impl<'a> Candidate<'a> {
    pub fn new(clauses: &'a mut Clauses) -> Candidate<'a> {
        let (values, cells, free_variables) = Default::default();
        Candidate { clauses, values, cells, free_variables }
    }

    pub fn holds(&mut self, terms: &Terms, formula: Term) -> bool {
        self.value(terms, formula).is_true()
    }

    pub fn agree(&mut self, terms: &Terms, a: Term, b: Term) -> bool {
        self.value(terms, a);
        self.value(terms, b);
        self.values[a] == self.values[b]
    }

    pub fn value(&mut self, terms: &Terms, root: Term) -> &Value {
        if !self.values.contains(root) {
            let mut stack = vec![root];
            while let Some(&term) = stack.last() {
                if self.values.contains(term) {
                    stack.pop();
                    continue;
                }
                match self.compute(terms, term) {
                    Ok(value) => self.values.insert(term, value),
                    Err(needed) => stack.extend(needed),
                }
            }
        }
        &self.values[root]
    }

    /// What an operator makes of its operands' values, whatever its own bits say.
    pub fn meaning(&mut self, terms: &Terms, term: Term) -> Value {
        loop {
            match self.apply(terms, term) {
                Ok(value) => return value,
                Err(needed) => needed.into_iter().for_each(|term| _ = self.value(terms, term)),
            }
        }
    }

    /// A term's value, or the terms whose values must come first.
    fn compute(&mut self, terms: &Terms, term: Term) -> Result<Value, Operands> {
        let is_array = terms.sort(term).is_array();
        let assigned = match terms.op(term) {
            Op::Const => terms.value(term).cloned(),
            _ if self.clauses.is_leaf(terms, term) => self.clauses.assigned_leaf(terms, term),
            _ => self.clauses.assigned(terms, term),
        };
        if let Some(value) = assigned {
            return Ok(value);
        }
        let operands = terms.operands(term);
        let traced = Value::Element(term.index() as u32);
        match terms.op(term) {
            Op::Ite => {
                let condition = self.known(operands[0])?.is_true();
                let chosen = self.known(operands[if condition { 1 } else { 2 }])?;
                Ok(if is_array { traced } else { chosen.clone() })
            }
            Op::Store => self.need(&operands[..2]).and(Ok(traced)),
            Op::ConstArray(_) => Ok(traced),
            _ if is_array => self.need(operands).and(Ok(traced)),
            // Distinct values keep reads and calls apart that nothing says should meet.
            Op::Var => {
                self.free_variables.push(term);
                Ok(match terms.sort(term) {
                    Sort::BitVec(width) => Bits::new(width, self.free_variables.len()).into(),
                    sort => Value::default_of(terms, sort),
                })
            }
            Op::Eq if terms.sort(operands[0]).is_array() => Ok(false.into()),
            _ => self.apply(terms, term),
        }
    }

    fn apply(&mut self, terms: &Terms, term: Term) -> Result<Value, Operands> {
        self.need(terms.operands(term))?;
        match terms.op(term) {
            Op::Select | Op::Apply(_) => {
                match self.try_trace(terms, term, None, &mut Vec::new())? {
                    Source::Element(element) => self.known(element).cloned(),
                    Source::Cell(base, address) => {
                        let first = *self.cells.entry(self.cell(base, &address)).or_insert(term);
                        let default = || Value::default_of(terms, terms.sort(term));
                        Ok(self.values.get(first).cloned().unwrap_or_else(default))
                    }
                }
            }
            op => {
                let operands: Vec<&Value> =
                    terms.operands(term).iter().map(|&t| &self.values[t]).collect();
                Ok(operate(terms, op, &operands))
            }
        }
    }

    fn known(&self, term: Term) -> Result<&Value, Operands> {
        self.values.get(term).ok_or_else(|| Operands::from_slice(&[term]))
    }

    fn need(&self, terms: &[Term]) -> Result<(), Operands> {
        let missing: Operands =
            terms.iter().copied().filter(|&t| !self.values.contains(t)).collect();
        if missing.is_empty() { Ok(()) } else { Err(missing) }
    }

    /// The cell at an address that [`Candidate::trace`] gave. An array stands in it by its handle.
    pub fn cell(&self, base: Base, address: &[Term]) -> Cell {
        (base, address.iter().map(|&part| self.values[part].clone()).collect())
    }

    /// Follows a read or a call down to where its value comes from, and notes each turn. For an
    /// array, it follows a read at an index that no store has.
    pub fn trace(&mut self, terms: &Terms, read: Term, turns: &mut Vec<Turn>) -> Source {
        let nowhere = terms.sort(read).is_array().then_some(read);
        loop {
            turns.clear();
            match self.try_trace(terms, read, nowhere, turns) {
                Ok(source) => return source,
                Err(needed) => needed.into_iter().for_each(|term| _ = self.value(terms, term)),
            }
        }
    }

    fn try_trace(
        &self,
        terms: &Terms,
        mut term: Term,
        nowhere: Option<Term>,
        turns: &mut Vec<Turn>,
    ) -> Result<Source, Operands> {
        // The indices still to apply to `term`, the next one last.
        let mut indices = Operands::from_iter(nowhere);
        loop {
            let (op, operands) = (terms.op(term), terms.operands(term));
            let base = match (op, operands, indices.last()) {
                (Op::Select, &[array, index], _) => {
                    self.need(operands)?;
                    indices.push(index);
                    term = array;
                    continue;
                }
                (Op::Ite, &[condition, then, otherwise], _) => {
                    let holds = self.known(condition)?.is_true();
                    turns.push(Turn::Branch(condition, holds));
                    term = if holds { then } else { otherwise };
                    continue;
                }
                (Op::Store, &[below, written, _], Some(&index)) => {
                    self.known(term)?;
                    let hit = Some(index) != nowhere && self.values[index] == self.values[written];
                    turns.extend(
                        (Some(index) != nowhere).then_some(Turn::Compare(index, written, hit)),
                    );
                    if !hit {
                        term = below;
                        continue;
                    }
                    None
                }
                (Op::ConstArray(_), ..) => None,
                (Op::Apply(function), ..) => Some(Base::Function(function)),
                _ => Some(Base::Array(term)),
            };
            if let Some(base) = base {
                self.need(operands)?;
                let indices = indices.iter().rev().filter(|&&index| Some(index) != nowhere);
                return Ok(Source::Cell(base, operands.iter().chain(indices).copied().collect()));
            }
            term = operands[operands.len() - 1];
            indices.pop();
            if indices.is_empty() {
                return Ok(Source::Element(term));
            }
        }
    }
}
