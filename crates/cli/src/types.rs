//! `backsolve types`: C prototypes and structs from a binary.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use backsolve_types::{Error, Format, MAX_BINARY_BYTES, Options};
use clap::{Args, ValueEnum, ValueHint};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::arguments::{seconds, threads};
use crate::failure::{Failure, warn};
use crate::output::write_file;

const EXAMPLES: &str = "\
Examples:
  backsolve types program -o program.h               a header for Ghidra or IDA
  backsolve types program --format html -o types.html  browse the structs and their evidence
  backsolve types program --function 0x1139          one function and the types that it reaches
  backsolve types program --hints known.h            start from what you know";

#[derive(Clone, Copy, Debug, ValueEnum)]
enum FormatName {
    C,
    Json,
    Dot,
    Html,
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct TypesArguments {
    /// An ELF or PE file for x86-64, x86 or AArch64. It is never run
    #[arg(value_hint = ValueHint::FilePath)]
    binary: PathBuf,
    /// How to write the result
    #[arg(long, value_enum, default_value = "c")]
    format: FormatName,
    /// Where the result goes
    #[arg(short, long, value_name = "FILE", default_value = "-", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Only this function and the types that it reaches
    #[arg(long, value_name = "NAME|ADDRESS")]
    function: Option<String>,
    /// What you know: prototypes, types, constraints to drop
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    hints: Vec<PathBuf>,
    /// Replace or extend the built-in typing rules and library prototypes
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    rules: Vec<PathBuf>,
    /// List each relaxed constraint in the result, with its core of instructions
    #[arg(long)]
    conflicts: bool,
    /// Relax nothing: give types, or one minimal core and exit status 1
    #[arg(long)]
    strict: bool,
    /// Also write the problem as an SMT-LIB script in the logic QF_TREE
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    emit_smt: Option<PathBuf>,
    /// How many threads to use. The result is the same for any number
    #[arg(long, value_name = "N|auto", default_value = "auto", value_parser = threads)]
    threads: usize,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

pub fn run(arguments: &TypesArguments) -> Result<u8, Failure> {
    arguments.check_outputs()?;
    let binary = read(&arguments.binary)?;
    let bar = progress_bar();
    let options = arguments.options(bar.clone())?;
    let failure = |error| match error {
        Error::NoSuchFunction(_) => Failure::usage(error),
        Error::Binary(_) => Failure::failed(format!("{}: {error}", arguments.binary.display())),
        _ => Failure::failed(error),
    };
    if let Some(path) = &arguments.emit_smt {
        let script = backsolve_types::to_smtlib(&binary, &options).map_err(failure)?;
        bar.suspend(|| write_file(path, |file| file.write_all(script.as_bytes())))?;
    }
    let recovery = backsolve_types::recover(&binary, &options).map_err(failure)?;
    let text = recovery.render(match arguments.format {
        FormatName::C => Format::C,
        FormatName::Json => Format::Json,
        FormatName::Dot => Format::Dot,
        FormatName::Html => Format::Html,
    });
    bar.finish_and_clear();
    write_file(&arguments.output, |file| file.write_all(text.as_bytes()))?;
    if io::stderr().is_terminal() || recovery.skipped_functions() > 0 {
        warn(recovery);
    }
    Ok(0)
}

impl TypesArguments {
    fn options(&self, bar: ProgressBar) -> Result<Options, Failure> {
        let mut options =
            Options::new().strict(self.strict).conflicts(self.conflicts).threads(self.threads);
        for path in &self.rules {
            options = options.rules(&path.to_string_lossy(), read(path)?);
        }
        for path in &self.hints {
            options = options.hints(&path.to_string_lossy(), read(path)?);
        }
        options = self.function.iter().fold(options, |options, name| options.function(name));
        options = self.timeout.into_iter().fold(options, Options::timeout);
        Ok(options.progress(move |stage, share| {
            bar.set_message(stage.to_owned());
            bar.set_position((share * 100.0) as u64);
        }))
    }

    /// A slip on the command line must not cost the binary or the hints.
    fn check_outputs(&self) -> Result<(), Failure> {
        let inputs = self.hints.iter().chain(&self.rules).chain([&self.binary]);
        let inputs: Vec<PathBuf> = inputs.filter_map(|path| path.canonicalize().ok()).collect();
        let is_input =
            |path: &&PathBuf| path.canonicalize().is_ok_and(|path| inputs.contains(&path));
        match self.emit_smt.iter().chain([&self.output]).find(is_input) {
            Some(path) => {
                Err(Failure::usage(format!("{} is an input; write elsewhere", path.display())))
            }
            None => Ok(()),
        }
    }
}

/// Reads no more than the limit allows, whether or not the file knows its size.
fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let name = path.display();
    let unread = |error: io::Error| {
        Failure::unopened(io::Error::new(error.kind(), format!("cannot read {name}: {error}")))
    };
    let file = File::open(path).map_err(unread)?;
    let mut bytes = Vec::new();
    let size = file.metadata().map_err(unread)?.len();
    if size > MAX_BINARY_BYTES
        || file.take(MAX_BINARY_BYTES + 1).read_to_end(&mut bytes).map_err(unread)? as u64
            > MAX_BINARY_BYTES
    {
        return Err(Failure::failed(format!(
            "{name}: too large: the limit is {MAX_BINARY_BYTES} bytes"
        )));
    }
    Ok(bytes)
}

/// It only shows on a terminal.
fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {bar:30} {elapsed} {msg}");
    let bar = ProgressBar::new(100).with_style(style.expect("a valid template"));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar.with_finish(ProgressFinish::AndClear)
}
