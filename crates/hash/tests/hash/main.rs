//! The hash toolkit, through its public interface.

mod attacks;
mod digests;
mod experiments;

use backsolve_hash::Hash;

fn reduced(name: &str, rounds: u32) -> Hash {
    Hash::new(name).unwrap().rounds(rounds).unwrap()
}
