//! Canonical terms to wires: one for a Boolean, one for each bit of a word.

use backsolve_budget::{Meter, Stop};
use backsolve_term::{Op, Sort, Term, TermMap, Terms};
use rustc_hash::FxHashMap;

use crate::{Gates, Table, Wire};

/// Remembers the wires of every term that it has flattened.
///
/// A *leaf* gets free inputs in place of a circuit. Variables are leaves, and so is whatever the
/// caller's `is_leaf` says; that must include every term without a circuit (see
/// [`Flattener::has_circuit`]).
#[derive(Clone, Debug, Default)]
pub struct Flattener {
    /// The graph that holds the circuits.
    pub gates: Gates,
    /// Where each term's wires start and end.
    spans: TermMap<(u32, u32)>,
    wires: Vec<Wire>,
    leaves: Vec<Term>,
    /// The output of each comparator, by its operator and operands.
    comparisons: FxHashMap<(Op, Term, Term), Wire>,
    multipliers: usize,
    dividers: usize,
}

impl Flattener {
    /// Whether gates can compute a canonical term from its operands.
    pub fn has_circuit(terms: &Terms, term: Term) -> bool {
        let is_flat = |&term: &Term| matches!(terms.sort(term), Sort::Bool | Sort::BitVec(_));
        match (terms.op(term), terms.operands(term)) {
            (Op::Var | Op::Apply(_), _) => false,
            (Op::Select, &[array, index]) => {
                matches!(terms.sort(index), Sort::BitVec(_)) && Table::of(terms, array).is_some()
            }
            (_, operands) => is_flat(&term) && operands.iter().all(is_flat),
        }
    }

    /// The wires of a term that was flattened, least significant first.
    #[inline]
    pub fn wires(&self, term: Term) -> Option<&[Wire]> {
        self.spans.get(term).map(|&(start, end)| &self.wires[start as usize..end as usize])
    }

    /// The leaves so far, oldest first.
    pub fn leaves(&self) -> &[Term] {
        &self.leaves
    }

    /// How many multipliers were built.
    pub fn multipliers(&self) -> usize {
        self.multipliers
    }

    /// How many dividers were built.
    pub fn dividers(&self) -> usize {
        self.dividers
    }

    /// The wires of `root`, built first if need be.
    pub fn flatten(
        &mut self,
        terms: &Terms,
        root: Term,
        is_leaf: &dyn Fn(Term) -> bool,
        meter: &mut Meter,
    ) -> Result<&[Wire], Stop> {
        let mut stack = vec![(root, false)];
        while let Some((term, operands_done)) = stack.pop() {
            if self.spans.contains(term) {
                continue;
            }
            let wires = if operands_done {
                self.circuit(terms, term, meter)?
            } else if terms.op(term) == Op::Var || is_leaf(term) {
                self.leaves.push(term);
                let width = if terms.sort(term) == Sort::Bool { 1 } else { terms.width(term) };
                (0..width).map(|_| self.gates.input()).collect()
            } else {
                stack.push((term, true));
                stack.extend(flat_operands(terms, term).rev().map(|operand| (operand, false)));
                continue;
            };
            self.record(term, &wires)?;
            meter.spend(wires.len())?;
        }
        Ok(self.wires(root).expect("just built"))
    }

    pub(crate) fn record(&mut self, term: Term, wires: &[Wire]) -> Result<(), Stop> {
        let start = self.wires.len() as u32;
        self.wires.extend(wires);
        let end = u32::try_from(self.wires.len()).map_err(|_| Stop::Memory)?;
        self.spans.insert(term, (start, end));
        Ok(())
    }

    /// Builds the circuit of a term that was left as a leaf, and returns its outputs. The leaf
    /// keeps its free inputs: the caller equates the two.
    pub fn expand(
        &mut self,
        terms: &Terms,
        leaf: Term,
        is_leaf: &dyn Fn(Term) -> bool,
        meter: &mut Meter,
    ) -> Result<Vec<Wire>, Stop> {
        for operand in flat_operands(terms, leaf) {
            self.flatten(terms, operand, is_leaf, meter)?;
        }
        self.circuit(terms, leaf, meter)
    }

    fn circuit(&mut self, terms: &Terms, term: Term, meter: &mut Meter) -> Result<Vec<Wire>, Stop> {
        let Flattener { gates, spans, wires, .. } = self;
        let operands = terms.operands(term);
        let word = |position: usize| {
            let (start, end) = spans[operands[position]];
            &wires[start as usize..end as usize]
        };
        let pairs = || word(0).iter().copied().zip(word(1).iter().copied());
        let sign = || word(0)[word(0).len() - 1];
        Ok(match terms.op(term) {
            Op::Const => match terms.bits(term) {
                Some(bits) => bits.iter().map(Wire::from).collect(),
                None => vec![Wire::from(term == Term::TRUE)],
            },
            Op::Not | Op::BvNot => word(0).iter().map(|&bit| !bit).collect(),
            Op::And => vec![gates.all((0..operands.len()).map(|position| word(position)[0]))],
            Op::BvAnd => pairs().map(|(a, b)| gates.and(a, b)).collect(),
            Op::Xor | Op::BvXor => pairs().map(|(a, b)| gates.xor(a, b)).collect(),
            Op::Ite => gates.choose(word(0)[0], word(1), word(2)),
            Op::Eq => vec![gates.equal(word(0), word(1))],
            op @ (Op::BvUlt | Op::BvSlt) => {
                // Search takes a conflict for each bit to relate two separate comparators.
                let less = match self.comparisons.get(&(op, operands[1], operands[0])) {
                    Some(&greater) => {
                        let equal = gates.equal(word(0), word(1));
                        gates.and(!greater, !equal)
                    }
                    None => gates.less(word(0), word(1), op == Op::BvSlt),
                };
                self.comparisons.insert((op, operands[0], operands[1]), less);
                vec![less]
            }

            Op::BvAdd => gates.add(word(0), word(1)),
            Op::BvSub => gates.subtract(word(0), word(1)),
            Op::BvMul => {
                self.multipliers += 1;
                gates.multiply(word(0), word(1), meter)?
            }
            op @ (Op::BvUdiv | Op::BvUrem) => {
                self.dividers += 1;
                let (quotient, remainder) = gates.divide(word(0), word(1), meter)?;
                if op == Op::BvUdiv { quotient } else { remainder }
            }
            Op::BvShl => gates.shift_left(word(0), word(1), meter)?,
            Op::BvLshr => gates.shift_right(word(0), word(1), Wire::FALSE, meter)?,
            Op::BvAshr => gates.shift_right(word(0), word(1), sign(), meter)?,

            Op::Concat => (0..operands.len()).rev().flat_map(word).copied().collect(),
            Op::Extract { high, low } => word(0)[low as usize..=high as usize].to_vec(),
            Op::SignExtend(by) => [word(0), &vec![sign(); by as usize]].concat(),
            Op::Select => {
                let table = Table::of(terms, operands[0]).expect("any other read is a leaf");
                table.read(gates, word(1), meter)?
            }
            op => panic!("internal error: `{}` is not canonical", op.name()),
        })
    }
}

fn flat_operands(terms: &Terms, term: Term) -> impl DoubleEndedIterator<Item = Term> {
    terms.operands(term).iter().copied().filter(|&operand| !terms.sort(operand).is_array())
}
