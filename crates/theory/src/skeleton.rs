//! What the theories need from whoever encodes the Boolean structure.

use backsolve_sat::{Lit, Var};
use backsolve_term::{Sort, Term, TermMap, Terms};
use smallvec::SmallVec;

/// The Boolean side of a problem, while atoms are being defined.
pub trait Skeleton {
    /// A literal that is equivalent to `formula`. New atoms inside it are defined later.
    fn literal(&mut self, terms: &mut Terms, formula: Term) -> Lit;

    /// A fresh variable.
    fn new_var(&mut self) -> Var;

    /// Requires one of `lits`, for good: it holds in the theory or defines a fresh variable.
    fn add_clause(&mut self, lits: &[Lit]);

    /// Has the search report the value of `var` to the theories.
    fn mark_atom(&mut self, var: Var);
}

impl dyn Skeleton + '_ {
    pub(crate) fn new_atom(&mut self) -> Lit {
        let var = self.new_var();
        self.mark_atom(var);
        var.positive()
    }

    pub(crate) fn equate(&mut self, left: Lit, right: Lit) {
        self.add_clause(&[!left, right]);
        self.add_clause(&[left, !right]);
    }
}

/// One theory's numbers for the SAT variables that are its atoms.
#[derive(Debug, Default)]
pub(crate) struct AtomNumbers(Vec<u32>);

impl AtomNumbers {
    const FOREIGN: u32 = u32::MAX;

    pub fn insert(&mut self, var: Var, number: usize) {
        if self.0.len() <= var.index() {
            self.0.resize(var.index() + 1, Self::FOREIGN);
        }
        self.0[var.index()] = number as u32;
    }

    #[inline]
    pub fn get(&self, var: Var) -> Option<usize> {
        self.0.get(var.index()).filter(|&&number| number != Self::FOREIGN).map(|&n| n as usize)
    }
}

/// Closes the levels above `level`, and returns the mark that the lowest of them was opened with.
pub(crate) fn close_levels<M: Copy>(marks: &mut Vec<M>, level: usize) -> Option<M> {
    let mark = marks.get(level).copied();
    marks.truncate(level);
    mark
}

/// The terms from `roots` down that have no entry in `known`, each after its operands.
/// Formulas are left out, since they belong to the skeleton.
pub(crate) struct NewTerms(SmallVec<[Term; 16]>);

impl NewTerms {
    pub fn below(roots: &[Term]) -> Self {
        NewTerms(roots.into())
    }

    /// The next term, which the caller must enter in `known` before it asks again.
    pub fn next<T>(&mut self, terms: &Terms, known: &TermMap<T>) -> Option<Term> {
        let is_new = |&term: &Term| terms.sort(term) != Sort::Bool && !known.contains(term);
        loop {
            let (&term, depth) = (self.0.last()?, self.0.len());
            if !is_new(&term) {
                self.0.pop();
                continue;
            }
            self.0.extend(terms.operands(term).iter().copied().filter(is_new));
            if self.0.len() == depth {
                return Some(term);
            }
        }
    }
}
