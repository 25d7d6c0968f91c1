//! Elimination modulo `2^n`, where even factors have no inverse.
//!
//! The pivot of a column is the entry with the fewest factors of two. The multiple of its row
//! that clears it stays among the rows to be eliminated (Howell's form), so that any solution of
//! the later rows can be extended to the earlier ones.

use backsolve_budget::Stop;
use backsolve_term::{Bits, IBig};

use super::sum::{Variable, power_of_two};
use super::system::{Constraint, LinearSystem};
use crate::effort::Effort;

/// The low 128 bits of an integer.
pub fn wrapped(value: &IBig) -> u128 {
    u128::try_from(Bits::from_signed(128, value.clone()).unsigned()).expect("128 bits")
}

/// Congruences modulo `2^128`, to which those with a smaller modulus are scaled.
#[derive(Debug)]
pub struct Echelon {
    /// The variable of each column.
    pub columns: Vec<Variable>,
    /// For each column, a row that has a power of two there and only zeros before; then comes
    /// the constant.
    rows: Vec<Option<Vec<u128>>>,
}

impl Echelon {
    /// None if the congruences have no solution.
    pub fn new(system: &LinearSystem, effort: &mut Effort) -> Result<Option<Echelon>, Stop> {
        let congruences = || {
            system.constraints.iter().filter_map(|(constraint, _)| match constraint {
                Constraint::Congruence { sum, width } => Some((sum, *width)),
                Constraint::Range(_) => None,
            })
        };
        // Variables that may take any value are the best pivots: no bound can reject them.
        let modulus = power_of_two(congruences().map(|(_, width)| width).max().unwrap_or(0));
        let mut columns = system.variables.clone();
        columns
            .sort_by_key(|&variable| system.unknown(variable).value.span() + IBig::ONE < modulus);
        let mut position = vec![0; system.translation.unknowns.all.len()];
        columns.iter().enumerate().for_each(|(column, &variable)| position[variable] = column);

        let mut pool = Vec::new();
        for (sum, width) in congruences() {
            effort.spend(columns.len() + 4 * sum.parts.len())?;
            let mut row = vec![0; columns.len() + 1];
            for (variable, factor) in &sum.parts {
                row[position[*variable]] = wrapped(factor) << (128 - width);
            }
            row[columns.len()] = wrapped(&sum.constant) << (128 - width);
            pool.push(row);
        }
        let mut rows = Vec::new();
        for column in 0..columns.len() {
            effort.spend(1 + pool.len() / 2)?;
            let best = (0..pool.len()).min_by_key(|&row| pool[row][column].trailing_zeros());
            let Some(best) = best.filter(|&row| pool[row][column] != 0) else {
                rows.push(None);
                continue;
            };
            let mut pivot = pool.swap_remove(best);
            let twos = pivot[column].trailing_zeros();
            let inverse = Bits::new(128, pivot[column] >> twos).inverse().expect("an odd word");
            let inverse = u128::try_from(inverse.unsigned()).expect("128 bits");
            pivot.iter_mut().for_each(|entry| *entry = entry.wrapping_mul(inverse));
            for row in pool.iter_mut().filter(|row| row[column] != 0) {
                effort.spend(1 + (pivot.len() - column) / 4)?;
                let multiple = row[column] >> twos;
                for (entry, other) in row[column..].iter_mut().zip(&pivot[column..]) {
                    *entry = entry.wrapping_sub(other.wrapping_mul(multiple));
                }
            }
            let cleared = Vec::from_iter(pivot.iter().map(|entry| entry.unbounded_shl(128 - twos)));
            pool.extend(cleared.iter().any(|&entry| entry != 0).then_some(cleared));
            rows.push(Some(pivot));
        }
        Ok(pool.iter().all(|row| row[columns.len()] == 0).then_some(Echelon { columns, rows }))
    }

    /// The logarithm of the distance between the values that a column may take.
    pub fn step(&self, column: usize) -> u32 {
        self.rows[column].as_ref().map_or(0, |row| 128 - row[column].trailing_zeros())
    }

    /// The least value, from zero up, that a column may take. `values` must solve the later rows;
    /// its last entry multiplies the constants.
    pub fn residue(&self, column: usize, values: &[u128]) -> u128 {
        let Some(row) = &self.rows[column] else { return 0 };
        let later = row.iter().zip(values).skip(column + 1);
        let rest = later.fold(0u128, |sum, (a, b)| sum.wrapping_sub(a.wrapping_mul(*b)));
        rest >> row[column].trailing_zeros()
    }

    /// A solution, by columns; or with `Some(column)`, the basis vector that ends there.
    pub fn vector(&self, last: Option<usize>) -> Vec<IBig> {
        let count = self.columns.len();
        let mut values = vec![0; count + 1];
        let end = last.unwrap_or(count);
        let step = last.map_or(0, |column| self.step(column));
        values[end] = 1u128.unbounded_shl(step);
        (0..end).rev().for_each(|column| values[column] = self.residue(column, &values));
        let exact =
            |column: usize| if column == end { power_of_two(step) } else { values[column].into() };
        (0..count).map(exact).collect()
    }
}
