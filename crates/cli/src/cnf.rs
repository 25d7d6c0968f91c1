//! `backsolve cnf` and `backsolve model`: to another SAT solver and back.
//!
//! The map is a header of comments. After `c backsolve map 1`, each constant has a line such as
//! `c map word 4 -7 9 : |a b|`: its kind, its literals with the least significant first, its name.

use std::io::{self, Write};
use std::path::PathBuf;

use backsolve_budget::Budget;
use backsolve_engine::{Options, Solver};
use backsolve_sat::Lit;
use backsolve_sat::dimacs::{self, Answer};
use backsolve_smtlib::{ProblemReader, ReadError, print};
use backsolve_term::{Bits, Float, FloatFormat, Sort, Terms, Value};
use clap::{Args, ValueHint};

use crate::failure::{Failure, warn};
use crate::input::{Input, read_text};
use crate::output::write_file;

const MAP_HEADER: &str = "c backsolve map ";
const MAP_VERSION: &str = "1";
const MAP_ENTRY: &str = "c map ";

const EXAMPLE: &str = "\
Example:
  backsolve cnf problem.smt2 -o problem.cnf
  minisat problem.cnf answer.txt
  backsolve model problem.cnf answer.txt";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLE)]
pub struct CnfArguments {
    /// The script. What it has asserted by its first check is flattened
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Where the DIMACS goes, with the map of its variables in comments
    #[arg(short, long, value_name = "OUT.cnf", default_value = "-", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Write exclusive or as `x` lines, which CryptoMiniSat reads
    #[arg(long)]
    xor: bool,
    /// Flatten the terms as they are written
    #[arg(long)]
    no_simplify: bool,
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLE)]
pub struct ModelArguments {
    /// The file that `backsolve cnf` wrote
    #[arg(value_hint = ValueHint::FilePath)]
    cnf: PathBuf,
    /// The solver's `s` and `v` lines, or MiniSat's result file; `-` for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    solver_output: PathBuf,
}

pub fn export(arguments: &CnfArguments) -> Result<u8, Failure> {
    let mut input = Input::open(&arguments.file).map_err(Failure::unopened)?;
    let mut solver =
        Solver::new(Options { simplify: !arguments.no_simplify, ..Options::default() });
    let problem = match ProblemReader::default()
        .until_first_check()
        .read(solver.terms_mut(), &mut input)
    {
        Err(ReadError::Script(error)) => Err(Failure::failed(format!("{}: {error}", input.name()))),
        other => other.map_err(Failure::failed),
    }?;
    for &assertion in &problem.assertions {
        solver.assert(assertion).map_err(Failure::failed)?;
    }

    let (mut kept, mut entries) = (Vec::new(), Vec::new());
    for &constant in &problem.constants {
        let name = print::term(solver.terms(), constant).replace(['\n', '\r'], " ");
        let kind = match solver.terms().sort(constant) {
            Sort::Bool => "bool".into(),
            Sort::BitVec(_) => "word".into(),
            Sort::Float(format) => format!("float{}", format.exponent()),
            _ => {
                warn(format_args!("{name} has no bits of its own, so the map leaves it out"));
                continue;
            }
        };
        kept.push(constant);
        entries.push((kind, name));
    }
    let flattened = solver.flatten(&kept, arguments.xor).map_err(Failure::failed)?;
    write_file(&arguments.output, |file| {
        writeln!(file, "{MAP_HEADER}{MAP_VERSION}")?;
        for ((kind, name), bits) in entries.iter().zip(&flattened.bits) {
            let lits: String = bits.iter().map(|lit| format!("{} ", lit.to_dimacs())).collect();
            writeln!(file, "{MAP_ENTRY}{kind} {lits}: {name}")?;
        }
        dimacs::write(&flattened.cnf, file)
    })?;
    Ok(0)
}

pub fn model(arguments: &ModelArguments) -> Result<u8, Failure> {
    let in_cnf = |cause: String| Failure::failed(format!("{}: {cause}", arguments.cnf.display()));
    let in_answer =
        |cause| Failure::failed(format!("{}: {cause}", arguments.solver_output.display()));
    let cnf = read_text(&arguments.cnf).map_err(Failure::unopened)?;
    match cnf.lines().find_map(|line| line.strip_prefix(MAP_HEADER)).map(str::trim) {
        Some(MAP_VERSION) => {}
        Some(other) => return Err(in_cnf(format!("expected map version 1, found {other}"))),
        None => return Err(in_cnf("it has no map; `backsolve cnf` writes one".into())),
    }
    let answer = read_text(&arguments.solver_output).map_err(Failure::unopened)?;
    let reply =
        match dimacs::read_answer(answer.as_bytes()).map_err(|it| in_answer(it.to_string()))? {
            Answer::Unsat => "unsat".into(),
            Answer::Unknown => "unknown".into(),
            Answer::Sat(assignment) => {
                let document = dimacs::read(cnf.as_bytes(), &Budget::default());
                let document = document.map_err(|error| in_cnf(error.to_string()))?;
                if !document.map_err(Failure::failed)?.cnf.is_satisfied_by(&assignment) {
                    let cnf = arguments.cnf.display();
                    return Err(in_answer(format!("it holds no assignment that satisfies {cnf}")));
                }
                format!("sat\n({})", values(&cnf, &assignment).map_err(in_cnf)?.join(" "))
            }
        };
    writeln!(io::stdout(), "{reply}")?;
    Ok(0)
}

fn values(cnf: &str, assignment: &[bool]) -> Result<Vec<String>, String> {
    let terms = Terms::default();
    let entries =
        cnf.lines().zip(1..).filter_map(|(line, at)| Some((line.strip_prefix(MAP_ENTRY)?, at)));
    let pairs = entries.map(|(entry, line)| {
        let (name, value, sort) =
            decode(entry, assignment).ok_or_else(|| format!("line {line}: the map is damaged"))?;
        Ok(format!("({name} {})", print::value(&terms, &value, sort)))
    });
    pairs.collect()
}

fn decode<'a>(entry: &'a str, assignment: &[bool]) -> Option<(&'a str, Value, Sort)> {
    let (words, name) = entry.split_once(':')?;
    let mut words = words.split_ascii_whitespace();
    let kind = words.next()?;
    let bits = words.map(|word| Some(Lit::from_dimacs(word.parse().ok()?)?.holds_in(assignment)));
    let bits = Bits::from_bools(bits.collect::<Option<Vec<_>>>()?);
    let value: Value = match (kind, u64::from(bits.width())) {
        ("bool", 1) => bits.is_one().into(),
        ("word", 1..) => bits.into(),
        (_, width) => {
            let exponent = kind.strip_prefix("float")?.parse().ok()?;
            let format = FloatFormat::new(exponent, width.checked_sub(exponent)?).ok()?;
            Float::from_bits(format, bits).into()
        }
    };
    let sort = value.literal_sort()?;
    Some((name.trim(), value, sort))
}
