//! The commands that give names a meaning. Each takes effect as soon as it is read.

use std::sync::Arc;

use backsolve_term::{Label, Sort};

use super::Parser;
use super::environment::Binding;
use super::lexer::Token;
use super::macros::Macro;
use super::sort::{SortBinding, Template};
use crate::error::{Fault, Parsed};

/// The most children that a functor may have.
const MAX_ARITY: u64 = 1 << 24;

fn already_declared(name: Token) -> Fault {
    Fault::new(name.offset, format_args!("{} is already declared", name.shown()))
}

impl<'t> Parser<'t, '_> {
    /// As in Z3, a name may be used again with other parameters. It may also hide a built-in one,
    /// since the logic is not held against a script.
    pub(super) fn expect_unused(&self, name: Token, parameters: &[Sort]) -> Parsed<()> {
        let clashes = |binding: &Binding| match binding {
            Binding::Builtin(_) | Binding::Given(_) => false,
            Binding::Declared(_) | Binding::Defined(_) | Binding::Named(_) => parameters.is_empty(),
            &Binding::Function(it) => *self.terms.declaration(it).parameters == *parameters,
            Binding::Macro(definition) => *definition.parameters == *parameters,
            &Binding::Functor(functor) => {
                self.terms.label(functor).arity as usize == parameters.len()
                    && parameters.iter().all(|&sort| sort == Sort::Tree)
            }
        };
        let oldest = self.environment.replaceable.symbols as u32;
        let entries = self.environment.symbols.lookup(name.text);
        let used = entries.take_while(|&(entry, _)| entry >= oldest).any(|(_, it)| clashes(it))
            || matches!(name.text, b"true" | b"false")
            || parameters.is_empty() && self.new_names.lookup(name.text).next().is_some();
        if used { Err(already_declared(name)) } else { Ok(()) }
    }

    /// `declare-fun` if there is a list of parameters to read, else `declare-const`.
    pub(super) fn declare(&mut self, has_parameters: bool) -> Parsed<()> {
        let name = self.lexer.symbol()?;
        let parameters = if has_parameters { self.list(Self::sort)? } else { Vec::new() };
        let sort = self.sort()?;
        self.expect_unused(name, &parameters)?;
        let binding = if parameters.is_empty() {
            Binding::Declared(match self.environment.symbols.lookup(name.text).next() {
                Some((_, &Binding::Given(term))) if self.terms.sort(term) == sort => term,
                _ => self.terms.variable(&name.content(), sort),
            })
        } else {
            Binding::Function(self.terms.declare_function(&name.content(), &parameters, sort))
        };
        self.environment.symbols.push(name.text, binding);
        Ok(())
    }

    /// `define-fun` if there is a list of parameters to read, else `define-const`.
    pub(super) fn define(&mut self, has_parameters: bool) -> Parsed<()> {
        let name = self.lexer.symbol()?;
        let parameters = if has_parameters { self.list(Self::parameter)? } else { Vec::new() };
        let sort = self.sort()?;

        let mark = self.environment.mark();
        for (position, &(name, sort)) in parameters.iter().enumerate() {
            let variable = self.environment.expander.parameter(self.terms, position, sort);
            self.environment.symbols.push(name, Binding::Defined(variable));
        }
        self.in_definition = !parameters.is_empty();
        let body = self.term_of(sort)?;
        self.environment.restore(mark);

        let parameters: Box<[Sort]> = parameters.iter().map(|&(_, sort)| sort).collect();
        self.expect_unused(name, &parameters)?;
        let binding = if parameters.is_empty() {
            Binding::Defined(body)
        } else {
            Binding::Macro(Box::new(Macro { parameters, body }))
        };
        self.environment.symbols.push(name.text, binding);
        Ok(())
    }

    fn parameter(&mut self) -> Parsed<(&'t [u8], Sort)> {
        self.lexer.open()?;
        let parameter = (self.lexer.symbol()?.text, self.sort()?);
        self.lexer.close().and(Ok(parameter))
    }

    pub(super) fn declare_functor(&mut self) -> Parsed<()> {
        let name = self.lexer.symbol()?;
        let arity = self.lexer.numeral()?;
        if arity > MAX_ARITY {
            return Err(Fault::unsupported(name.offset, "a functor of more than 2^24 children"));
        }
        self.expect_unused(name, &vec![Sort::Tree; arity as usize])?;
        let functor =
            self.terms.functor(Label { name: name.content().into(), arity: arity as u32 });
        self.environment.symbols.push(name.text, Binding::Functor(functor));
        Ok(())
    }

    /// The name of a new sort, and the sort that the caller supplied for it.
    fn new_sort_name(&mut self) -> Parsed<(Token<'t>, Option<Sort>)> {
        let name = self.lexer.symbol()?;
        match self.environment.sorts.lookup(name.text).next() {
            Some((_, &SortBinding::Given(sort))) => Ok((name, Some(sort))),
            Some((entry, _)) if entry < self.environment.replaceable.sorts as u32 => {
                Ok((name, None))
            }
            None if name.text != b"Bool" => Ok((name, None)),
            _ => Err(already_declared(name)),
        }
    }

    pub(super) fn declare_sort(&mut self) -> Parsed<()> {
        let (name, given) = self.new_sort_name()?;
        let binding = match self.optional_numeral(0)? {
            0 => SortBinding::Plain(
                given.unwrap_or_else(|| self.terms.declare_sort(&name.content())),
            ),
            arity => SortBinding::Family(arity),
        };
        self.environment.sorts.push(name.text, binding);
        Ok(())
    }

    pub(super) fn define_sort(&mut self) -> Parsed<()> {
        let (name, _) = self.new_sort_name()?;
        let parameters = self.list(|parser| Ok(parser.lexer.symbol()?.text.into()))?;
        let binding = if parameters.is_empty() {
            SortBinding::Plain(self.sort()?)
        } else {
            let start = self.lexer.skip()?.offset;
            let body = self.lexer.since(start).into();
            SortBinding::Template(Arc::new(Template { parameters, body }))
        };
        self.environment.sorts.push(name.text, binding);
        Ok(())
    }
}
