//! Reads, runs and prints SMT-LIB.
//!
//! Internal to Backsolve: this crate's interface may change in any release.
//!
//! ```
//! use backsolve_smtlib::{ProblemReader, print};
//! use backsolve_term::Terms;
//!
//! let script = "(declare-const a (_ BitVec 8)) (assert (bvult (bvadd a (_ bv98 8)) a))";
//! let mut terms = Terms::default();
//! let problem = ProblemReader::default().read(&mut terms, script.as_bytes())?;
//! assert_eq!(print::term(&terms, problem.assertions[0]), "(bvult (bvadd a #x62) a)");
//! # Ok::<(), backsolve_smtlib::ReadError>(())
//! ```

mod error;
pub mod print;
mod read;
mod session;

pub use error::{Error, Position};
pub use read::{Problem, ProblemReader, ReadError};
pub use session::{AllModels, Session, Settings, run_script};
