//! Counts of a solver's work.

use backsolve_engine as engine;

/// What a [`Solver`](crate::Solver) has done.
#[derive(Clone, Debug)]
pub struct Statistics(pub(crate) engine::Statistics);

impl Statistics {
    /// The Boolean variables given to SAT solvers.
    pub fn variables(&self) -> u64 {
        self.0.variables
    }

    /// The clauses given to SAT solvers.
    pub fn clauses(&self) -> u64 {
        self.0.clauses
    }

    /// The conflicts that SAT solvers met, where they tell.
    pub fn conflicts(&self) -> u64 {
        self.0.conflicts
    }

    /// Every figure, as the JSON object that `backsolve --stats` prints.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.0).expect("statistics are plain data")
    }
}
