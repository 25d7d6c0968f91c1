//! Words to gates, and gates to clauses.
//!
//! Internal to Backsolve: this crate's interface may change in any release.
//!
//! A [`Flattener`] turns canonical terms into [`Wire`]s of one structurally hashed [`Gates`] graph.
//! An [`Encoder`] gives clauses to the gates that an assertion reaches, and to no others.

mod cells;
mod encode;
mod flatten;
mod gates;
mod minimize;
mod table;
mod tailor;
mod words;

pub use cells::Cells;
pub use encode::Encoder;
pub use flatten::Flattener;
pub use gates::{Gate, Gates, Wire};
pub use table::Table;
pub use tailor::Tabulated;
