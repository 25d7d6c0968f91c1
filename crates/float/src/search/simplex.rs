//! A small dense simplex in `f64`, after Dutertre and de Moura, over the cube from -1 to 1.
//!
//! Its arithmetic is not trusted. It only suggests multipliers for the inequalities, and
//! infeasibility is reported once their weighted sum is seen to fail with rounding accounted for.

use super::backward::Conflict;

/// Entries this much smaller than the largest in their row are taken for noise.
const NOISE: f64 = 1e-9;

/// `slopes · t <= bound`, where the bound may be off by `error` either way.
pub(super) struct Inequality {
    pub slopes: Vec<f64>,
    pub bound: f64,
    pub error: f64,
}

/// The first variables are the coordinates, and one for each inequality's left side follows.
pub(super) struct Simplex<'a> {
    pub steps: u64,
    inequalities: &'a [Inequality],
    /// Each basic variable as a sum over the others.
    rows: Vec<(usize, Vec<f64>)>,
    /// Each other variable with its value.
    columns: Vec<(usize, f64)>,
    /// What each inequality was divided by.
    scales: Vec<f64>,
    /// How many of its errors are added to each bound.
    leeway: f64,
}

enum Verdict {
    Feasible,
    /// This row's variable must fall (1) or rise (-1), and cannot.
    Blocked(usize, f64),
    Undecided,
}

fn largest(numbers: &[f64]) -> f64 {
    numbers.iter().fold(0.0, |most, number| number.abs().max(most))
}

impl<'a> Simplex<'a> {
    pub fn new(inequalities: &'a [Inequality], dimension: usize) -> Self {
        let scales: Vec<f64> =
            inequalities.iter().map(|one| largest(&one.slopes).max(1e-200)).collect();
        let row =
            |at: usize| inequalities[at].slopes.iter().map(|slope| slope / scales[at]).collect();
        let rows = (0..inequalities.len()).map(|at| (dimension + at, row(at))).collect();
        let columns = (0..dimension).map(|variable| (variable, 0.0)).collect();
        Simplex { steps: 0, inequalities, rows, columns, scales, leeway: 1.0 }
    }

    /// A point that satisfies the inequalities whatever their errors, if there is one; else one
    /// that may satisfy them.
    pub fn find_point(&mut self) -> Result<Vec<f64>, Conflict> {
        let mut point = vec![0.0; self.columns.len()];
        for leeway in [1.0, 0.0, -1.0] {
            self.leeway = leeway;
            match self.search() {
                Verdict::Feasible => point = self.point(),
                Verdict::Blocked(row, excess)
                    if leeway > 0.0 && self.proves_infeasible(row, excess) =>
                {
                    return Err(Conflict);
                }
                _ => break,
            }
        }
        Ok(point)
    }

    fn bounds(&self, variable: usize) -> (f64, f64) {
        let Some(at) = variable.checked_sub(self.columns.len()) else { return (-1.0, 1.0) };
        let Inequality { bound, error, .. } = self.inequalities[at];
        (f64::NEG_INFINITY, (bound + self.leeway * error) / self.scales[at])
    }

    fn value(&self, row: &[f64]) -> f64 {
        row.iter().zip(&self.columns).map(|(entry, (_, value))| entry * value).sum()
    }

    fn point(&self) -> Vec<f64> {
        let mut point = vec![0.0; self.columns.len()];
        let basic = self.rows.iter().map(|(variable, row)| (*variable, self.value(row)));
        for (variable, value) in basic.chain(self.columns.iter().copied()) {
            if variable < point.len() && value.is_finite() {
                point[variable] = value;
            }
        }
        point
    }

    fn search(&mut self) -> Verdict {
        for column in 0..self.columns.len() {
            let (variable, value) = self.columns[column];
            self.columns[column].1 = value.min(self.bounds(variable).1);
        }
        let size = self.rows.len() + self.columns.len();
        for round in 0..16 * size {
            self.steps += (4 + self.rows.len() * (self.columns.len() + 4) / 8) as u64;
            // Greedy choices are quicker, but only Bland's rule, least variable first, cannot cycle.
            let priority = |variable: usize, merit: f64| {
                if round < 2 * size { merit } else { -(variable as f64) }
            };
            let best = |a: &(f64, usize, f64), b: &(f64, usize, f64)| a.0.total_cmp(&b.0);
            let violations = self.rows.iter().enumerate().filter_map(|(at, (variable, row))| {
                let (value, (low, high)) = (self.value(row), self.bounds(*variable));
                let excess = value - value.min(high).max(low);
                (excess.abs() > 1e-14 * value.abs())
                    .then(|| (priority(*variable, excess.abs()), at, excess.signum()))
            });
            let Some((_, row, excess)) = violations.max_by(best) else { return Verdict::Feasible };

            let entries = &self.rows[row].1;
            let noise = NOISE * largest(entries);
            let helpers = self.columns.iter().zip(entries).enumerate().filter_map(
                |(at, (&(variable, value), &entry))| {
                    let (low, high) = self.bounds(variable);
                    let can_move = if entry * excess > 0.0 { value > low } else { value < high };
                    (can_move && entry.abs() > noise)
                        .then(|| (priority(variable, entry.abs()), at, entry))
                },
            );
            let Some((_, column, _)) = helpers.max_by(best) else {
                return Verdict::Blocked(row, excess);
            };
            let (low, high) = self.bounds(self.rows[row].0);
            self.pivot(row, column, if excess > 0.0 { high } else { low });
        }
        Verdict::Undecided
    }

    /// Exchanges the variables of a row and a column. The row's takes `value`.
    fn pivot(&mut self, row: usize, column: usize, value: f64) {
        let (leaving, mut solved) = std::mem::take(&mut self.rows[row]);
        let divisor = -std::mem::replace(&mut solved[column], -1.0);
        solved.iter_mut().for_each(|entry| *entry /= divisor);
        for (_, other) in self.rows.iter_mut().filter(|(_, other)| !other.is_empty()) {
            let factor = std::mem::take(&mut other[column]);
            other.iter_mut().zip(&solved).for_each(|(entry, part)| *entry += factor * part);
        }
        let (entering, _) = std::mem::replace(&mut self.columns[column], (leaving, value));
        self.rows[row] = (entering, solved);
    }

    /// Whether the sum of inequalities that a blocked row suggests fails on the whole cube.
    fn proves_infeasible(&self, row: usize, excess: f64) -> bool {
        let dimension = self.columns.len();
        let (own, entries) = &self.rows[row];
        let others = self
            .columns
            .iter()
            .zip(entries)
            .map(|(&(variable, _), entry)| (variable, -excess * entry));
        let mut slopes = vec![0.0; dimension];
        let (mut bound, mut magnitude) = (0.0, 0.0);
        for (variable, multiplier) in others.chain([(*own, 1.0)]) {
            if let Some(at) = variable.checked_sub(dimension).filter(|_| multiplier > 0.0) {
                let (one, multiplier) = (&self.inequalities[at], multiplier / self.scales[at]);
                slopes
                    .iter_mut()
                    .zip(&one.slopes)
                    .for_each(|(sum, slope)| *sum += multiplier * slope);
                bound += multiplier * (one.bound + one.error);
                let size: f64 = one.slopes.iter().map(|slope| slope.abs()).sum();
                magnitude += multiplier * (size + one.bound.abs() + one.error);
            }
        }
        let least = -slopes.iter().map(|slope| slope.abs()).sum::<f64>();
        let rounding = (dimension + 4) as f64 * f64::EPSILON * magnitude + 1e-300;
        rounding.is_finite() && least - bound > rounding
    }
}
