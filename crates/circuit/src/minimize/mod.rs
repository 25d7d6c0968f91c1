//! Two-level minimisation: few cubes that together hold exactly the wanted rows of a truth table.
//! If those are the rows that a relation forbids, each cube's negation is one of its clauses.

mod espresso;
mod exact;
#[cfg(test)]
mod tests;

use backsolve_budget::{Meter, Stop};

/// The rows that agree with `value` on the variables in `fixed`. Variable `n` is bit `n` of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cube {
    pub fixed: usize,
    pub value: usize,
}

impl Cube {
    fn literals(self) -> u32 {
        self.fixed.count_ones()
    }

    /// Its rows in a table of `size` rows.
    fn rows(self, size: usize) -> impl Iterator<Item = usize> {
        subsets((size - 1) & !self.fixed).map(move |free| self.value | free)
    }

    fn without(self, variables: usize) -> Cube {
        Cube { fixed: self.fixed & !variables, value: self.value & !variables }
    }

    fn is_within(self, wanted: &[bool]) -> bool {
        self.rows(wanted.len()).all(|row| wanted[row])
    }
}

fn subsets(set: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), move |&subset| Some(subset.checked_sub(1)? & set))
}

/// Fewer cubes come first, and then fewer literals.
fn cost(cubes: &[Cube]) -> u64 {
    cubes.iter().map(|cube| (1 << 32) + u64::from(cube.literals())).sum()
}

/// Cubes whose union is the rows that are `wanted`, of which there are a power of two.
pub(crate) fn cover(wanted: &[bool], meter: &mut Meter) -> Result<Vec<Cube>, Stop> {
    let good = espresso::cover(wanted, meter)?;
    if wanted.len() <= exact::MOST_ROWS { exact::improve(wanted, good, meter) } else { Ok(good) }
}
