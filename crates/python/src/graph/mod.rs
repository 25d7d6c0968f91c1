//! The expressions that Python code holds: a graph of reference-counted nodes.
//!
//! They belong to no arena and no solver. So a node is freed with its last reference, any thread may
//! use it, and a variable is known by its name and type alone. Exact integers stay exact here, and
//! get their widths only when they are lowered to terms.

pub mod integer;
mod lower;
mod lower_integer;
mod node;
mod operator;
mod raise;
mod range;
mod types;
pub mod word;

pub use lower::{Lowered, Lowering, Mark};
pub use node::{IntOp, Kind, Node, Signature};
pub use raise::raise;
pub use range::Range;
pub use types::Type;
