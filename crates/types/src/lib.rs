//! Recovers C prototypes and struct layouts, recursive ones too, from stripped binaries.
//!
//! ```no_run
//! use backsolve_types::{Format, Options, recover};
//!
//! let binary = std::fs::read("a.out")?;
//! let options = Options::new().hints("hints", "version 1; int main(int, char **) @ 0x1139;");
//! print!("{}", recover(&binary, &options)?.render(Format::C));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The method is that of Robbins, Howe and King (2013): each instruction gives a choice between
//! equations over rational trees, and a solver picks a typing. Here the constraints are soft, so
//! there is always an answer. The binary is never run.

mod conflict;
mod error;
mod facts;
mod language;
mod options;
mod output;
mod shape;
mod solve;

use std::fmt;

use backsolve_budget::Budget;
use backsolve_lift::{Decoder, Image};

pub use error::Error;
pub use options::Options;

use conflict::Conflict;
use error::stopped;
use language::Knowledge;
use shape::Typing;
use solve::Solution;

/// The largest binary that is read, in bytes.
pub const MAX_BINARY_BYTES: u64 = backsolve_lift::MAX_FILE_BYTES;

/// A way to write the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A C header.
    C,
    /// JSON, with a version.
    Json,
    /// The graph of structs, for Graphviz.
    Dot,
    /// One web page that needs nothing else, with the evidence for each field.
    Html,
}

/// The types of one binary. It displays as a summary of one line.
#[derive(Debug)]
pub struct Recovery {
    image: Image,
    typing: Typing,
    /// The name of every function, in order of address.
    names: Vec<(u64, String)>,
    instructions: usize,
    skipped: Vec<(u64, &'static str)>,
    relaxed: usize,
    conflicts: Option<Vec<Conflict>>,
}

impl Recovery {
    /// The result as text.
    pub fn render(&self, format: Format) -> String {
        output::render(self, format)
    }

    /// How many functions could not be lifted, and so are missing from the result.
    pub fn skipped_functions(&self) -> usize {
        self.skipped.len()
    }

    fn function_around(&self, address: u64) -> Option<&str> {
        let after = self.names.partition_point(|function| function.0 <= address);
        Some(&self.names[after.checked_sub(1)?].1)
    }
}

impl fmt::Display for Recovery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (functions, structs) = (self.typing.functions.len(), self.typing.structs().count());
        write!(
            f,
            "{} instructions, {functions} functions, {structs} structs, ",
            self.instructions
        )?;
        write!(f, "{} constraints relaxed, {} functions skipped", self.relaxed, self.skipped.len())
    }
}

/// Recovers the types of an ELF or PE program for x86-64, x86 or AArch64.
pub fn recover(binary: &[u8], options: &Options) -> Result<Recovery, Error> {
    let image = Image::load(binary)?;
    let (mut typing, instructions, skipped, relaxed, conflicts) =
        analyse(&image, options, |analysis| {
            let Analysis { mut solution, knowledge, decoder, instructions, skipped, budget } =
                analysis;
            if options.strict
                && let Some(core) = solution.relax_nothing(options)?
            {
                let witnesses = conflict::witnesses(&solution, decoder, &core);
                let lines: Vec<String> =
                    witnesses.iter().map(|witness| format!("  {witness}")).collect();
                return Err(Error::Contradiction(lines.join("\n")));
            }
            options.report("reading types", 0.9);
            let typing = shape::read(&solution, knowledge, &image, budget)?;
            let relaxed = solution.relaxed();
            let explain = |&constraint| {
                budget.check().map_err(stopped)?;
                Ok(conflict::explain(&mut solution, decoder, constraint))
            };
            let conflicts = options
                .conflicts
                .then(|| relaxed.iter().map(explain).collect::<Result<_, Error>>());
            Ok((typing, instructions, skipped, relaxed.len(), conflicts.transpose()?))
        })?;
    typing.functions.retain(|function| {
        skipped.binary_search_by_key(&function.id.address, |found| found.0).is_err()
    });
    let names = typing
        .functions
        .iter()
        .map(|function| (function.id.address, function.id.name.clone()))
        .collect();
    if let Some(wanted) = &options.function {
        typing.keep_function(wanted)?;
    }
    Ok(Recovery { image, typing, names, instructions, skipped, relaxed, conflicts })
}

/// The constraints that [`recover`] solves, as an SMT-LIB script in the logic `QF_TREE`. They are
/// soft unless the options are strict.
pub fn to_smtlib(binary: &[u8], options: &Options) -> Result<String, Error> {
    let image = Image::load(binary)?;
    analyse(&image, options, |analysis| Ok(analysis.solution.to_smtlib()))
}

/// A solved binary, with all that the solution refers to.
struct Analysis<'a> {
    solution: Solution<'a>,
    knowledge: &'a Knowledge,
    decoder: &'a Decoder<'a>,
    budget: &'a Budget,
    instructions: usize,
    skipped: Vec<(u64, &'static str)>,
}

fn analyse<T: Send>(
    image: &Image,
    options: &Options,
    conclude: impl FnOnce(Analysis) -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let budget = Budget::default().with_interrupt(options.interrupt.clone());
    let budget = &options.timeout.into_iter().fold(budget, Budget::with_timeout);
    let knowledge = &Knowledge::read(image.convention(), &options.sources)?;
    let threads = rayon::ThreadPoolBuilder::new().num_threads(options.threads).build();
    threads.map_err(stopped)?.install(|| {
        options.report("lifting", 0.0);
        let decoder = &Decoder::new(image)?;
        let signature =
            |name: &str| knowledge.prototype(name).map(|found| found.signature(image.convention()));
        let mut program = backsolve_lift::lift(image, decoder, &signature, budget)?;
        options.report("gathering constraints", 0.45);
        let facts = facts::gather(image, &program, knowledge, budget)?;
        program.functions = Vec::new();
        let solution = Solution::find(facts, &knowledge.rules, options, budget)?;
        let (instructions, skipped) = (program.instructions, program.skipped);
        conclude(Analysis { solution, knowledge, decoder, budget, instructions, skipped })
    })
}
