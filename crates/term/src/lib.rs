//! Sorts, values, the hash-consed term graph, and the evaluator that defines what terms mean.
//!
//! Internal to Backsolve: this crate's interface may change in any release.
//!
//! ```
//! use backsolve_term::{Bits, Evaluator, Model, Op, Sort, Terms, Value};
//!
//! let mut terms = Terms::default();
//! let a = terms.variable("a", Sort::BitVec(8));
//! let offset = terms.constant(Bits::new(8, 98u8));
//! let sum = terms.apply(Op::BvAdd, &[a, offset])?;
//!
//! let mut model = Model::default();
//! model.assign(a, Bits::new(8, 200u8).into());
//! assert_eq!(Evaluator::new(&terms, &model).value(sum), &Value::from(Bits::new(8, 42u8)));
//! # Ok::<(), backsolve_term::SortError>(())
//! ```

mod arena;
mod eval;
pub mod float;
mod import;
mod map;
mod model;
mod op;
mod signature;
mod sort;
mod typing;
mod value;

pub use arena::{Operands, Term, Terms};
pub use dashu_int::{IBig, UBig};
pub use dashu_ratio::RBig;
pub use eval::{Evaluator, operate};
pub use float::{Float, FloatFormat, FloatOp, RoundingMode};
pub use import::Importer;
pub use map::{TermMap, TermSet};
pub use model::{FunctionValue, Model};
pub use op::Op;
pub use signature::{Function, FunctionDeclaration, Functor};
pub use sort::{ArraySort, DeclaredSort, MAX_WIDTH, Sort};
pub use typing::SortError;
pub use value::{Array, Bits, Label, Tree, Value};
