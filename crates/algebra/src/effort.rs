//! A method's share of work, counted and not timed, so that runs are repeatable.

use backsolve_budget::{Budget, Meter, Stop};

/// About a millisecond, in steps.
pub const MILLISECOND: u64 = 100_000;

/// The steps, each of about ten nanoseconds, that a method may still take.
#[derive(Debug)]
pub struct Effort<'a> {
    meter: Meter<'a>,
    left: u64,
}

impl<'a> Effort<'a> {
    pub fn new(budget: &'a Budget, steps: u64) -> Self {
        Effort { meter: budget.meter(), left: steps }
    }

    /// Counts work. Fails with [`Stop::Incomplete`] once the share is used up.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        let left = self.left.checked_sub(steps as u64);
        self.left = left.unwrap_or(0);
        self.meter.spend(steps)?;
        left.map(drop).ok_or(Stop::Incomplete)
    }

    /// For work that the budget bounds and the share does not.
    pub fn meter(&mut self) -> &mut Meter<'a> {
        &mut self.meter
    }

    pub fn left(&self) -> u64 {
        self.left
    }
}
