//! Structure that a SAT solver cannot see and a little algebra can, and a simulator for the rest.
//!
//! Internal to Backsolve: this crate's interface may change in any release.
//!
//! A [`Schedule`] gives each method a bounded share of effort on one set of canonical facts, before
//! the search and between its slices. [`Listing`] does the same for every model, and
//! [`deobfuscate`] shortens a term.
//!
//! | Method | Module | What it sees |
//! |---|---|---|
//! | `xor` | `xor` | Bits that are affine over GF(2) |
//! | `backward` | `backward` | Steps that can be undone |
//! | `linear` | `integer::linear` | Linear systems modulo `2^n` |
//! | `lattice` | `integer::lattice` | Such systems with small unknowns |
//! | `polynomial` | `polynomial` | Ring identities and mixed Boolean-arithmetic |
//! | `ranges` | `integer::ranges` | Division by constants |
//! | `simulate` | `simulate` | Few possible inputs, or many solutions |

mod backward;
mod domain;
mod effort;
mod graph;
mod integer;
mod listing;
mod method;
mod polynomial;
mod problem;
mod schedule;
mod simulate;
mod xor;

pub use listing::{Listing, Plan};
pub use polynomial::deobfuscate;
pub use schedule::{Decision, METHODS, Schedule};
pub use simulate::{Instructions, Packing};

/// How the methods work.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Those of [`METHODS`] to leave out.
    pub disabled: Vec<String>,
    /// How many threads the simulator may use.
    pub threads: usize,
    /// Varies the guesses.
    pub seed: u64,
    /// What the simulator runs on, if not the fastest that the processor has.
    pub instructions: Option<Instructions>,
    /// How the simulator packs candidates, if not in the cheaper way.
    pub packing: Option<Packing>,
}
