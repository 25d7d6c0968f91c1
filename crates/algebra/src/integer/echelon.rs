//! Elimination modulo any number, such as `2^n`, where even factors have no inverse.
//!
//! Each column starts with the modulus itself as its pivot, and Euclid's algorithm folds the rows
//! into that. What is left of them goes on to the later columns (Howell's form), so that any
//! solution of the later rows can be extended to the earlier ones.

use backsolve_budget::Stop;
use backsolve_term::IBig;
use dashu_int::ops::{BitTest, ExtendedGcd, Gcd, RemEuclid};

use super::sum::Variable;
use super::system::{Constraint, LinearSystem};
use crate::effort::Effort;

/// Congruences, all scaled to one modulus.
#[derive(Debug)]
pub struct Echelon {
    modulus: IBig,
    /// The variable of each column.
    pub columns: Vec<Variable>,
    /// For each column, a row that starts there with a divisor of the modulus, and ends in the
    /// constant. None if any value will do.
    rows: Vec<Option<Vec<IBig>>>,
}

impl Echelon {
    /// None if the congruences have no solution.
    pub fn new(system: &LinearSystem, effort: &mut Effort) -> Result<Option<Echelon>, Stop> {
        let congruences = || {
            system.constraints.iter().filter_map(|(constraint, _)| match constraint {
                Constraint::Congruence { sum, modulus } => Some((sum, modulus)),
                Constraint::Range(_) => None,
            })
        };
        let modulus = congruences().fold(IBig::ONE, |all, (_, next)| next / (&all).gcd(next) * all);
        let cost = 3 * (1 + modulus.bit_len() / 65).pow(2);
        // Variables that may take any value are the best pivots: no bound can reject them.
        let mut columns = system.variables.clone();
        columns.sort_by_key(|&variable| system.unknown(variable).value.span() + 1 < modulus);
        let mut position = vec![0; system.translation.unknowns.all.len()];
        columns.iter().enumerate().for_each(|(column, &variable)| position[variable] = column);
        let mut echelon = Echelon { modulus, columns, rows: Vec::new() };

        let (count, mut pool) = (echelon.columns.len(), Vec::new());
        for (sum, own) in congruences() {
            effort.spend(count + cost * sum.parts.len())?;
            let (mut row, scale) = (vec![IBig::ZERO; count + 1], &echelon.modulus / own);
            for (variable, factor) in &sum.parts {
                row[position[*variable]] = echelon.reduce(factor * &scale);
            }
            row[count] = echelon.reduce(&sum.constant * scale);
            pool.push(row);
        }
        for column in 0..count {
            effort.spend(1 + pool.len() / 2)?;
            let mut pivot: Option<Vec<IBig>> = None;
            for row in pool.iter_mut().map(|row| &mut row[column..]).filter(|row| !row[0].is_zero())
            {
                effort.spend(cost * row.len())?;
                let pivot = pivot.get_or_insert_with(|| {
                    let mut start = vec![IBig::ZERO; row.len()];
                    start[0] = echelon.modulus.clone();
                    start
                });
                echelon.fold(pivot, row);
            }
            echelon.rows.push(pivot);
        }
        Ok(pool.iter().all(|row| row[count].is_zero()).then_some(echelon))
    }

    fn reduce(&self, value: IBig) -> IBig {
        value.rem_euclid(&self.modulus).into()
    }

    /// Combines two rows, reversibly, so that the second starts with zero.
    fn fold(&self, pivot: &mut [IBig], row: &mut [IBig]) {
        if (&row[0] % &pivot[0]).is_zero() {
            let times = &row[0] / &pivot[0];
            for (own, other) in row.iter_mut().zip(pivot).filter(|(_, other)| !other.is_zero()) {
                *own = self.reduce(&*own - &times * &*other);
            }
            return;
        }
        let (divisor, a, b) = (&pivot[0]).gcd_ext(&row[0]);
        let (c, d) = (&row[0] / &divisor, &pivot[0] / &divisor);
        for (first, second) in pivot.iter_mut().zip(row) {
            let combined = (&a * &*first + &b * &*second, &d * &*second - &c * &*first);
            (*first, *second) = (self.reduce(combined.0), self.reduce(combined.1));
        }
    }

    /// The distance between the values that a column may take.
    pub fn step(&self, column: usize) -> IBig {
        self.rows[column].as_ref().map_or(IBig::ONE, |row| &self.modulus / &row[0])
    }

    /// The least value, from zero up, that a column may take. `values` must solve the later rows;
    /// its last entry multiplies the constants.
    pub fn residue(&self, column: usize, values: &[IBig]) -> IBig {
        let Some(row) = &self.rows[column] else { return IBig::ZERO };
        let later =
            row.iter().zip(&values[column..]).skip(1).filter(|(factor, _)| !factor.is_zero());
        self.reduce(-later.map(|(factor, value)| factor * value).sum::<IBig>()) / &row[0]
    }

    /// A solution, by columns; or with `Some(column)`, the basis vector that ends there.
    pub fn vector(&self, last: Option<usize>) -> Vec<IBig> {
        let mut values = vec![IBig::ZERO; self.columns.len() + 1];
        let end = last.unwrap_or(self.columns.len());
        values[end] = last.map_or(IBig::ONE, |column| self.step(column));
        (0..end).rev().for_each(|column| values[column] = self.residue(column, &values));
        values.pop();
        values
    }
}
