//! The hash-consed term graph. A term's operands are always older, and so smaller, than it is.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use crate::signature::Signature;
use crate::{Bits, Op, Sort, TermSet, Value};

/// A handle to a term in one [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

impl Term {
    /// `false`, in every arena.
    pub const FALSE: Term = Term(0);
    /// `true`, in every arena.
    pub const TRUE: Term = Term(1);

    /// The term's position in its arena.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The truth value, if this is one of the two constants.
    pub fn as_bool(self) -> Option<bool> {
        (self <= Term::TRUE).then_some(self == Term::TRUE)
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Self {
        Term(value.into())
    }
}

/// An owned list of terms that rarely allocates.
pub type Operands = SmallVec<[Term; 4]>;

#[derive(Clone, Copy, Debug)]
struct Node {
    op: Op,
    sort: Sort,
    /// Where the operands start; for a constant or a variable, where its value or name is.
    start: u32,
    arity: u32,
    /// The first term made whose youngest operand this is, or else `FALSE`. That term is in no
    /// table, which spares most new terms a cache miss.
    first_reader: Term,
}

/// An arena of terms, in which equal structure means equal handles.
#[derive(Clone, Debug)]
pub struct Terms {
    nodes: Vec<Node>,
    operands: Vec<Term>,
    values: Vec<Value>,
    names: Vec<Box<str>>,
    /// Each term with its hash, so that growing the table reads no nodes.
    unique: HashTable<(Term, u32)>,
    pub(crate) signature: Signature,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Terms {
            nodes: Vec::new(),
            operands: Vec::new(),
            values: Vec::new(),
            names: Vec::new(),
            unique: HashTable::new(),
            signature: Signature::default(),
        };
        terms.constant(false);
        terms.constant(true);
        terms
    }
}

fn short_hash(key: impl std::hash::Hash) -> u32 {
    FxBuildHasher.hash_one(key) as u32
}

/// The table takes its position from the low bits and its tag from the high ones.
fn spread(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}

impl Terms {
    /// How many terms the arena holds.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// A new variable. The name is for printing only: two variables may share it.
    pub fn variable(&mut self, name: &str, sort: Sort) -> Term {
        self.names.push(name.into());
        self.push(Op::Var, sort, self.names.len() - 1, 0)
    }

    /// A constant.
    ///
    /// # Panics
    /// If the value is an array or an element of a declared sort: those have no literal.
    pub fn constant(&mut self, value: impl Into<Value>) -> Term {
        let value = value.into();
        let hash = short_hash(&value);
        let same = |&(term, _): &(Term, u32)| self.value(term) == Some(&value);
        if let Some(&(term, _)) = self.unique.find(spread(hash), same) {
            return term;
        }
        let sort = value.literal_sort().expect("a value that has a literal");
        self.values.push(value);
        let term = self.push(Op::Const, sort, self.values.len() - 1, 0);
        self.list(term, hash)
    }

    /// The term with exactly this operator and these operands, for callers that know them to
    /// fit. User input goes through [`Terms::apply`].
    ///
    /// # Panics
    /// If the sorts do not fit the operator.
    pub fn make(&mut self, op: Op, operands: &[Term]) -> Term {
        self.try_make(op, operands).unwrap_or_else(|error| panic!("internal error: {error}"))
    }

    pub(crate) fn try_make(&mut self, op: Op, operands: &[Term]) -> Result<Term, crate::SortError> {
        let is_it = |term| self.op(term) == op && self.operands(term) == operands;
        if let Some(youngest) = operands.iter().max() {
            match self.nodes[youngest.index()].first_reader {
                Term::FALSE => {
                    let term = self.push_application(op, operands)?;
                    self.nodes[youngest.index()].first_reader = term;
                    return Ok(term);
                }
                reader if is_it(reader) => return Ok(reader),
                _ => {}
            }
        }
        let hash = short_hash((op, operands));
        let same = |&(term, other): &(Term, u32)| other == hash && is_it(term);
        if let Some(&(term, _)) = self.unique.find(spread(hash), same) {
            return Ok(term);
        }
        let term = self.push_application(op, operands)?;
        Ok(self.list(term, hash))
    }

