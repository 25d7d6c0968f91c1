//! `backsolve solve`.

use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::time::Instant;

use backsolve_smtlib::{AllModels, Session, Settings};

use crate::arguments::SolveArguments;
use crate::failure::{Failure, warn};
use crate::input::Input;
use crate::{dimacs, signals};

pub fn run(arguments: &SolveArguments) -> Result<u8, Failure> {
    let started = Instant::now();
    let path = arguments.file.as_deref().unwrap_or(Path::new("-"));
    if path == "-" && io::stdin().is_terminal() {
        warn("reading commands from the terminal; Ctrl-D ends, and --help shows other uses");
    }
    if let Some(proof) = &arguments.proof {
        dimacs::protect_input(path, proof)?;
    }
    let mut input = Input::open(path).map_err(Failure::unopened)?;
    match input.first_byte()? {
        Some(b'c' | b'p' | b'x' | b'b' | b'-' | b'0'..=b'9') => {
            dimacs::run(input, arguments, started)
        }
        _ if arguments.cubes.are_given() => Err(Failure::usage(
            "cube and conquer takes DIMACS, which `backsolve cnf` makes from a script",
        )),
        _ => run_script(input, path == "-", arguments, started),
    }
}

fn run_script(
    mut input: Input,
    interactive: bool,
    arguments: &SolveArguments,
    started: Instant,
) -> Result<u8, Failure> {
    let all_models = AllModels { over: arguments.over.clone(), limit: arguments.limit };
    let settings = Settings {
        options: arguments.options(),
        interactive,
        may_write_files: true,
        print_model: arguments.model,
        all_models: arguments.all_models.then_some(all_models),
        print_text: arguments.text,
        binary_words: arguments.binary,
        deadline: arguments.total_timeout.and_then(|limit| started.checked_add(limit)),
        interrupt: signals::interrupt(),
        checking: signals::listening(),
    };
    // The process ends next, which frees the memory far faster.
    let mut session = ManuallyDrop::new(Session::new(settings, io::stdout()));
    session.run(&mut input)?;

    if arguments.stats {
        let mut statistics = serde_json::json!(session.solver().statistics());
        statistics["seconds"] = started.elapsed().as_secs_f64().into();
        _ = writeln!(io::stderr(), "{statistics}");
    } else if !interactive && !session.has_checked() && !session.solver().assertions().is_empty() {
        warn(format_args!("{} has no (check-sat), so nothing was solved", input.name()));
    }
    Ok(session.has_failed().into())
}
