//! The engine, end to end.

mod theories;
