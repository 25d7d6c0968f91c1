//! Run programs backwards: say what a computation does to unknown inputs, and get the inputs.
//!
//! ```
//! use backsolve::{Context, Outcome};
//!
//! let cx = Context::new();
//! let a = cx.var::<u8>("a");
//! let b = a + 98;
//!
//! let mut solver = cx.solver();
//! solver.assert(!b.gt(a));
//! let Outcome::Sat(model) = solver.check()? else { panic!("the sum can overflow") };
//! assert!(model.value(a).checked_add(98).is_none());
//! # Ok::<(), backsolve::Error>(())
//! ```
//!
//! A [`Context`] makes [`Expr`]essions, a [`Solver`] decides them, and a [`Model`] gives their
//! values. The `T` of an `Expr<T>` is the type of its value, so widths and signedness cannot be
//! mixed by accident:
//!
//! ```compile_fail
//! let cx = backsolve::Context::new();
//! let _ = cx.var::<u8>("a") + cx.var::<i8>("b");
//! ```
//!
//! Code written against [`Word`] runs on plain and on symbolic integers alike.

mod array;
mod bits;
mod boolean;
mod cnf;
mod context;
mod cubes;
mod encoding;
mod error;
mod expr;
mod fixed;
mod float;
mod function;
mod generic;
mod model;
mod number;
mod optimize;
mod options;
mod real;
pub mod relax;
mod smtlib;
mod solver;
mod sort;
mod statistics;
mod tree;
mod value;
mod word;

pub use array::Array;
pub use bits::{Bits, DynSigned, DynUnsigned, Signed, Unsigned};
pub use cnf::{Cnf, XorEncoding};
pub use context::Context;
pub use cubes::{Cubes, Progress};
pub use encoding::{Adders, Encoding};
pub use error::{Error, Reason};
pub use expr::{Any, Expr, ExprId, IntoExpr};
pub use fixed::{Fixed, Overflow};
pub use float::{DynFloat, FloatValue, Rounding};
pub use function::{Arguments, Function, Parameters};
pub use generic::{Concrete, Domain, Word};
pub use model::Model;
pub use number::Number;
pub use options::{Flatten, Interrupt, Options, SatSolver, TheoryMode};
pub use real::Real;
pub use solver::{Models, Outcome, Solver};
pub use sort::{Element, Sort};
pub use statistics::Statistics;
pub use tree::{Functor, Tree, TreeId};
pub use value::{StaticValue, Value};
pub use word::{Distance, WordValue};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust.md")]
struct Manual;
