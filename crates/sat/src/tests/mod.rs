//! Tests of the whole crate. They live inside it because its schedules are shortened under
//! `cfg(test)`, so that small problems reach the rare paths.

mod backends;
mod commands;
mod cubes;
mod dimacs;
mod problems;
mod proofs;
mod theories;
mod xors;
