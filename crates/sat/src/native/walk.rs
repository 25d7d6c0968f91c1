//! Local search over the saved phases, after Balint and Schöning's probSAT: take a false clause,
//! and flip one of its variables, preferring those that break few other clauses.

use backsolve_budget::{Budget, Stop};

use super::Native;
use super::lists::Lists;
use crate::{ClauseList, ClauseSink, Lit};

struct Walker<'a> {
    values: &'a mut [bool],
    occurrences: Lists<u32>,
    /// By clause: how many of its literals are true.
    true_counts: Vec<u32>,
    broken: Vec<u32>,
    /// By clause: where it is in `broken`.
    places: Vec<u32>,
}

impl Walker<'_> {
    fn break_count(&self, lit: Lit) -> usize {
        let clauses = self.occurrences.get(!lit).iter();
        clauses.filter(|&&clause| self.true_counts[clause as usize] == 1).count()
    }

    fn make_true(&mut self, lit: Lit) {
        self.values[lit.var().index()] = lit.is_positive();
        for &clause in self.occurrences.get(lit) {
            self.true_counts[clause as usize] += 1;
            if self.true_counts[clause as usize] == 1 {
                let place = self.places[clause as usize];
                self.broken.swap_remove(place as usize);
                if let Some(&moved) = self.broken.get(place as usize) {
                    self.places[moved as usize] = place;
                }
            }
        }
        for &clause in self.occurrences.get(!lit) {
            self.true_counts[clause as usize] -= 1;
            if self.true_counts[clause as usize] == 0 {
                self.places[clause as usize] = self.broken.len() as u32;
                self.broken.push(clause);
            }
        }
    }
}

impl Native {
    /// At level 0: leaves in the saved phases the assignment that broke the fewest clauses.
    pub(super) fn walk(&mut self, effort: u64, budget: &Budget) -> Result<(), Stop> {
        if effort < self.size() {
            return Ok(());
        }
        let mut clauses = ClauseList::default();
        self.for_each_open_clause(|lits| clauses.push(lits));
        let mut walker = Walker {
            occurrences: Lists::with_vars(self.var_count()),
            values: &mut self.phases.saved,
            true_counts: Vec::new(),
            broken: Vec::new(),
            places: Vec::new(),
        };
        let mut meter = budget.meter();
        for (index, lits) in (0..).zip(clauses.iter()) {
            meter.spend(lits.len())?;
            lits.iter().for_each(|&lit| walker.occurrences.push(lit, index));
            let count = lits.iter().filter(|lit| lit.holds_in(walker.values)).count();
            walker.true_counts.push(count as u32);
            walker.places.push(walker.broken.len() as u32);
            walker.broken.extend((count == 0).then_some(index));
        }

        // The paper's best bases are about 2.5 for clauses of three literals, and 3.7 for five.
        let mean_len = clauses.literal_count() as f64 / clauses.len().max(1) as f64;
        let base = (0.7 + 0.6 * mean_len).clamp(2.0, 5.4);
        let chances: Vec<f64> = (0..64).map(|breaks| base.powi(-breaks)).collect();
        let mut random = fastrand::Rng::with_seed(self.seed ^ self.conflicts << 20);
        let (mut fewest, mut flips_since_fewest) = (walker.broken.len(), Vec::new());
        let (mut sums, mut spent) = (Vec::new(), 0);
        while spent < effort && !walker.broken.is_empty() {
            let lits = clauses.get(walker.broken[random.usize(..walker.broken.len())] as usize);
            let (mut sum, mut steps) = (0.0, 4);
            sums.clear();
            for &lit in lits {
                sum += chances[walker.break_count(lit).min(chances.len() - 1)];
                sums.push(sum);
                steps += 1 + walker.occurrences.get(!lit).len() / 4;
            }
            let drawn = random.f64() * sum;
            let lit = lits[sums.partition_point(|&sum| sum < drawn).min(lits.len() - 1)];
            walker.make_true(lit);
            flips_since_fewest.push(lit.var());
            if walker.broken.len() < fewest {
                fewest = walker.broken.len();
                flips_since_fewest.clear();
            }
            spent += steps as u64;
            meter.spend(steps)?;
        }
        flips_since_fewest.iter().for_each(|var| walker.values[var.index()] ^= true);
        Ok(())
    }
}
