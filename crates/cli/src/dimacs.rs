//! `backsolve solve` on DIMACS: `s` and `v` lines out, and the SAT competition's exit status.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use backsolve_budget::{Budget, Stop};
use backsolve_sat::cubes::{Conquest, Progress};
use backsolve_sat::dimacs::{self, Answer};
use backsolve_sat::{Backend, ClauseSink, Cnf, Config, Error, Lit, Outcome, Solution, Var};
use clap::builder::RangedU64ValueParser;
use clap::{ArgGroup, Args, ValueHint};

use crate::arguments::SolveArguments;
use crate::failure::{Failure, warn};
use crate::input::Input;
use crate::signals;

#[derive(Debug, Args)]
#[command(next_help_heading = "Cube and conquer (DIMACS)")]
#[command(group = ArgGroup::new("conquest").multiple(true).conflicts_with_all(["proof", "all_models"]))]
pub struct CubeArguments {
    /// Split into this many sub-problems, and solve them on --threads [default: 1024]
    #[arg(long, value_name = "N", value_parser = cube_count(), group = "conquest")]
    cubes: Option<usize>,
    /// Record each solved cube in this file, and go on from it if it exists
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, group = "conquest")]
    checkpoint: Option<PathBuf>,
    /// Solve only this many cubes, drawn at random, and estimate the time for all
    #[arg(long, value_name = "N", value_parser = cube_count(), group = "conquest")]
    estimate: Option<usize>,
}

fn cube_count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=1 << 24)
}

impl CubeArguments {
    pub fn are_given(&self) -> bool {
        self.cubes.is_some() || self.checkpoint.is_some() || self.estimate.is_some()
    }
}

pub fn run(input: Input, arguments: &SolveArguments, started: Instant) -> Result<u8, Failure> {
    let mut budget = Budget::default().with_interrupt(signals::interrupt());
    for limit in [arguments.timeout, arguments.total_timeout].into_iter().flatten() {
        budget = budget.with_timeout(limit.saturating_sub(started.elapsed()));
    }
    let budget = &arguments.options().memory_bytes.into_iter().fold(budget, Budget::with_memory);
    let config =
        Config { seed: arguments.seed, lookahead: arguments.lookahead, ..Config::default() };
    // A missing solver should be known before a large file is read.
    arguments.sat.start(&config).map_err(Failure::usage)?;

    let name = input.name().to_owned();
    let document = dimacs::read(input, budget).map_err(|error| match error {
        Error::Syntax { .. } => Failure::failed(format!("{name}: {error}")),
        _ => Failure::failed(error),
    })?;
    let mut statistics = serde_json::json!({});
    let solution = match document {
        Err(stop) => conclude(Solution::without_model(Outcome::Unknown(stop)))?,
        Ok(dimacs::Document { cnf, warnings }) => {
            warnings.iter().for_each(|warning| warn(format_args!("warning: {name}: {warning}")));
            statistics["variables"] = cnf.var_count().into();
            statistics["clauses"] = (cnf.clauses().len() + cnf.xors().len()).into();
            let _working = signals::Working::start();
            if arguments.all_models {
                list_models(&cnf, arguments, &config, budget)?
            } else if arguments.cubes.are_given() {
                conclude(conquer(&cnf, arguments, config, budget)?)?
            } else {
                conclude(decide(&cnf, arguments, config, budget).map_err(Failure::failed)?)?
            }
        }
    };
    if arguments.stats {
        statistics["conflicts"] = solution.conflicts.into();
        statistics["seconds"] = started.elapsed().as_secs_f64().into();
        _ = writeln!(io::stderr(), "{statistics}");
    }
    Ok(match solution.outcome {
        Outcome::Sat => 10,
        Outcome::Unsat => 20,
        Outcome::Unknown(_) => 0,
    })
}

/// Refuses a proof whose files would take the place of the problem's.
pub fn protect_input(input: &Path, proof: &Path) -> Result<(), Failure> {
    let Ok(input) = input.canonicalize() else { return Ok(()) };
    for written in
        [proof.to_owned(), backsolve_sat::refuted_path(proof), backsolve_engine::lemmas_path(proof)]
    {
        if written.canonicalize().is_ok_and(|written| written == input) {
            return Err(Failure::usage(format!(
                "--proof could overwrite the input, {}",
                written.display()
            )));
        }
    }
    Ok(())
}

fn conclude(solution: Solution) -> io::Result<Solution> {
    let mut out = io::stdout().lock();
    if let Outcome::Unknown(stop) = solution.outcome {
        writeln!(out, "c {stop}")?;
    }
    dimacs::write_answer(&Answer::from(solution.clone()), out)?;
    Ok(solution)
}

