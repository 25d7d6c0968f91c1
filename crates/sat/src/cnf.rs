//! Where clauses go, and a flat store for them.

use backsolve_budget::{Budget, Stop};

use crate::{Lit, Var};

/// An XOR is cut into pieces of at most this many literals, each `2^(n-1)` clauses.
const XOR_PIECE: usize = 4;

/// Anything that takes clauses: a store or a solver.
pub trait ClauseSink {
    /// A fresh variable. They are numbered 0, 1, 2, …
    fn new_var(&mut self) -> Var;

    /// How many variables there are.
    fn var_count(&self) -> usize;

    /// Requires one of `lits`. Repeated and opposite literals are fine, and so is none at all.
    fn add_clause(&mut self, lits: &[Lit]);

    /// Requires an odd number of `lits`. Solvers take it as clauses, with fresh variables if long.
    fn add_xor(&mut self, lits: &[Lit]) {
        encode_xor(self, lits);
    }

    /// Asks to branch on `var` before all variables but those named earlier.
    /// Only the native core obeys.
    fn branch_first(&mut self, _var: Var) {}

    /// Makes variables until there are at least `count`.
    fn ensure_vars(&mut self, count: usize) {
        while self.var_count() < count {
            self.new_var();
        }
    }
}

fn encode_xor(sink: &mut (impl ClauseSink + ?Sized), lits: &[Lit]) {
    let mut rest = lits;
    let mut piece = Vec::with_capacity(XOR_PIECE);
    while piece.len() + rest.len() > XOR_PIECE {
        let (head, tail) = rest.split_at(XOR_PIECE - 1 - piece.len());
        let sum = sink.new_var().positive();
        piece.extend(head.iter().chain([&!sum]));
        forbid_even_parity(sink, &piece);
        piece.clear();
        piece.push(sum);
        rest = tail;
    }
    piece.extend(rest);
    forbid_even_parity(sink, &piece);
}

fn forbid_even_parity(sink: &mut (impl ClauseSink + ?Sized), lits: &[Lit]) {
    let clause = &mut [Lit::from_index(0); XOR_PIECE][..lits.len()];
    for row in (0u32..1 << lits.len()).filter(|row| row.count_ones() % 2 == 0) {
        for (position, &lit) in lits.iter().enumerate() {
            clause[position] = lit ^ (row >> position & 1 == 1);
        }
        sink.add_clause(clause);
    }
}

/// Lists of literals, stored end to end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClauseList {
    lits: Vec<Lit>,
    ends: Vec<usize>,
}

impl ClauseList {
    /// Appends one list.
    #[inline]
    pub fn push(&mut self, lits: &[Lit]) {
        self.lits.extend_from_slice(lits);
        self.ends.push(self.lits.len());
    }

    /// How many lists there are.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there is no list.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The lists' total length.
    pub fn literal_count(&self) -> usize {
        self.lits.len()
    }

    /// The list at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> &[Lit] {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.lits[start..self.ends[index]]
    }

    /// Each list, in the order of adding.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[Lit]> + ExactSizeIterator {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Removes every list, and keeps the memory.
    pub fn clear(&mut self) {
        self.lits.clear();
        self.ends.clear();
    }
}

/// A whole problem: clauses, XOR lines and a branching order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cnf {
    var_count: usize,
    clauses: ClauseList,
    xors: ClauseList,
    branching_order: Vec<Var>,
}

impl Cnf {
    /// Lists of which at least one literal must hold.
    pub fn clauses(&self) -> &ClauseList {
        &self.clauses
    }

    /// Lists of which an odd number of literals must hold.
    pub fn xors(&self) -> &ClauseList {
        &self.xors
    }

    /// The variables to branch on first.
    pub fn branching_order(&self) -> &[Var] {
        &self.branching_order
    }

    /// Whether `model`, a table by variable, satisfies every clause and XOR.
    pub fn is_satisfied_by(&self, model: &[bool]) -> bool {
        let holds = |lit: &&Lit| lit.holds_in(model);
        self.clauses.iter().all(|clause| clause.iter().any(|lit| holds(&lit)))
            && self.xors.iter().all(|xor| xor.iter().filter(holds).count() % 2 == 1)
    }

    /// Gives the problem to `sink`, whose variables must not be in other use.
    pub fn copy_to(&self, sink: &mut (impl ClauseSink + ?Sized)) {
        self.load_into(sink, &Budget::default()).expect("a budget without limits does not end");
    }

    /// As [`Cnf::copy_to`], but gives up half-way when the budget ends.
    pub fn load_into(
        &self,
        sink: &mut (impl ClauseSink + ?Sized),
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.load_with_xors(&self.xors, sink, budget)
    }

    pub(crate) fn load_with_xors(
        &self,
        xors: &ClauseList,
        sink: &mut (impl ClauseSink + ?Sized),
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut meter = budget.meter();
        while sink.var_count() < self.var_count {
            meter.spend(1)?;
            sink.new_var();
        }
        for clause in self.clauses.iter() {
            meter.spend(clause.len())?;
            sink.add_clause(clause);
        }
        for xor in xors.iter() {
            meter.spend(8 * xor.len())?;
            sink.add_xor(xor);
        }
        self.branching_order.iter().for_each(|&var| sink.branch_first(var));
        Ok(())
    }

    /// The problem in clauses alone, as a solver gets it and a proof checker needs it.
    pub fn plain(&self) -> Cnf {
        let mut plain =
            Cnf { var_count: self.var_count, clauses: self.clauses.clone(), ..Cnf::default() };
        self.xors.iter().for_each(|xor| encode_xor(&mut plain, xor));
        plain
    }

    #[inline]
    fn cover(&mut self, lits: &[Lit]) {
        if let Some(largest) = lits.iter().max() {
            self.ensure_vars(largest.var().index() + 1);
        }
    }
}

/// Unlike a solver, the store also takes variables that it has not handed out.
impl ClauseSink for Cnf {
    #[inline]
    fn new_var(&mut self) -> Var {
        self.var_count += 1;
        Var::from_index(self.var_count - 1)
    }

    fn var_count(&self) -> usize {
        self.var_count
    }

    #[inline]
    fn add_clause(&mut self, lits: &[Lit]) {
        self.cover(lits);
        self.clauses.push(lits);
    }

    fn add_xor(&mut self, lits: &[Lit]) {
        self.cover(lits);
        self.xors.push(lits);
    }

    fn branch_first(&mut self, var: Var) {
        self.cover(&[var.positive()]);
        self.branching_order.push(var);
    }

    #[inline]
    fn ensure_vars(&mut self, count: usize) {
        self.var_count = self.var_count.max(count);
    }
}
