//! Commands.

use backsolve_term::{Sort, Term};

use super::Parser;
use super::builtin::DATATYPES;
use super::environment::MAX_SCOPES;
use super::lexer::{Kind, Lexer, Token};
use super::literal;
use crate::error::{Fault, Parsed};

/// A term with the text that it was written as.
#[derive(Clone, Copy)]
pub(crate) struct Written<'t> {
    pub term: Term,
    pub text: &'t [u8],
    pub offset: usize,
}

pub(crate) enum Command<'t> {
    /// A declaration, which has taken effect, or a command that has none.
    Done,
    Assert {
        formula: Written<'t>,
        name: Option<Token<'t>>,
    },
    AssertSoft {
        formula: Written<'t>,
        name: Option<Token<'t>>,
        weight: u64,
        group: String,
    },
    Optimize {
        objective: Written<'t>,
        maximize: bool,
        signed: bool,
    },
    Push(u64),
    Pop(u64),
    Reset,
    ResetAssertions,
    Check {
        assumptions: Vec<Written<'t>>,
    },
    GetValue(Vec<Written<'t>>),
    Eval(Term),
    Simplify(Term),
    Get(Query),
    SetOption {
        keyword: Token<'t>,
        value: Token<'t>,
    },
    GetOption(Token<'t>),
    GetInfo(Token<'t>),
    Echo(Token<'t>),
    Exit,
}

/// The commands that ask for something and take no argument.
#[derive(Clone, Copy)]
pub(crate) enum Query {
    Model,
    Assignment,
    Assertions,
    UnsatCore,
    UnsatAssumptions,
    Objectives,
    SoftConflicts,
}

/// Whether a command, once rejected, may leave part of the problem missing. A misspelt one may.
pub(crate) fn may_constrain(text: &[u8]) -> bool {
    let mut lexer = Lexer::new(text);
    if !lexer.accept(b'(') {
        return true;
    }
    let name = lexer.next().text;
    let harmless = ["get-", "set-", "declare-", "define-", "check-sat", "echo", "eval", "simplify"];
    !matches!(name, b"push" | b"pop")
        && !harmless.iter().any(|prefix| name.starts_with(prefix.as_bytes()))
}

impl<'t> Parser<'t, '_> {
    pub(super) fn command(&mut self) -> Parsed<Command<'t>> {
        self.lexer.expect(Kind::Open, "`(` to start a command")?;
        let name = self.lexer.expect(Kind::Symbol, "a command")?;
        let done = |()| Command::Done;
        let command = match name.text {
            b"assert" => Command::Assert { formula: self.formula()?, name: self.label },
            b"declare-fun" => self.declare(true).map(done)?,
            b"declare-const" => self.declare(false).map(done)?,
            b"define-fun" => self.define(true).map(done)?,
            b"define-const" => self.define(false).map(done)?,
            b"declare-sort" => self.declare_sort().map(done)?,
            b"define-sort" => self.define_sort().map(done)?,
            b"declare-functor" => self.declare_functor().map(done)?,
            b"push" => self.push()?,
            b"pop" => self.pop()?,
            b"reset" => Command::Reset,
            b"reset-assertions" => Command::ResetAssertions,
            b"check-sat" => self.check()?,
            b"check-sat-assuming" => Command::Check { assumptions: self.list(Self::formula)? },
            b"check-sat-using" => {
                self.skip_rest().map(|()| Command::Check { assumptions: vec![] })?
            }
            b"assert-soft" => self.assert_soft()?,
            b"minimize" | b"maximize" => self.optimize(name.text == b"maximize")?,
            b"get-value" => Command::GetValue(self.list(Self::written)?),
            b"eval" => Command::Eval(self.term_with_options()?),
            b"simplify" => Command::Simplify(self.term_with_options()?),
            b"get-model" => Command::Get(Query::Model),
            b"get-assignment" => Command::Get(Query::Assignment),
            b"get-assertions" => Command::Get(Query::Assertions),
            b"get-unsat-core" => Command::Get(Query::UnsatCore),
            b"get-unsat-assumptions" => Command::Get(Query::UnsatAssumptions),
            b"get-objectives" => Command::Get(Query::Objectives),
            b"get-soft-conflicts" => Command::Get(Query::SoftConflicts),
            b"set-logic" => self.lexer.symbol().map(|_| Command::Done)?,
            b"set-info" => self.keyword().and_then(|_| self.skip_rest()).map(done)?,
            b"set-option" => {
                Command::SetOption { keyword: self.keyword()?, value: self.lexer.skip()? }
            }
            b"get-option" => Command::GetOption(self.keyword()?),
            b"get-info" => Command::GetInfo(self.keyword()?),
            b"echo" => Command::Echo(self.lexer.expect(Kind::String, "a string")?),
            b"exit" => Command::Exit,
            _ => return Err(unknown_command(name)),
        };
        self.lexer.close().and(Ok(command))
    }

    /// Items between parentheses.
    pub(super) fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.lexer.open()?;
        let mut items = Vec::new();
        while !self.lexer.accept(b')') {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn at_close(&mut self) -> bool {
        self.lexer.peek() == Some(b')')
    }

    fn skip_rest(&mut self) -> Parsed<()> {
        while !self.at_close() {
            self.lexer.skip()?;
        }
        Ok(())
    }

    pub(super) fn optional_numeral(&mut self, default: u64) -> Parsed<u64> {
        if self.at_close() { Ok(default) } else { self.lexer.numeral() }
    }

    fn keyword(&mut self) -> Parsed<Token<'t>> {
        self.lexer.expect(Kind::Keyword, "a keyword")
    }

    fn written(&mut self) -> Parsed<Written<'t>> {
        let offset = self.lexer.offset();
        Ok(Written { term: self.term()?, text: self.lexer.since(offset), offset })
    }

    fn formula(&mut self) -> Parsed<Written<'t>> {
        let formula = self.written()?;
        self.expect_sort(formula.term, Sort::Bool, formula.offset).and(Ok(formula))
    }

    /// Z3's options after a term steer its own simplifier, and mean nothing here.
    fn term_with_options(&mut self) -> Parsed<Term> {
        let term = self.term()?;
        while !self.at_close() {
            self.keyword()?;
            self.lexer.skip_value()?;
        }
        Ok(term)
    }

    fn push(&mut self) -> Parsed<Command<'t>> {
        let offset = self.lexer.offset();
        match self.optional_numeral(1)? {
            count if count <= MAX_SCOPES - self.environment.depth() as u64 => {
                Ok(Command::Push(count))
            }
            _ => Err(Fault::unsupported(offset, format_args!("more than {MAX_SCOPES} scopes"))),
        }
    }

    fn pop(&mut self) -> Parsed<Command<'t>> {
        let (offset, depth) = (self.lexer.offset(), self.environment.depth());
        match self.optional_numeral(1)? {
            count if count <= depth as u64 => Ok(Command::Pop(count)),
            count => {
                Err(Fault::new(offset, format_args!("cannot pop {count} of {depth} scope(s)")))
            }
        }
    }

    /// As in Z3, `check-sat` itself may list assumptions.
    fn check(&mut self) -> Parsed<Command<'t>> {
        let mut assumptions = Vec::new();
        while !self.at_close() && self.lexer.peek().is_some() {
            assumptions.push(self.formula()?);
        }
        Ok(Command::Check { assumptions })
    }

    fn assert_soft(&mut self) -> Parsed<Command<'t>> {
        let (formula, mut weight, mut group) = (self.formula()?, 1, String::new());
        while !self.at_close() {
            let keyword = self.keyword()?;
            match keyword.text {
                b":weight" | b":dweight" => {
                    let token = self.lexer.next();
                    weight = literal::rational(token.text)
                        .filter(|weight| weight.denominator().is_one())
                        .and_then(|weight| weight.numerator().try_into().ok())
                        .ok_or_else(|| token.unexpected("a whole number from 0 to 2^64 - 1"))?;
                }
                b":id" => group = self.lexer.symbol()?.content().into(),
                _ => return Err(keyword.unexpected("`:weight` or `:id`")),
            }
        }
        Ok(Command::AssertSoft { formula, name: self.label, weight, group })
    }

    fn optimize(&mut self, maximize: bool) -> Parsed<Command<'t>> {
        let (objective, mut signed) = (self.written()?, false);
        while !self.at_close() {
            let keyword = self.keyword()?;
            match keyword.text {
                b":signed" => signed = true,
                b":id" => _ = self.lexer.symbol()?,
                _ => return Err(keyword.unexpected("`:signed`")),
            }
        }
        Ok(Command::Optimize { objective, maximize, signed })
    }
}

fn unknown_command(name: Token) -> Fault {
    let feature = match name.text {
        b"declare-datatype" | b"declare-datatypes" | b"declare-codatatypes" => DATATYPES,
        b"define-fun-rec" | b"define-funs-rec" => "recursive functions",
        b"declare-sort-parameter" => "polymorphism",
        b"get-proof" => "`get-proof`; the command line has `--proof FILE`",
        _ => return Fault::new(name.offset, format_args!("unknown command {}", name.shown())),
    };
    Fault::unsupported(name.offset, feature)
}
