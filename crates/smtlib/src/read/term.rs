//! Terms. What is still open waits on explicit stacks, so depth costs memory and no recursion.

use backsolve_term::{Sort, Term};

use super::Parser;
use super::builtin::Builtin;
use super::environment::Binding;
use super::identifier::Head;
use super::lexer::{Kind, Token};
use crate::error::{Fault, Parsed};

/// A construct whose next subterm is being read. `base` is where its own operands start, and
/// `mark` is the length of the symbol table outside it.
enum Frame {
    Application {
        head: Head,
        base: usize,
        offset: usize,
    },
    LetBindings {
        base: usize,
    },
    LetBody {
        mark: usize,
    },
    Annotated,
    /// The binding of `(mu (... (@1 HERE) ...) body)` whose variable is `operands[next]`.
    MuBindings {
        base: usize,
        next: usize,
        mark: usize,
        offset: usize,
    },
    MuBody {
        variable: Option<Term>,
        mark: usize,
        offset: usize,
    },
}

/// Kept between commands, to spare the allocations.
#[derive(Default)]
pub(crate) struct Stacks {
    frames: Vec<Frame>,
    operands: Vec<Term>,
}

impl<'t> Parser<'t, '_> {
    pub(super) fn term(&mut self) -> Parsed<Term> {
        let mut stacks = std::mem::take(&mut self.environment.stacks);
        let term = self.read_term(&mut stacks)?;
        self.environment.stacks = stacks;
        Ok(term)
    }

    pub(super) fn term_of(&mut self, sort: Sort) -> Parsed<Term> {
        let offset = self.lexer.offset();
        let term = self.term()?;
        self.expect_sort(term, sort, offset)
    }

    pub(super) fn expect_sort(&self, term: Term, sort: Sort, offset: usize) -> Parsed<Term> {
        if self.terms.sort(term) == sort {
            return Ok(term);
        }
        let [expected, found] =
            [sort, self.terms.sort(term)].map(|it| self.terms.describe_sort(it));
        Err(Fault::new(offset, format_args!("expected a term of sort {expected}, found {found}")))
    }

    fn read_term(&mut self, stacks: &mut Stacks) -> Parsed<Term> {
        loop {
            let mut finished = self.begin(stacks)?;
            while let Some(term) = finished {
                if stacks.frames.is_empty() {
                    return Ok(term);
                }
                finished = self.resume(stacks, term)?;
            }
        }
    }

    /// Reads a term that has no subterms, or else opens a frame.
    #[inline]
    fn begin(&mut self, stacks: &mut Stacks) -> Parsed<Option<Term>> {
        let token = self.lexer.next();
        if token.kind != Kind::Open {
            return self.leaf(token).map(Some);
        }
        let (base, first) = (stacks.operands.len(), self.lexer.next());
        let frame = match (first.kind, first.text) {
            (Kind::Symbol, b"_") => return self.indexed_constant().map(Some),
            (Kind::Symbol, b"as") => return self.qualified_constant().map(Some),
            (Kind::Symbol, b"!") => Frame::Annotated,
            (Kind::Symbol, b"let") => {
                self.lexer.open()?;
                self.next_let_binding(stacks, base)?
            }
            _ => match self.head(first)? {
                Head::Builtin(Builtin::Mu) => self.begin_mu(stacks, first.offset)?,
                head if self.lexer.accept(b')') => {
                    return self.apply(head, &[], first.offset).map(Some);
                }
                head => Frame::Application { head, base, offset: first.offset },
            },
        };
        stacks.frames.push(frame);
        Ok(None)
    }

    /// Hands a subterm to the innermost frame, and returns that frame's term if it is complete.
    #[inline]
    fn resume(&mut self, stacks: &mut Stacks, term: Term) -> Parsed<Option<Term>> {
        let top = stacks.frames.len() - 1;
        let complete = match stacks.frames[top] {
            Frame::Application { head, base, offset } => {
                stacks.operands.push(term);
                if !self.lexer.accept(b')') {
                    return Ok(None);
                }
                let application = self.apply(head, &stacks.operands[base..], offset)?;
                stacks.operands.truncate(base);
                application
            }
            Frame::LetBindings { base } => {
                self.lexer.close()?;
                stacks.operands.push(term);
                stacks.frames[top] = self.next_let_binding(stacks, base)?;
                return Ok(None);
            }
            Frame::LetBody { mark } => {
                self.lexer.close()?;
                self.environment.symbols.truncate(mark);
                term
            }
            Frame::Annotated => self.attributes(term, top == 0)?,
            Frame::MuBindings { base, next, mark, offset } => {
                self.lexer.close()?;
                self.mu.define(stacks.operands[next], self.expect_sort(term, Sort::Tree, offset)?);
                stacks.frames[top] = self.next_mu_binding(stacks, base, next + 1, mark, offset)?;
                return Ok(None);
            }
            Frame::MuBody { variable, mark, offset } => {
                self.lexer.close()?;
                self.environment.symbols.truncate(mark);
                self.finish_mu(variable, term, offset)?
            }
        };
        stacks.frames.pop();
        Ok(Some(complete))
    }

    /// The bindings of one `let` are parallel, so none takes effect before the last is read.
    fn next_let_binding(&mut self, stacks: &mut Stacks, base: usize) -> Parsed<Frame> {
        if !self.lexer.accept(b')') {
            self.lexer.open()?;
            self.let_names.push(self.lexer.symbol()?.text);
            return Ok(Frame::LetBindings { base });
        }
        let mark = self.environment.symbols.len();
        let first_name = self.let_names.len() - (stacks.operands.len() - base);
        for (name, term) in self.let_names.drain(first_name..).zip(stacks.operands.drain(base..)) {
            self.environment.symbols.push(name, Binding::Defined(term));
        }
        Ok(Frame::LetBody { mark })
    }

    fn begin_mu(&mut self, stacks: &mut Stacks, offset: usize) -> Parsed<Frame> {
        let (base, mark) = (stacks.operands.len(), self.environment.symbols.len());
        self.mu.depth += 1;
        if self.mu.depth > 1 || !self.lexer.accept(b'(') {
            let name = self.lexer.symbol()?;
            return Ok(Frame::MuBody { variable: Some(self.mu_variable(name)), mark, offset });
        }
        // Each binding may use all of the names, so they are collected first.
        let mut ahead = self.lexer.clone();
        while !ahead.accept(b')') {
            ahead.open()?;
            stacks.operands.push(self.mu_variable(ahead.symbol()?));
            ahead.skip()?;
            ahead.close()?;
        }
        self.next_mu_binding(stacks, base, base, mark, offset)
    }

    fn mu_variable(&mut self, name: Token) -> Term {
        let variable = self.terms.variable(&name.content(), Sort::Tree);
        self.environment.symbols.push(name.text, Binding::Defined(variable));
        variable
    }

    fn next_mu_binding(
        &mut self,
        stacks: &mut Stacks,
        base: usize,
        next: usize,
        mark: usize,
        offset: usize,
    ) -> Parsed<Frame> {
        if self.lexer.accept(b')') {
            stacks.operands.truncate(base);
            return Ok(Frame::MuBody { variable: None, mark, offset });
        }
        self.lexer.open()?;
        self.lexer.symbol()?;
        Ok(Frame::MuBindings { base, next, mark, offset })
    }

    /// What follows the term in `(! term :named name ...)`.
    fn attributes(&mut self, term: Term, outermost: bool) -> Parsed<Term> {
        while !self.lexer.accept(b')') {
            if self.lexer.expect(Kind::Keyword, "a keyword or `)`")?.text != b":named" {
                self.lexer.skip_value()?;
                continue;
            }
            let name = self.lexer.symbol()?;
            self.expect_unused(name, &[])?;
            let in_definition = self.in_definition;
            if self.mu.depth > 0
                || in_definition && self.environment.expander.is_open(self.terms, term)
            {
                return Err(Fault::new(name.offset, "a named term cannot hold a bound variable"));
            }
            self.new_names.push(name.text, term);
            if outermost {
                self.label = Some(name);
            }
        }
        Ok(term)
    }
}
