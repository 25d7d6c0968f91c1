//! Exact linear programming over a region, for bounds on its coordinates and its multiples.
//!
//! Every coordinate has two bounds, so putting each nonbasic one at the bound that the objective
//! prefers starts the dual simplex method. Entries are integers over one denominator (Bareiss).

use backsolve_budget::Stop;
use backsolve_term::IBig;
use dashu_int::ops::{Abs, BitTest};

use super::region::Region;
use super::sum::floor;
use crate::effort::Effort;

/// Variables are the region's coordinates, less the origin's, and then the basis's multiples.
#[derive(Debug)]
pub struct Simplex {
    /// For each basic variable, its factors on the nonbasic ones, times `denominator`.
    rows: Vec<Vec<IBig>>,
    denominator: IBig,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    is_at_high: Vec<bool>,
    /// The low and the high bound of each coordinate.
    pub bounds: Vec<[IBig; 2]>,
}

impl Simplex {
    pub fn new(region: &Region, effort: &mut Effort) -> Result<Simplex, Stop> {
        let (height, width) = (region.origin.len(), region.basis.len());
        let bounds =
            |at: usize| [&region.low[at], &region.high[at]].map(|end| end - &region.origin[at]);
        let mut simplex = Simplex {
            rows: (0..height)
                .map(|at| region.basis.iter().map(|vector| vector[at].clone()).collect())
                .collect(),
            denominator: IBig::ONE,
            basic: Vec::from_iter(0..height),
            nonbasic: Vec::from_iter(height..height + width),
            is_at_high: vec![false; width],
            bounds: (0..height).map(bounds).collect(),
        };
        for column in 0..width {
            let fits =
                |&row: &usize| simplex.basic[row] < height && !simplex.rows[row][column].is_zero();
            let row =
                (0..height).filter(fits).min_by_key(|&row| simplex.rows[row][column].bit_len());
            simplex.pivot(row.expect("independent vectors"), column, effort)?;
        }
        Ok(simplex)
    }

    fn pivot(&mut self, row: usize, column: usize, effort: &mut Effort) -> Result<(), Stop> {
        let mut solved = std::mem::take(&mut self.rows[row]);
        let pivot = std::mem::replace(&mut solved[column], -&self.denominator);
        effort.spend(self.rows.len() * solved.len() * (4 + pivot.bit_len() / 32))?;
        for other in self.rows.iter_mut().filter(|other| !other.is_empty()) {
            let factor = other[column].clone();
            for (at, entry) in other.iter_mut().enumerate().filter(|&(at, _)| at != column) {
                *entry = (&*entry * &pivot - &factor * &solved[at]) / &self.denominator;
            }
        }
        self.rows[row] = solved.into_iter().map(|entry| -entry).collect();
        if pivot < IBig::ZERO {
            self.rows.iter_mut().flatten().for_each(|entry| *entry = -std::mem::take(entry));
        }
        self.denominator = pivot.abs();
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        Ok(())
    }

    /// A row's value times the denominator.
    fn value(&self, row: &[IBig]) -> IBig {
        let at = |column: usize| {
            &self.bounds[self.nonbasic[column]][usize::from(self.is_at_high[column])]
        };
        row.iter().enumerate().map(|(column, factor)| factor * at(column)).sum()
    }

    /// The greatest integer that `sign * variable` can reach; none if the region is empty.
    fn maximum(
        &mut self,
        variable: usize,
        sign: i8,
        effort: &mut Effort,
    ) -> Result<Option<IBig>, Stop> {
        loop {
            effort.spend(self.rows.len() * self.nonbasic.len() * 3)?;
            let unit = |&other: &usize| {
                if other == variable { self.denominator.clone() } else { IBig::ZERO }
            };
            let objective = match self.basic.iter().position(|&other| other == variable) {
                Some(row) => self.rows[row].clone(),
                None => self.nonbasic.iter().map(unit).collect(),
            };
            let objective = Vec::from_iter(objective.into_iter().map(|factor| factor * sign));
            for (column, factor) in
                objective.iter().enumerate().filter(|(_, factor)| !factor.is_zero())
            {
                self.is_at_high[column] = *factor > IBig::ZERO;
            }
            // Taking the lowest variables, as Bland does, rules out cycles.
            let violation = |row: usize| {
                let [low, high] = self.bounds.get(self.basic[row])?;
                let value = self.value(&self.rows[row]);
                let is_above = value > high * &self.denominator;
                (is_above || value < low * &self.denominator).then_some((
                    self.basic[row],
                    row,
                    is_above,
                ))
            };
            let Some((_, row, is_above)) = (0..self.rows.len()).filter_map(violation).min() else {
                return Ok(Some(floor(&self.value(&objective), &self.denominator)));
            };
            let factors = &self.rows[row];
            let helps = |&column: &usize| {
                let would_rise = (factors[column] > IBig::ZERO) != self.is_at_high[column];
                !factors[column].is_zero() && would_rise != is_above
            };
            let cheaper = |&a: &usize, &b: &usize| {
                let cost = |own: usize, other: usize| (&objective[own] * &factors[other]).abs();
                cost(a, b).cmp(&cost(b, a)).then(self.nonbasic[a].cmp(&self.nonbasic[b]))
            };
            let Some(column) = (0..factors.len()).filter(helps).min_by(cheaper) else {
                return Ok(None);
            };
            self.pivot(row, column, effort)?;
            self.is_at_high[column] = is_above;
        }
    }

    /// The least and the greatest integer that a variable can be; none if there is no such.
    pub fn range(
        &mut self,
        variable: usize,
        effort: &mut Effort,
    ) -> Result<Option<[IBig; 2]>, Stop> {
        let Some(high) = self.maximum(variable, 1, effort)? else { return Ok(None) };
        let low = self.maximum(variable, -1, effort)?.map(|negated| -negated);
        let range = low.filter(|low| *low <= high).map(|low| [low, high]);
        if let (Some(bounds), Some(range)) = (self.bounds.get_mut(variable), &range) {
            bounds.clone_from(range);
        }
        Ok(range)
    }
}
