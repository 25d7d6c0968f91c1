//! `backsolve experiment`.

use std::io::{self, Write};
use std::path::PathBuf;

use backsolve_hash::Plan;
use clap::{Args, ValueHint};

use crate::failure::Failure;
use crate::input::read_text;
use crate::status_line::StatusLine;

#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  backsolve experiment plans/sha1-minimize.toml -o results --set instances=20"
)]
pub struct ExperimentArguments {
    /// The plan, in TOML
    #[arg(value_name = "PLAN.toml", value_hint = ValueHint::FilePath)]
    plan: PathBuf,
    /// Where the runs and the report go. Runs that are there already are not made again
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    /// Override a line of the plan, such as `repeats=5` or `parameters.rounds=[1,2]`
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

pub fn run(arguments: &ExperimentArguments) -> Result<u8, Failure> {
    let text = read_text(&arguments.plan).map_err(Failure::unopened)?;
    let plan = Plan::parse(&text, &arguments.set)
        .map_err(|error| Failure::usage(format!("{}: {error}", arguments.plan.display())))?;
    let is_complete = StatusLine::during(|line| {
        let progress = |done, total| line.show(format!("{done} of {total} runs"));
        plan.run(&arguments.output, &line.interrupt, progress)
    })?;
    writeln!(io::stdout(), "{}", arguments.output.join("report.html").display())?;
    if is_complete {
        Ok(0)
    } else {
        Err(Failure::failed("interrupted; the same command goes on from here"))
    }
}