    fn push_application(&mut self, op: Op, operands: &[Term]) -> Result<Term, crate::SortError> {
        let (sort, start) = (self.result_sort(op, operands)?, self.operands.len());
        self.operands.extend_from_slice(operands);
        Ok(self.push(op, sort, start, operands.len()))
    }

    fn push(&mut self, op: Op, sort: Sort, start: usize, arity: usize) -> Term {
        let (start, arity) = (start as u32, arity as u32);
        self.nodes.push(Node { op, sort, start, arity, first_reader: Term::FALSE });
        Term(u32::try_from(self.nodes.len() - 1).expect("fewer than 2^32 terms"))
    }

    fn list(&mut self, term: Term, hash: u32) -> Term {
        self.unique.insert_unique(spread(hash), (term, hash), |&(_, hash)| spread(hash));
        term
    }

    /// A term's operator.
    #[inline]
    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.index()].op
    }

    /// A term's sort.
    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.index()].sort
    }

    /// The width of a bit-vector term.
    #[inline]
    pub fn width(&self, term: Term) -> u32 {
        match self.sort(term) {
            Sort::BitVec(width) => width,
            sort => panic!("internal error: {sort:?} has no width"),
        }
    }

    /// A term's operands.
    #[inline]
    pub fn operands(&self, term: Term) -> &[Term] {
        match self.nodes[term.index()] {
            Node { arity: 0, .. } => &[],
            Node { start, arity, .. } => &self.operands[start as usize..][..arity as usize],
        }
    }

    /// The operands, if the term applies `op` to exactly `N` of them.
    #[inline]
    pub fn matching<const N: usize>(&self, term: Term, op: Op) -> Option<[Term; N]> {
        if self.op(term) == op { self.operands(term).try_into().ok() } else { None }
    }

    /// The value of a constant.
    #[inline]
    pub fn value(&self, term: Term) -> Option<&Value> {
        let node = &self.nodes[term.index()];
        matches!(node.op, Op::Const).then(|| &self.values[node.start as usize])
    }

    /// The value of a bit-vector constant.
    #[inline]
    pub fn bits(&self, term: Term) -> Option<&Bits> {
        match self.value(term) {
            Some(Value::Bits(bits)) => Some(bits),
            _ => None,
        }
    }

    /// The name of a variable.
    pub fn name(&self, term: Term) -> Option<&str> {
        let node = &self.nodes[term.index()];
        matches!(node.op, Op::Var).then(|| &*self.names[node.start as usize])
    }

    /// The terms that `roots` reach, each once and after its operands.
    pub fn post_order(&self, roots: &[Term]) -> Vec<Term> {
        let mut entered = TermSet::default();
        self.walk(roots, |term| entered.insert(term))
    }

    /// Like [`Terms::post_order`], but neither lists nor enters a term for which `done` holds.
    /// Its cost follows what it lists, so it suits many small walks in a large arena.
    pub fn post_order_until(
        &self,
        roots: &[Term],
        mut done: impl FnMut(Term) -> bool,
    ) -> Vec<Term> {
        let mut entered = FxHashSet::default();
        self.walk(roots, |term| !done(term) && entered.insert(term))
    }

    fn walk(&self, roots: &[Term], mut enter: impl FnMut(Term) -> bool) -> Vec<Term> {
        let mut order = Vec::new();
        let mut stack: SmallVec<[_; 32]> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, leaving)) = stack.pop() {
            if leaving {
                order.push(term);
            } else if enter(term) {
                stack.push((term, true));
                stack.extend(self.operands(term).iter().rev().map(|&operand| (operand, false)));
            }
        }
        order
    }
}
