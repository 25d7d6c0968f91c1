//! Encodings that the user asks for: sums column by column, and expressions as tables.
//!
//! A sum of several words is added as on paper. A counter takes some bits of one column and gives
//! their count, whose higher digits are carried to the next columns (Nossum, 2012).

use backsolve_budget::{Meter, Stop};
use backsolve_term::{Op, Term, TermMap, Terms};

use crate::cells::{Cells, Cut};
use crate::{Flattener, Gates, Wire};

/// A bit that depends on more inputs keeps the clauses of its gates.
const MOST_TABLE_INPUTS: usize = 16;

/// A term whose bits become tables, with the terms at which those end.
#[derive(Clone, Debug)]
pub struct Tabulated {
    /// The term.
    pub output: Term,
    /// Tables also end at variables.
    pub inputs: Vec<Term>,
}

impl Flattener {
    /// Builds each sum below `roots` from counters of up to `counter_inputs` bits. It must come
    /// before all other flattening.
    pub fn count_columns(
        &mut self,
        (terms, roots): (&Terms, &[Term]),
        counter_inputs: usize,
        cells: &mut Cells,
        is_leaf: &dyn Fn(Term) -> bool,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let order = terms.post_order(roots);
        let is_sum = |term| terms.op(term) == Op::BvAdd;
        // Whether a sum's only use is as an operand of another, into which it then merges.
        let mut merges: TermMap<bool> = roots.iter().map(|&root| (root, false)).collect();
        for &term in &order {
            for &operand in terms.operands(term) {
                let is_first_use = !merges.contains(operand);
                merges.insert(operand, is_first_use && is_sum(term) && is_sum(operand));
            }
        }
        for sum in order.into_iter().filter(|&term| is_sum(term) && !merges[term]) {
            let mut columns = vec![Vec::new(); terms.width(sum) as usize];
            let mut summands = terms.operands(sum).to_vec();
            while let Some(summand) = summands.pop() {
                if merges[summand] {
                    summands.extend(terms.operands(summand));
                } else {
                    let bits = self.flatten(terms, summand, is_leaf, meter)?;
                    columns.iter_mut().zip(bits).for_each(|(column, &bit)| column.push(bit));
                }
            }
            let bits = self.gates.add_columns(columns, counter_inputs, cells, meter)?;
            self.record(sum, &bits)?;
        }
        Ok(())
    }

    /// Makes a cell of each bit of a term.
    pub fn tabulate(
        &mut self,
        terms: &Terms,
        table: &Tabulated,
        cells: &mut Cells,
        is_leaf: &dyn Fn(Term) -> bool,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let mut inputs = Vec::new();
        for &input in &table.inputs {
            inputs.extend_from_slice(self.flatten(terms, input, is_leaf, meter)?);
        }
        let cut = Cut::from_iter(inputs);
        for bit in self.flatten(terms, table.output, is_leaf, meter)?.to_vec() {
            cells.add(&self.gates, &[bit], (&cut, MOST_TABLE_INPUTS), meter)?;
        }
        Ok(())
    }
}

impl Gates {
    fn add_columns(
        &mut self,
        mut columns: Vec<Vec<Wire>>,
        counter_inputs: usize,
        cells: &mut Cells,
        meter: &mut Meter,
    ) -> Result<Vec<Wire>, Stop> {
        let mut sum = Vec::with_capacity(columns.len());
        for position in 0..columns.len() {
            let (column, higher) = columns[position..].split_first_mut().expect("in range");
            column.retain(|&bit| bit != Wire::FALSE);
            // Bits are taken from the end: constants first, and carries, which come late, last.
            column.reverse();
            column.sort_by_key(|&bit| bit == Wire::TRUE);
            while column.len() > 1 {
                let inputs = column.split_off(column.len().saturating_sub(counter_inputs));
                let mut digits = self.count_ones(inputs.clone());
                digits.truncate(1 + higher.len());
                cells.add(self, &digits, (&inputs.into_iter().collect(), counter_inputs), meter)?;
                column.push(digits[0]);
                higher.iter_mut().zip(&digits[1..]).for_each(|(next, &carry)| next.push(carry));
            }
            sum.push(column.pop().unwrap_or(Wire::FALSE));
        }
        Ok(sum)
    }

    /// How many of the bits hold, least significant digit first.
    fn count_ones(&mut self, mut bits: Vec<Wire>) -> Vec<Wire> {
        let mut digits = Vec::new();
        while let Some(mut digit) = bits.pop() {
            let mut carries = Vec::new();
            for pair in bits.chunks(2) {
                let (a, b) = (pair[0], pair.get(1).copied().unwrap_or(Wire::FALSE));
                carries.push(self.majority(digit, a, b));
                digit = self.parity(digit, a, b);
            }
            digits.push(digit);
            bits = carries;
        }
        digits
    }
}
