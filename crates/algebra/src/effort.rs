//! A method's share of work, counted and not timed, so that runs are repeatable.

use backsolve_budget::{Budget, Meter, Stop};

/// About a millisecond, in steps.
pub const MILLISECOND: u64 = 100_000;

/// What work that may run out of effort gave, if it did not.
pub fn unless_incomplete<T>(result: Result<T, Stop>) -> Result<Option<T>, Stop> {
    match result {
        Err(Stop::Incomplete) => Ok(None),
        other => other.map(Some),
    }
}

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

    /// Runs work that may use half of what is left. None if that was not enough.
    pub fn with_half<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let kept = self.left / 2;
        self.left -= kept;
        let result = work(self);
        self.left += kept;
        unless_incomplete(result)
    }

    /// For work that the budget bounds and the share does not.
    pub fn meter(&mut self) -> &mut Meter<'a> {
        &mut self.meter
    }

    pub fn left(&self) -> u64 {
        self.left
    }
}
