//! A script as data: its declarations and assertions, read without a solver.

use std::io::{self, Read};

use backsolve_term::{Function, Sort, Term, Terms};

use super::{Binding, Command, Environment, Splitter};
use crate::Error;
use crate::error::Fault;

/// What a script has declared and asserted, leaving out what it has popped.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// The declared constants, in order.
    pub constants: Vec<Term>,
    /// The declared functions, in order.
    pub functions: Vec<Function>,
    /// The assertions, in order.
    pub assertions: Vec<Term>,
}

/// Why a script could not be read.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    /// A command was rejected.
    #[error(transparent)]
    Script(#[from] Error),
    /// The input failed.
    #[error(transparent)]
    Input(#[from] io::Error),
}

/// Reads a [`Problem`] into any arena. Commands that only ask for something are passed over.
#[derive(Default)]
pub struct ProblemReader {
    environment: Environment,
    until_check: bool,
}

impl ProblemReader {
    /// Lets the script use `term` by this name. Declaring the name with its sort keeps it.
    pub fn with_constant(mut self, name: &str, term: Term) -> Self {
        self.environment.give_constant(name, term);
        self
    }

    /// Lets the script use `sort` by this name. Declaring the name keeps it.
    pub fn with_sort(mut self, name: &str, sort: Sort) -> Self {
        self.environment.give_sort(name, sort);
        self
    }

    /// Stops at the first check, and counts its assumptions among the assertions.
    pub fn until_first_check(mut self) -> Self {
        self.until_check = true;
        self
    }

    /// Reads the script. The first rejected command ends it.
    pub fn read(self, terms: &mut Terms, script: impl Read) -> Result<Problem, ReadError> {
        let ProblemReader { mut environment, until_check } = self;
        let mut commands = Splitter::new(script);
        let (mut assertions, mut scopes) = (Vec::new(), Vec::new());
        let fault = loop {
            if !commands.advance()? {
                break None;
            }
            match environment.read(terms, commands.text()) {
                Ok(Command::Assert { formula, .. }) => assertions.push(formula.term),
                Ok(Command::Push(count)) => (0..count).for_each(|_| {
                    environment.push();
                    scopes.push(assertions.len());
                }),
                Ok(Command::Pop(count)) => (0..count).for_each(|_| {
                    environment.pop();
                    assertions.truncate(scopes.pop().unwrap_or_default());
                }),
                Ok(reset @ (Command::Reset | Command::ResetAssertions)) => {
                    match reset {
                        Command::Reset => environment.reset(),
                        _ => environment.reset_assertions(),
                    }
                    (assertions, scopes) = (Vec::new(), Vec::new());
                }
                Ok(Command::SetOption { keyword, value }) => {
                    if matches!(keyword.text, b":global-declarations" | b":global-decls") {
                        environment.global = value.text == b"true";
                    }
                }
                Ok(Command::Check { assumptions }) if until_check => {
                    assertions.extend(assumptions.iter().map(|assumption| assumption.term));
                    break None;
                }
                Ok(Command::AssertSoft { .. } | Command::Optimize { .. }) => {
                    break Some(Fault::unsupported(1, "goals, where only assertions are read"));
                }
                Ok(Command::Exit) => break None,
                Ok(_) => {}
                Err(fault) => break Some(fault),
            }
        };
        if let Some(fault) = fault {
            let start = commands.position();
            return Err(fault.locate(commands.text(), start).into());
        }
        let functions = environment.current().filter_map(|(_, binding)| match binding {
            Binding::Function(function) => Some(*function),
            _ => None,
        });
        let (constants, functions) = (environment.constants().collect(), functions.collect());
        Ok(Problem { constants, functions, assertions })
    }
}
