//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use backsolve_engine::{Flatten, Options};
use backsolve_sat::{BackendChoice, TheoryMode};
use clap::{Args, Parser, Subcommand, ValueHint};

use crate::cnf::{CnfArguments, ModelArguments};
use crate::dimacs::CubeArguments;

const EXAMPLES: &str = "\
Examples:
  backsolve problem.smt2                          run an SMT-LIB script
  backsolve --model --text problem.smt2           show each model, with words as text
  backsolve --all-models --over a,b problem.smt2  list every solution for a and b
  backsolve --timeout 10 problem.cnf.gz           solve DIMACS for at most 10 seconds
  backsolve -in                                   answer commands from a pipe, as `z3 -in` does
  backsolve cnf problem.smt2 -o problem.cnf       flatten for another SAT solver
  backsolve model problem.cnf answer.txt          read that solver's answer back

Exit status: 0; 1 after an error; 2 for a wrong call. For DIMACS: 10 sat, 20 unsat, 0 unknown.";

/// Backsolve runs programs backwards: an SMT solver for reverse engineers and cryptanalysts.
#[derive(Debug, Parser)]
#[command(name = "backsolve", bin_name = "backsolve", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub solve: SolveArguments,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Solve an SMT-LIB script or a DIMACS problem (the default)
    #[command(after_help = EXAMPLES)]
    Solve(Box<SolveArguments>),
    /// Flatten an SMT-LIB script to DIMACS
    Cnf(CnfArguments),
    /// Show a SAT solver's answer to a flattened script as SMT-LIB values
    Model(ModelArguments),
    /// Verify the theory lemmas of a proof
    Check(crate::check::CheckArguments),
    /// Find preimages and collisions of round-reduced hash functions
    #[cfg(feature = "hash")]
    Hash(crate::hash::HashArguments),
    /// Run a plan of attacks on hash functions, and report the statistics
    #[cfg(feature = "hash")]
    Experiment(crate::experiment::ExperimentArguments),
    /// Recover C prototypes and structs from a stripped binary
    #[cfg(feature = "types")]
    Types(crate::types::TypesArguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(backsolve completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
#[command(args_override_self = true)]
pub struct SolveArguments {
    /// SMT-LIB or DIMACS, told apart by content, and gzip, xz or zstd if compressed.
    /// Without it, or with `-`, standard input is answered command by command
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,

    /// Answer `unknown` when a check takes longer than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Option<Duration>,
    /// Answer `unknown` once the whole run has taken this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub total_timeout: Option<Duration>,
    /// Answer `unknown` when a check needs more memory than this
    #[arg(long, value_name = "MIB", help_heading = "Limits")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    pub memory: Option<u64>,
    /// How many threads may search
    #[arg(long, value_name = "N|auto", default_value = "1", value_parser = threads)]
    #[arg(help_heading = "Limits")]
    pub threads: usize,

    /// Print the model after each `sat`
    #[arg(long, help_heading = "Output")]
    pub model: bool,
    /// Print every model after each `sat`, one a line
    #[arg(long, help_heading = "Output")]
    pub all_models: bool,
    /// Tell models apart by these constants only
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "all_models")]
    #[arg(help_heading = "Output")]
    pub over: Vec<String>,
    /// Stop after this many models
    #[arg(long, value_name = "N", requires = "all_models", help_heading = "Output")]
    pub limit: Option<u64>,
    /// Follow values with a comment that shows their bytes as text
    #[arg(long, help_heading = "Output")]
    pub text: bool,
    /// Write all words in binary, and none in hexadecimal
    #[arg(long, help_heading = "Output")]
    pub binary: bool,
    /// Print statistics on standard error, as one JSON object
    #[arg(long, help_heading = "Output")]
    pub stats: bool,
    /// After `unsat`, write a DRAT proof. For a script, the clauses that it refutes go to FILE.cnf,
    /// and the witnesses for theory lemmas to FILE.lemmas
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    pub proof: Option<PathBuf>,

    /// Vary the search; equal seeds give equal runs
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Search")]
    pub seed: u64,
    /// When costly operators become circuits
    #[arg(long, value_name = "auto|eager|incremental", default_value = "auto")]
    #[arg(help_heading = "Search")]
    pub flatten: Flatten,
    /// Solve the terms as they are written
    #[arg(long, help_heading = "Search")]
    pub no_simplify: bool,
    /// The SAT solver. COMMAND is any that reads DIMACS, such as `minisat`
    #[arg(long, value_name = "auto|native|cadical|kissat|COMMAND", default_value = "auto")]
    #[arg(help_heading = "Search")]
    pub sat: BackendChoice,
    /// Whether theories join in the search, or only check each complete assignment
    #[arg(long, value_name = "propagate|lazy", default_value = "propagate")]
    #[arg(help_heading = "Search")]
    pub theory_mode: TheoryMode,
    /// Branch by Jeroslow-Wang weights, with failed-literal look-ahead
    #[arg(long, help_heading = "Search")]
    pub lookahead: bool,
    /// Leave out these algebraic methods
    #[arg(long, value_name = "METHODS", value_delimiter = ',', help_heading = "Search")]
    #[arg(value_parser = backsolve_engine::METHODS)]
    pub disable: Vec<String>,
    /// Decide by trying inputs on the vector units, in place of any search
    #[arg(long, help_heading = "Search")]
    pub simulate: bool,

    #[command(flatten)]
    pub cubes: CubeArguments,
}

impl SolveArguments {
    pub fn options(&self) -> Options {
        Options {
            timeout: self.timeout,
            memory_bytes: self.memory.map(|mebibytes| mebibytes.saturating_mul(1 << 20)),
            threads: self.threads,
            seed: self.seed,
            flatten: self.flatten,
            simplify: !self.no_simplify,
            sat: self.sat.clone(),
            theory_mode: self.theory_mode,
            lookahead: self.lookahead,
            disabled_methods: self.disable.clone(),
            simulate: self.simulate,
            proof: self.proof.clone(),
            ..Options::default()
        }
    }
}

/// Reads the value of `--timeout`.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 10 or 0.5")
}

/// Reads the value of `--threads`.
pub fn threads(text: &str) -> Result<usize, &'static str> {
    match text.parse() {
        Ok(count @ 1..=4096) => Ok(count),
        _ if text == "auto" => Ok(std::thread::available_parallelism().map_or(1, usize::from)),
        _ => Err("expected `auto` or a number from 1 to 4096"),
    }
}

/// Whether `word` names a subcommand.
pub fn is_subcommand(word: &std::ffi::OsStr) -> bool {
    word.to_str().is_some_and(<Command as Subcommand>::has_subcommand)
}
