//! One check, from assertions to a checked answer: strategy, the refinement loop, scopes, cores,
//! enumeration and optimisation.
//!
//! Internal to Backsolve: this crate's interface may change in any release.
//!
//! ```
//! use backsolve_engine::{Answer, Options, Solver};
//! use backsolve_term::{Bits, Op, Sort};
//!
//! let mut solver = Solver::new(Options::default());
//! let terms = solver.terms_mut();
//! let x = terms.variable("x", Sort::BitVec(8));
//! let (square, nine) = (terms.make(Op::BvMul, &[x, x]), terms.constant(Bits::new(8, 9u8)));
//! let formula = terms.make(Op::Eq, &[square, nine]);
//! solver.assert(formula)?;
//! assert_eq!(solver.check(&[])?, Answer::Sat);
//! assert_eq!(solver.value(square), Some(Bits::new(8, 9u8).into()));
//! # Ok::<(), backsolve_engine::Error>(())
//! ```

mod algebra;
mod check;
mod cores;
mod encoding;
mod enumerate;
mod export;
mod floats;
mod goals;
mod groups;
mod incremental;
mod job;
mod maxsmt;
mod options;
mod outcome;
mod portfolio;
mod prepare;
mod proof;
mod read_back;
mod real_objective;
mod search;
mod solver;
mod whole;

pub use backsolve_algebra::METHODS;
pub use backsolve_budget::{Interrupt, Stop};
pub use backsolve_circuit::Tabulated;
pub use backsolve_sat::{BackendChoice, TheoryMode};
pub use encoding::Encoding;
pub use enumerate::Enumeration;
pub use export::Flattened;
pub use goals::{Direction, Goal, Objective};
pub use options::{Flatten, Options};
pub use outcome::{Answer, Error, Statistics};
pub use proof::lemmas_path;
pub use real_objective::NoOptimum;
pub use solver::Solver;
