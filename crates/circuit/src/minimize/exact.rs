//! The cheapest cover of a small table, by branch and bound over its prime cubes.

use backsolve_budget::{Meter, Stop};

use super::{Cube, cost, subsets};

/// A set of rows is one word.
pub(super) const MOST_ROWS: usize = 64;

struct Search {
    /// For each row, the primes that hold it, each with its set of rows, the largest first.
    primes: Vec<Vec<(Cube, u64)>>,
    /// The rows, those with the fewest primes first.
    order: Vec<usize>,
    chosen: Vec<Cube>,
    best: Vec<Cube>,
}

/// `known` is a cover to beat.
pub(super) fn improve(
    wanted: &[bool],
    known: Vec<Cube>,
    meter: &mut Meter,
) -> Result<Vec<Cube>, Stop> {
    let size = wanted.len();
    let set_of = |cube: Cube| cube.rows(size).fold(0, |set, row| set | 1 << row);
    let mut primes = vec![Vec::new(); size];
    for cube in (0..size).flat_map(|fixed| subsets(fixed).map(move |value| Cube { fixed, value })) {
        let mut larger = (0..size.ilog2()).map(|variable| cube.without(1 << variable));
        if cube.is_within(wanted) && !larger.any(|other| other != cube && other.is_within(wanted)) {
            cube.rows(size).for_each(|row| primes[row].push((cube, set_of(cube))));
        }
    }
    primes.iter_mut().for_each(|list| list.sort_by_key(|(cube, _)| cube.literals()));
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by_key(|&row| primes[row].len());

    let all = known.iter().fold(0, |set, &cube| set | set_of(cube));
    let mut search = Search { primes, order, chosen: Vec::new(), best: known };
    search.complete(all, meter)?;
    Ok(search.best)
}

impl Search {
    fn complete(&mut self, uncovered: u64, meter: &mut Meter) -> Result<(), Stop> {
        meter.spend(4)?;
        if cost(&self.chosen) + self.least_cost(uncovered) >= cost(&self.best) {
            return Ok(());
        }
        let Some(&row) = self.order.iter().find(|&&row| uncovered >> row & 1 == 1) else {
            self.best = self.chosen.clone();
            return Ok(());
        };
        for position in 0..self.primes[row].len() {
            let (prime, rows) = self.primes[row][position];
            let does_as_much = |&(_, other): &(Cube, u64)| rows & uncovered & !other == 0;
            if !self.primes[row][..position].iter().any(does_as_much) {
                self.chosen.push(prime);
                self.complete(uncovered & !rows, meter)?;
                self.chosen.pop();
            }
        }
        Ok(())
    }

    /// Rows that share no prime need one each.
    fn least_cost(&self, mut uncovered: u64) -> u64 {
        let mut total = 0;
        for &row in &self.order {
            if uncovered >> row & 1 == 1 {
                total += cost(&[self.primes[row][0].0]);
                self.primes[row].iter().for_each(|(_, rows)| uncovered &= !rows);
            }
        }
        total
    }
}
