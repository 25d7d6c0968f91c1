//! Machine code to functions in SSA form. Nothing here knows of types or solving.
//!
//! Internal to Backsolve: this crate's interface may change in any release.
//!
//! [`Image::load`] reads an ELF or PE file. [`lift`] then decodes it through SLEIGH p-code, finds
//! its functions, puts each in SSA form, and infers which parameters and results they have.

mod abi;
mod decode;
mod demand;
mod discover;
mod effects;
mod error;
mod flow;
mod image;
mod ir;
mod known;
mod pcode;
mod ssa;
mod tables;

use backsolve_budget::Budget;
use rayon::prelude::*;

pub use abi::{Architecture, Convention, Slot};
pub use decode::Decoder;
pub use error::Error;
pub use image::Image;
pub use ir::{Block, Callee, Definition, Function, Op, Parameter, Value};
pub use pcode::{Opcode, sign_extend};

/// The largest file that is read, in bytes.
pub const MAX_FILE_BYTES: u64 = 1 << 30;
/// The most instructions that one program may have.
pub const MAX_INSTRUCTIONS: usize = 10_000_000;
/// The most SSA values that one function may need. A larger one is skipped.
pub const MAX_FUNCTION_VALUES: usize = 4_000_000;

/// How a function that lies outside the binary is called.
#[derive(Clone, Debug, Default)]
pub struct ImportSignature {
    /// Where its fixed parameters go, with their sizes in bytes.
    pub parameters: Vec<(Slot, u16)>,
    /// Where its result comes back, if it has one.
    pub result: Option<Slot>,
    /// Whether more arguments may follow.
    pub variadic: bool,
    /// Whether it never comes back.
    pub never_returns: bool,
}

impl ImportSignature {
    fn stack_words(&self, convention: Convention) -> u16 {
        match self.parameters.iter().max() {
            Some(&(Slot::Stack(word), size)) => {
                word.saturating_add(size.div_ceil(convention.word()))
            }
            _ => 0,
        }
    }
}

/// The lifted functions of a binary.
#[derive(Debug)]
pub struct Program {
    /// In order of address.
    pub functions: Vec<Function>,
    /// The functions that could not be lifted, each with the reason. They have no code above.
    pub skipped: Vec<(u64, &'static str)>,
    /// How many instructions were decoded.
    pub instructions: usize,
}

/// Lifts every function. `signature` describes the imported functions that the caller knows.
pub fn lift(
    image: &Image,
    decoder: &Decoder,
    signature: &dyn Fn(&str) -> Option<ImportSignature>,
    budget: &Budget,
) -> Result<Program, Error> {
    let signatures = image.imports().iter().map(|name| signature(name)).collect();
    let mut code = discover::find_functions(image, decoder, signatures, budget)?;
    code.effects = effects::summarise(&code);

    let entries: Vec<u64> = code.entries.iter().copied().collect();
    let build = |&entry: &u64| budget.check().map(|()| ssa::build(&code, entry));
    let built: Vec<_> = entries.par_iter().map(build).collect::<Result<_, _>>()?;
    let mut skipped = Vec::new();
    let mut functions = Vec::with_capacity(built.len());
    for (entry, outcome) in entries.into_iter().zip(built) {
        functions.push(outcome.unwrap_or_else(|reason| {
            skipped.push((entry, reason));
            Function { address: entry, ..Function::default() }
        }));
    }
    demand::infer_signatures(&mut functions, &code, budget)?;
    Ok(Program { functions, skipped, instructions: code.instructions.len() })
}
