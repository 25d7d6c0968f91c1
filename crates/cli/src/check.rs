//! `backsolve check`: verifies the theory lemmas of a proof.

use std::io::{self, Write};
use std::path::PathBuf;

use backsolve_check::Summary;

use crate::failure::Failure;
use crate::input::read_text;

const EXAMPLE: &str = "Example:
  backsolve problem.smt2 --proof proof
  backsolve check proof      # the lemmas in proof.cnf hold in their theories
  drat-trim proof.cnf proof  # or any other DRAT checker: proof.cnf has no model";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLE)]
pub struct CheckArguments {
    /// The FILE that was given to --proof; FILE.cnf and FILE.lemmas are read
    #[arg(value_name = "FILE")]
    proof: PathBuf,
}

pub fn run(CheckArguments { proof }: &CheckArguments) -> Result<u8, Failure> {
    let (cnf_path, lemmas_path) =
        (backsolve_sat::refuted_path(proof), backsolve_engine::lemmas_path(proof));
    if proof.is_file() && !lemmas_path.exists() {
        return Err(Failure::usage(format!(
            "there is no {}: a proof without trees, reals or declared sorts needs only a DRAT checker",
            lemmas_path.display()
        )));
    }
    let cnf = read_text(&cnf_path).map_err(Failure::unopened)?;
    let lemmas = read_text(&lemmas_path).map_err(Failure::unopened)?;
    let Summary { encoding_clauses, lemmas } = backsolve_check::check(&cnf, &lemmas)
        .map_err(|cause| Failure::failed(format!("proof rejected: {cause}")))?;
    writeln!(
        io::stdout(),
        "{lemmas} lemmas verified; {encoding_clauses} clauses of the encoding trusted"
    )?;
    Ok(0)
}
