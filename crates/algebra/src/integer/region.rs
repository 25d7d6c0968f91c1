//! The points of a shifted lattice that lie in a box, and reduction of that lattice's basis.
//!
//! Reduction is that of Lenstra, Lenstra and Lovász. The basis stays exact; floats only choose
//! the operations on it, so rounding can make the basis worse but never wrong.

use backsolve_budget::Stop;
use backsolve_term::IBig;

use super::sum::{Bounded, Variable};
use crate::effort::Effort;

/// Lovász's constant.
const DELTA: f64 = 0.99;

/// The points `origin + z * basis`, for integer `z`, between `low` and `high`.
#[derive(Clone, Debug)]
pub struct Region {
    pub origin: Vec<IBig>,
    pub basis: Vec<Vec<IBig>>,
    pub low: Vec<IBig>,
    pub high: Vec<IBig>,
}

/// A vector in terms of the earlier vectors' orthogonal parts.
#[derive(Clone, Debug, Default)]
pub struct Projection {
    /// The vector, scaled so that the box reaches from -1 to 1.
    pub scaled: Vec<f64>,
    pub along: Vec<f64>,
    rest: Vec<f64>,
    /// The squared length of what is orthogonal to the earlier vectors.
    pub norm: f64,
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four running sums, so that the additions do not wait for one another.
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

pub fn add_multiple(vector: &mut [IBig], factor: &IBig, other: &[IBig]) {
    for (entry, other) in vector.iter_mut().zip(other).filter(|(_, other)| !other.is_zero()) {
        *entry += factor * other;
    }
}

fn to_float(value: &IBig) -> f64 {
    i64::try_from(value).map_or_else(|_| value.to_f64().value(), |small| small as f64)
}

/// Subtracts multiples of `basis` from `vector` until it is near the origin.
fn shorten(
    vector: &mut [IBig],
    scale: impl Fn(&[IBig]) -> Vec<f64>,
    basis: &[Vec<IBig>],
    earlier: &[Projection],
    effort: &mut Effort,
) -> Result<Projection, Stop> {
    let (mut last_length, mut is_settled) = (f64::INFINITY, false);
    loop {
        effort.spend(20 + vector.len() * (8 + earlier.len()) / 10)?;
        let scaled = scale(vector);
        let mut rest = scaled.clone();
        let project = |other: &Projection| {
            let along = dot(&rest, &other.rest) / other.norm;
            rest.iter_mut().zip(&other.rest).for_each(|(entry, other)| *entry -= along * other);
            along
        };
        let along: Vec<f64> = earlier.iter().map(project).collect();
        let length = dot(&scaled, &scaled);
        // Beside a very long vector, rounding hides the short ones; then shortening stalls.
        if is_settled || length >= last_length || along.iter().all(|along| along.abs() <= 0.51) {
            return Ok(Projection { scaled, along, norm: dot(&rest, &rest), rest });
        }
        let mut left = along;
        is_settled = true;
        for at in (0..earlier.len()).rev() {
            let multiple = left[at].round();
            if multiple != 0.0 {
                let factor = IBig::try_from(-multiple).map_err(|_| Stop::Incomplete)?;
                effort.spend(2 * vector.len())?;
                add_multiple(vector, &factor, &basis[at]);
                left.iter_mut()
                    .zip(&earlier[at].along)
                    .for_each(|(own, other)| *own -= multiple * other);
                is_settled &= multiple.abs() < 1e6;
            }
        }
        last_length = length;
    }
}

impl Region {
    /// The values of `ranges` as the variables run through `origin + z * basis`.
    pub fn new<'a>(
        ranges: impl Iterator<Item = &'a Bounded>,
        variables: &[Variable],
        origin: &[IBig],
        basis: &[Vec<IBig>],
    ) -> Region {
        let ranges = Vec::from_iter(ranges);
        let mut position = vec![0; variables.iter().max().map_or(0, |last| last + 1)];
        variables.iter().enumerate().for_each(|(at, &variable)| position[variable] = at);
        let image = |range: &Bounded, vector: &[IBig]| -> IBig {
            range
                .sum
                .parts
                .iter()
                .map(|(variable, factor)| factor * &vector[position[*variable]])
                .sum()
        };
        Region {
            origin: ranges.iter().map(|range| image(range, origin) + &range.sum.constant).collect(),
            basis: basis
                .iter()
                .map(|vector| ranges.iter().map(|range| image(range, vector)).collect())
                .collect(),
            low: ranges.iter().map(|range| range.low.clone()).collect(),
            high: ranges.iter().map(|range| range.high.clone()).collect(),
        }
    }

    pub fn contains(&self, point: &[IBig]) -> bool {
        (0..point.len()).all(|at| self.low[at] <= point[at] && point[at] <= self.high[at])
    }

    fn weights(&self) -> Vec<f64> {
        let weight = |(low, high)| 2.0 / (to_float(&(high - low)) + 1.0);
        self.low.iter().zip(&self.high).map(weight).collect()
    }

    /// Makes the basis short and nearly orthogonal, with the box as the measure of length.
    pub fn reduce(&mut self, effort: &mut Effort) -> Result<Vec<Projection>, Stop> {
        let weights = self.weights();
        let scale =
            |vector: &[IBig]| vector.iter().zip(&weights).map(|(a, b)| to_float(a) * b).collect();
        let mut done: Vec<Projection> = Vec::new();
        while done.len() < self.basis.len() {
            let next = done.len();
            let (earlier, later) = self.basis.split_at_mut(next);
            let projection = shorten(&mut later[0], scale, earlier, &done, effort)?;
            // The vector moves down for as long as it beats the one before it.
            let (mut place, mut norm) = (next, projection.norm);
            while let Some(before) = place.checked_sub(1) {
                norm += projection.along[before].powi(2) * done[before].norm;
                if norm.partial_cmp(&(DELTA * done[before].norm)).is_none_or(|order| order.is_ge())
                {
                    break;
                }
                place = before;
            }
            if place == next {
                done.push(projection);
            } else {
                self.basis[place..=next].rotate_right(1);
                done.truncate(place);
            }
        }
        Ok(done)
    }

    /// Moves the origin to a point near the centre of the box, and returns its offset from there.
    pub fn centre(
        &mut self,
        reduced: &[Projection],
        effort: &mut Effort,
    ) -> Result<Projection, Stop> {
        let weights = self.weights();
        let Region { origin, basis, low, high } = self;
        let scale = |point: &[IBig]| {
            let doubled = |at: usize| (&point[at] << 1) - &low[at] - &high[at];
            (0..point.len()).map(|at| to_float(&doubled(at)) * weights[at] / 2.0).collect()
        };
        shorten(origin, scale, basis, reduced, effort)
    }
}
