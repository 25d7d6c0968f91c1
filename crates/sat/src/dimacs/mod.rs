//! The DIMACS format, with CryptoMiniSat's `x` lines (XOR) and `b` lines (branch here first),
//! and the answers that solvers print.

mod answer;
mod read;
mod write;

pub use answer::{Answer, read_answer};
pub use read::{Document, read};
pub use write::{write, write_answer};

pub(crate) use write::push_lits;

/// A piece of input as an error message shows it.
fn quote(word: &[u8]) -> String {
    let shown = String::from_utf8_lossy(&word[..word.len().min(24)]);
    format!("`{}{}`", shown.escape_debug(), if word.len() > 24 { "…" } else { "" })
}
