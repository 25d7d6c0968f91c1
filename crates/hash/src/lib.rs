//! Preimages and collisions of round-reduced hash functions, and experiments on how to find them.
//!
//! ```
//! use backsolve_hash::{Attack, Goal, Hash};
//!
//! let hash = Hash::new("sha1")?.rounds(10)?;
//! let attack = Attack::new(Goal::Preimage, hash).length(64).pattern("????????00001111");
//! let message = attack.run(|_| {})?.message.expect("a preimage");
//! assert_eq!(hash.digest(&message)?[1], 0x0f);
//! # Ok::<(), backsolve_hash::Error>(())
//! ```

mod attack;
mod charset;
mod error;
mod experiment;
mod functions;
mod hash;
mod method;
mod model;
mod order;
mod pattern;
mod question;
mod run;
mod trace;

pub use attack::{Attack, Goal};
pub use error::Error;
pub use experiment::Plan;
pub use hash::Hash;
pub use run::{Report, Status};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/hashes.md")]
struct Manual;
