//! The interpreter: each command acts on one solver and is answered before the next is read.

mod assertions;
mod check;
mod models;
mod options;
mod reasons;
mod settings;

use std::fs::File;
use std::io::{self, Read, Write};

use backsolve_engine::{Options, Solver};
pub use settings::{AllModels, Settings};

use crate::error::Fault;
use crate::print::{self, Printer};
use crate::read::{Command, Environment, Query, Splitter, may_constrain};

/// Runs a script and returns its replies, errors included.
///
/// ```
/// let script = "(declare-const a (_ BitVec 8)) (assert (= (bvmul a #x03) #x01))
///               (check-sat) (get-value (a))";
/// assert_eq!(backsolve_smtlib::run_script(script, Default::default()), "sat\n((a #xab))\n");
/// ```
pub fn run_script(script: &str, options: Options) -> String {
    let mut session = Session::new(Settings { options, ..Settings::default() }, Vec::new());
    let ending = session.run(script.as_bytes());
    let replies = String::from_utf8_lossy(&session.output).into_owned();
    match ending {
        Ok(()) => replies,
        Err(error) => format!("{replies}{}\n", error_reply(&error)),
    }
}

/// A solver, and all that a script has told it.
pub struct Session<W> {
    settings: Settings,
    solver: Solver,
    environment: Environment,
    assertions: assertions::Assertions,
    options: options::ScriptOptions,
    /// The last check, until the assertions change.
    last_check: Option<check::Check>,
    output: W,
    channel: Channel,
    has_failed: bool,
    has_checked: bool,
}

/// Where replies go.
enum Channel {
    Output,
    StandardError,
    File(File),
}

/// Why a command did not succeed.
enum Failure {
    /// It was rejected, and the script goes on.
    Rejected(Fault),
    /// A reply could not be written, and the script ends.
    Output(io::Error),
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Failure::Rejected(fault)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::Output(error)
    }
}

/// The offset of a command's name, for faults that concern the whole command.
const COMMAND: usize = 1;

fn error_reply(error: &impl ToString) -> String {
    format!("(error {})", print::string(&error.to_string().replace(char::is_control, " ")))
}

/// Items between parentheses.
fn list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut text = String::from("(");
    for item in items {
        text += if text.len() > 1 { " " } else { "" };
        text += item.as_ref();
    }
    text + ")"
}

impl<W: Write> Session<W> {
    /// A session that writes its replies to `output`, and flushes each.
    pub fn new(settings: Settings, output: W) -> Self {
        Session {
            solver: settings.solver(),
            environment: Environment::default(),
            assertions: assertions::Assertions::default(),
            options: options::ScriptOptions::new(&settings),
            last_check: None,
            output,
            channel: Channel::Output,
            has_failed: false,
            has_checked: false,
            settings,
        }
    }

    /// Runs commands until `exit` or the end of the input. Fails only if input or output does.
    pub fn run(&mut self, script: impl Read) -> io::Result<()> {
        let mut commands = Splitter::new(script);
        while commands.advance()? {
            let mark = self.environment.mark();
            let command = self.environment.read(self.solver.terms_mut(), commands.text());
            let is_last = matches!(command, Ok(Command::Exit));
            match command.map_err(Failure::from).and_then(|command| self.execute(command)) {
                Ok(()) if is_last => break,
                Ok(()) => {}
                Err(Failure::Output(error)) => return Err(error),
                Err(Failure::Rejected(fault)) => {
                    self.has_failed = true;
                    self.environment.restore(mark);
                    if !self.settings.interactive && may_constrain(commands.text()) {
                        self.assertions.note_missing(self.solver.depth());
                    }
                    let start = commands.position();
                    self.reply(&error_reply(&fault.locate(commands.text(), start)))?;
                }
            }
        }
        Ok(())
    }

    /// Whether any command was answered with an error.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// Whether the script asked for any check.
    pub fn has_checked(&self) -> bool {
        self.has_checked
    }

    /// The solver, as the script left it.
    pub fn solver(&self) -> &Solver {
        &self.solver
    }

    fn execute(&mut self, command: Command) -> Result<(), Failure> {
        let reply = match command {
            Command::Check { assumptions } => return self.check_sat(&assumptions),
            Command::GetValue(terms) => self.get_value(&terms)?,
            Command::Eval(term) => self.eval(term)?,
            Command::Simplify(term) => {
                let simpler = self.solve(|solver| Ok(solver.simplify(term)))?;
                self.printer().term(simpler).take()
            }
            Command::Get(Query::Model) => self.get_model()?,
            Command::Get(Query::Assignment) => self.get_assignment()?,
            Command::Get(Query::Assertions) => self.get_assertions()?,
            Command::Get(Query::UnsatCore) => self.get_unsat_core()?,
            Command::Get(Query::UnsatAssumptions) => self.get_unsat_assumptions()?,
            Command::Get(Query::Objectives) => self.get_objectives()?,
            Command::Get(Query::SoftConflicts) => self.get_soft_conflicts()?,
            Command::GetOption(keyword) => self.get_option(keyword),
            Command::GetInfo(keyword) => self.get_info(keyword),
            Command::Echo(text) => text.content().into(),
            Command::SetOption { keyword, value } if !self.set_option(keyword, value)? => {
                "unsupported".into()
            }
            change => {
                self.change(change)?;
                if !self.options.print_success {
                    return Ok(());
                }
                "success".into()
            }
        };
        Ok(self.reply(&reply)?)
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(self.solver.terms()).binary(self.settings.binary_words)
    }

    fn reply(&mut self, text: &str) -> io::Result<()> {
        let channel: &mut dyn Write = match &mut self.channel {
            Channel::Output => &mut self.output,
            Channel::StandardError => &mut io::stderr(),
            Channel::File(file) => file,
        };
        // In one write, so that a client never wakes for half a reply.
        channel
            .write_all([text, "\n"].concat().as_bytes())
            .and_then(|()| channel.flush())
            .map_err(|error| io::Error::new(error.kind(), format!("cannot write a reply: {error}")))
    }
}
