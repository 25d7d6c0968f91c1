//! The `backsolve` command as a function, so that the Python package can offer it too.
//!
//! The command line is Backsolve's public interface; this crate's own may change in any release.

mod arguments;
mod check;
mod cnf;
mod dimacs;
#[cfg(feature = "hash")]
mod experiment;
mod failure;
mod foreign_flags;
#[cfg(feature = "hash")]
mod hash;
pub mod input;
pub mod output;
pub mod signals;
mod solve;
#[cfg(feature = "hash")]
mod status_line;
#[cfg(feature = "types")]
mod types;

use std::ffi::OsString;
use std::io::{self, Write};

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use failure::Failure;

/// Runs the command and returns its exit status. The first argument is the program's name.
///
/// The process is expected to end afterwards: memory is not given back.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let arguments = foreign_flags::translate(arguments.into_iter().map(Into::into));
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(message) => {
            _ = message.print();
            return if message.use_stderr() { 2 } else { 0 };
        }
    };
    let _handler = signals::Handler::install();
    let status =
        dispatch(arguments).and_then(|status| Ok(io::stdout().flush().map(|()| status)?));
    status.unwrap_or_else(Failure::report)
}

fn dispatch(arguments: Arguments) -> Result<u8, Failure> {
    match arguments.command.unwrap_or(Command::Solve(Box::new(arguments.solve))) {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Cnf(arguments) => cnf::export(&arguments),
        Command::Model(arguments) => cnf::model(&arguments),
        #[cfg(feature = "hash")]
        Command::Hash(arguments) => hash::run(&arguments),
        #[cfg(feature = "hash")]
        Command::Experiment(arguments) => experiment::run(&arguments),
        #[cfg(feature = "types")]
        Command::Types(arguments) => types::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "backsolve", &mut script);
            Ok(io::stdout().write_all(&script).map(|()| 0)?)
        }
    }
}
