//! The methods that read words as integers.

mod candidates;
mod echelon;
mod lattice;
mod linear;
mod ranges;
mod region;
mod simplex;
mod sum;
mod system;
mod translate;
mod unknowns;

pub use lattice::Lattice;
pub use linear::Linear;
pub use ranges::Ranges;
