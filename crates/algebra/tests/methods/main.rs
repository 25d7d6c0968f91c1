//! The methods against brute force on small problems, and alone on problems of real size.

mod brute_force;
mod deobfuscation;
mod random;
