//! From text to terms and commands.

mod builtin;
mod command;
mod declaration;
mod environment;
mod identifier;
mod lexer;
mod literal;
mod macros;
mod mu;
mod problem;
mod sort;
mod splitter;
mod table;
mod term;

use backsolve_term::{Term, Terms};

pub(crate) use builtin::all as builtins;
pub(crate) use command::{Command, Query, Written, may_constrain};
pub(crate) use environment::{Binding, Environment};
pub(crate) use lexer::{Kind, Token, decode, one_line};
pub use problem::{Problem, ProblemReader, ReadError};
pub(crate) use splitter::Splitter;

use crate::error::Parsed;

/// Reads one command.
struct Parser<'t, 'e> {
    lexer: lexer::Lexer<'t>,
    terms: &'e mut Terms,
    environment: &'e mut Environment,
    /// The names of the `let` bindings that are read but not yet in effect.
    let_names: Vec<&'t [u8]>,
    /// The names from `:named`. They outlive the `let`s around them, so they are kept apart.
    new_names: table::Table<Term>,
    /// The name of the command's whole term.
    label: Option<Token<'t>>,
    in_definition: bool,
    mu: mu::Recursion,
}

impl Environment {
    /// Reads a command, and carries it out if it is a declaration. A fault changes nothing.
    pub fn read<'t>(&mut self, terms: &mut Terms, text: &'t [u8]) -> Parsed<Command<'t>> {
        let mark = self.mark();
        let mut parser = Parser {
            lexer: lexer::Lexer::new(text),
            terms,
            environment: self,
            let_names: Vec::new(),
            new_names: table::Table::default(),
            label: None,
            in_definition: false,
            mu: mu::Recursion::default(),
        };
        let command = parser.command();
        for (name, &term) in parser.new_names.iter_from(0) {
            parser.environment.symbols.push(name, Binding::Named(term));
        }
        command.inspect_err(|_| self.restore(mark))
    }
}
