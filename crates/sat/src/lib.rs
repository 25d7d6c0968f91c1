//! Clauses in, assignment out: DIMACS, the SAT back ends, and our own CDCL(T) core.
//!
//! Internal to Backsolve: this crate's interface may change in any release.
//!
//! ```
//! use backsolve_budget::Budget;
//! use backsolve_sat::{BackendChoice, Config, Outcome};
//!
//! let mut solver = BackendChoice::Auto.start(&Config::default())?;
//! let (a, b) = (solver.new_var().positive(), solver.new_var().positive());
//! solver.add_clause(&[a, b]);
//! assert_eq!(solver.solve(&[!a], None, &Budget::default())?, Outcome::Sat);
//! assert!(solver.value(b));
//! # Ok::<(), backsolve_sat::Error>(())
//! ```

mod backend;
mod cnf;
pub mod cubes;
pub mod dimacs;
mod error;
mod gauss;
mod lazy;
mod lit;
mod native;
mod solve;
mod staged;
#[cfg(test)]
mod tests;
mod theory;

pub use backend::{Backend, BackendChoice, Config, Outcome};
pub use cnf::{ClauseList, ClauseSink, Cnf};
pub use error::Error;
pub use lit::{Lit, Var};
pub use native::Native;
pub use solve::{Solution, race, refuted_path, solve, write_refuted};
pub use staged::StagedFile;
pub use theory::{Halt, Search, Theory, TheoryBackend, TheoryMode};
