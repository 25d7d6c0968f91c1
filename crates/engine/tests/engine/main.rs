//! Every layer below the engine against the evaluator, on seeded random terms.

mod algebra;
mod brute_force;
mod circuits;
mod floats;
mod generator;
mod goals;
mod portfolio;
mod refinement;
mod scopes;
mod theories;
