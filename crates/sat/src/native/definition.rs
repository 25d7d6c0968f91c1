//! Finding the clauses that define a variable as a gate.
//!
//! Clauses define `x` if, with `x` taken out, they cannot all hold. Then the resolvents among the
//! *other* clauses of `x` are implied, and elimination need not add them. One test on truth tables
//! finds every gate of up to three inputs: XOR, if-then-else and majority alike.

use super::arena::{Arena, ClauseRef};
use crate::{Lit, Var};

/// The truth tables of three inputs.
const INPUTS: [u8; 3] = [0b1010_1010, 0b1100_1100, 0b1111_0000];
/// Only this many short clauses are considered.
const MOST_CLAUSES: usize = 32;

/// Sets `is_gate` for the defining clauses among `clauses`, which are all that have `var`.
/// `marks` is clear scratch space by literal.
pub fn find_definition(
    var: Var,
    clauses: &[ClauseRef],
    arena: &Arena,
    marks: &mut [bool],
    is_gate: &mut [bool],
) -> bool {
    find_conjunction(var.positive(), clauses, arena, marks, is_gate)
        || find_conjunction(var.negative(), clauses, arena, marks, is_gate)
        || find_small_gate(var, clauses, arena, is_gate)
}

/// `output = a ∧ b ∧ …`: a binary clause for each input, and one long clause.
fn find_conjunction(
    output: Lit,
    clauses: &[ClauseRef],
    arena: &Arena,
    marks: &mut [bool],
    is_gate: &mut [bool],
) -> bool {
    let input_of = |clause: ClauseRef| match *arena.lits(clause) {
        [a, b] if a == !output => Some(b),
        [a, b] if b == !output => Some(a),
        _ => None,
    };
    let inputs = || clauses.iter().filter_map(|&clause| input_of(clause));
    inputs().for_each(|input| marks[input.index()] = true);
    let is_long_clause = |lits: &[Lit]| lits.iter().all(|&l| l == output || marks[(!l).index()]);
    let long = clauses.iter().copied().find(|&clause| is_long_clause(arena.lits(clause)));
    inputs().for_each(|input| marks[input.index()] = false);
    let Some(long) = long else { return false };
    for (is_gate, &clause) in is_gate.iter_mut().zip(clauses) {
        let is_input = |input: Lit| arena.lits(long).contains(&!input);
        *is_gate = clause == long || input_of(clause).is_some_and(is_input);
    }
    true
}

/// A clause without the defined variable, as sets over the variables near it.
#[derive(Clone, Copy)]
struct ShortClause {
    index: usize,
    vars: u128,
    negated: u128,
}

impl ShortClause {
    /// Its truth table over the variables `inputs`.
    fn table(self, mut inputs: u128) -> u8 {
        INPUTS.iter().fold(0, |table, &column| {
            let input = inputs & inputs.wrapping_neg();
            inputs ^= input;
            match (self.vars & input != 0, self.negated & input != 0) {
                (false, _) => table,
                (true, false) => table | column,
                (true, true) => table | !column,
            }
        })
    }
}

fn find_small_gate(var: Var, clauses: &[ClauseRef], arena: &Arena, is_gate: &mut [bool]) -> bool {
    let (mut near, mut short) = (Vec::new(), Vec::new());
    let is_short = |&(_, &clause): &(usize, &ClauseRef)| arena.len(clause) <= 4;
    for (index, &clause) in clauses.iter().enumerate().filter(is_short).take(MOST_CLAUSES) {
        let mut entry = ShortClause { index, vars: 0, negated: 0 };
        for lit in arena.lits(clause).iter().filter(|lit| lit.var() != var) {
            let bit = near.iter().position(|&known| known == lit.var()).unwrap_or_else(|| {
                near.push(lit.var());
                near.len() - 1
            });
            entry.vars |= 1 << bit;
            entry.negated |= u128::from(lit.is_negative()) << bit;
        }
        short.push(entry);
    }
    let mut tried = Vec::new();
    for (at, first) in short.iter().enumerate() {
        for inputs in short[at + 1..].iter().map(|second| first.vars | second.vars) {
            if inputs.count_ones() > 3 || tried.contains(&inputs) {
                continue;
            }
            tried.push(inputs);
            let within = || short.iter().filter(|clause| clause.vars & !inputs == 0);
            if within().fold(u8::MAX, |table, clause| table & clause.table(inputs)) == 0 {
                within().for_each(|clause| is_gate[clause.index] = true);
                return true;
            }
        }
    }
    false
}