fn decide(
    cnf: &Cnf,
    arguments: &SolveArguments,
    config: Config,
    budget: &Budget,
) -> Result<Solution, Error> {
    let config = Config { proof: arguments.proof.clone(), ..config };
    let solution = backsolve_sat::race(cnf, &arguments.sat, &config, arguments.threads, budget)?;
    // A checker cannot read a file with `x` or `b` lines.
    let is_plain = cnf.xors().is_empty() && cnf.branching_order().is_empty();
    if let (Some(proof), Outcome::Unsat, false) = (&config.proof, solution.outcome, is_plain) {
        backsolve_sat::write_refuted(cnf, proof)?;
    }
    Ok(solution)
}

fn conquer(
    cnf: &Cnf,
    arguments: &SolveArguments,
    config: Config,
    budget: &Budget,
) -> Result<Solution, Failure> {
    let conquest = Conquest {
        cubes: arguments.cubes.cubes.unwrap_or(Conquest::default().cubes),
        threads: arguments.threads,
        choice: arguments.sat.clone(),
        config,
        checkpoint: arguments.cubes.checkpoint.clone(),
        sample: arguments.cubes.estimate,
    };
    let is_watched = io::stderr().is_terminal();
    let mut last = None;
    let solution = conquest.run(cnf, budget, |progress| {
        last = Some(progress);
        if is_watched {
            _ = write!(io::stderr(), "\r\x1b[K{}", describe(progress, arguments.threads));
        }
    });
    if is_watched {
        _ = write!(io::stderr(), "\r\x1b[K");
    }
    let solution = solution.map_err(Failure::failed)?;
    if let (Some(progress), Outcome::Unknown(stop)) = (last, solution.outcome) {
        // The cubes that a limit cut off are the slow ones.
        let caution =
            if stop == Stop::Incomplete || progress.refuted == 0 { "" } else { ", or more" };
        writeln!(io::stdout(), "c {}{caution}", describe(progress, arguments.threads))?;
    }
    Ok(solution)
}

fn describe(progress: Progress, threads: usize) -> String {
    let counts = format!("{} of {} cubes refuted", progress.refuted, progress.cubes);
    let Some(seconds) = progress.estimated_seconds() else { return counts };
    let seconds = seconds / threads as f64;
    let hour = 3600.0;
    let time =
        if seconds < hour { format!("{seconds:.1} s") } else { format!("{:.1} h", seconds / hour) };
    format!("{counts}; all would take about {time} with --threads {threads}")
}

/// Prints each model of the variables `--over` as one `v` line, and then their count.
fn list_models(
    cnf: &Cnf,
    arguments: &SolveArguments,
    config: &Config,
    budget: &Budget,
) -> Result<Solution, Failure> {
    if arguments.proof.is_some() {
        return Err(Failure::usage("for DIMACS, --all-models and --proof do not go together"));
    }
    let shown = shown_variables(cnf, &arguments.over)?;
    let mut solver = arguments.sat.start(config).map_err(Failure::failed)?;
    if let Err(stop) = cnf.load_into(solver.as_mut(), budget) {
        return Ok(conclude(Solution::without_model(Outcome::Unknown(stop)))?);
    }
    let next = |solver: &mut dyn Backend| solver.solve(&[], None, budget).map_err(Failure::failed);
    let first = next(solver.as_mut())?;
    if first != Outcome::Sat {
        return Ok(conclude(Solution {
            conflicts: solver.conflicts(),
            ..Solution::without_model(first)
        })?);
    }
    let mut out = BufWriter::new(io::stdout().lock());
    writeln!(out, "s SATISFIABLE")?;
    let (mut count, mut outcome) = (0, first);
    while outcome == Outcome::Sat && arguments.limit != Some(count) {
        let model = solver.model();
        if !cnf.is_satisfied_by(&model) {
            return Err(Failure::failed(Error::WrongModel));
        }
        let differs: Vec<Lit> = shown.iter().map(|var| var.lit(!model[var.index()])).collect();
        write!(out, "v ")?;
        differs.iter().try_for_each(|&lit| write!(out, "{} ", (!lit).to_dimacs()))?;
        writeln!(out, "0")?;
        out.flush()?;
        count += 1;
        solver.add_clause(&differs);
        outcome = next(solver.as_mut())?;
    }
    match outcome {
        Outcome::Unsat => writeln!(out, "c {count} models")?,
        Outcome::Sat => writeln!(out, "c {count} models (limit reached)")?,
        Outcome::Unknown(stop) => writeln!(out, "c {count} models ({stop})")?,
    }
    out.flush()?;
    Ok(Solution { conflicts: solver.conflicts(), ..Solution::without_model(first) })
}

fn shown_variables(cnf: &Cnf, over: &[String]) -> Result<Vec<Var>, Failure> {
    let count = cnf.var_count();
    if over.is_empty() {
        return Ok((0..count).map(Var::from_index).collect());
    }
    let variable = |word: &String| match word.parse::<usize>() {
        Ok(number) if (1..=count).contains(&number) => Ok(Var::from_index(number - 1)),
        _ => Err(Failure::usage(format!(
            "--over: expected a variable from 1 to {count}, found `{word}`"
        ))),
    };
    over.iter().map(variable).collect()
}
