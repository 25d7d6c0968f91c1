//! What the symbols in a term mean: plain, indexed with `_`, or qualified with `as`.

use backsolve_term::{Bits, Float, FloatFormat, FloatOp, Label, Op, Sort, SortError, Term, Value};

use super::builtin::{self, Builtin, STRINGS};
use super::environment::Binding;
use super::lexer::{Kind, Token, decode};
use super::{Parser, literal};
use crate::error::{At, Fault, Parsed};

/// What an application applies.
#[derive(Clone, Copy)]
pub(crate) enum Head {
    Builtin(Builtin),
    /// An entry of the symbol table, or one that it hides and that fits the operands better.
    Symbol(u32),
}

impl<'t> Parser<'t, '_> {
    /// A term that is one token.
    #[inline]
    pub(super) fn leaf(&mut self, token: Token) -> Parsed<Term> {
        match token.kind {
            Kind::Symbol | Kind::Quoted => {
                let newest = self.environment.symbols.lookup(token.text).next();
                match newest.and_then(|(_, binding)| binding.term()) {
                    Some(term) => Ok(term),
                    None => self.other_constant(token),
                }
            }
            Kind::Number => Ok(self.terms.constant(literal::value(token)?)),
            Kind::String => Err(Fault::unsupported(token.offset, STRINGS)),
            _ => Err(token.unexpected("a term")),
        }
    }

    fn other_constant(&mut self, name: Token) -> Parsed<Term> {
        if let Some((_, &term)) = self.new_names.lookup(name.text).next() {
            return Ok(term);
        }
        let mut needs_arguments = false;
        for (_, binding) in self.environment.symbols.lookup(name.text) {
            match *binding {
                Binding::Builtin(Builtin::Truth(truth)) => return Ok(truth.into()),
                Binding::Builtin(Builtin::Mode(mode)) => return Ok(self.terms.constant(mode)),
                Binding::Functor(functor) if self.terms.label(functor).arity == 0 => {
                    return Ok(self.terms.make(Op::Construct(functor), &[]));
                }
                _ => match binding.term() {
                    Some(term) => return Ok(term),
                    None => needs_arguments = true,
                },
            }
        }
        match name.text {
            _ if needs_arguments => {
                Err(Fault::new(name.offset, format_args!("{} expects arguments", name.shown())))
            }
            [b'-', digits @ ..] if let Some(number) = literal::rational(digits) => {
                Ok(self.terms.constant(-number))
            }
            // Models use such leaves where the problem's own functors do not suffice.
            text if text.starts_with(b"@leaf") => {
                let functor = self.terms.functor(Label { name: name.content().into(), arity: 0 });
                Ok(self.terms.make(Op::Construct(functor), &[]))
            }
            _ => Err(unknown(name, "constant")),
        }
    }

    /// What follows `(_` where a term is expected.
    pub(super) fn indexed_constant(&mut self) -> Parsed<Term> {
        let name = self.lexer.symbol()?;
        let value: Value = match name.text {
            [b'b', b'v', digits @ ..] if let Some(number) = literal::natural(digits, 10) => {
                let offset = self.lexer.offset();
                let width = self.lexer.numeral()?;
                Sort::bit_vector(width).at(offset)?;
                Bits::new(width as u32, number).into()
            }
            b"+zero" | b"-zero" => Float::zero(self.format()?, name.text[0] == b'-').into(),
            b"+oo" | b"-oo" => Float::infinity(self.format()?, name.text[0] == b'-').into(),
            b"NaN" => Float::nan(self.format()?).into(),
            _ => return Err(unknown(name, "indexed constant")),
        };
        self.lexer.close()?;
        Ok(self.terms.constant(value))
    }

    /// What follows `(as` where a term is expected.
    pub(super) fn qualified_constant(&mut self) -> Parsed<Term> {
        let name = self.lexer.symbol()?;
        let sort = self.sort()?;
        self.lexer.close()?;
        match self.leaf(name) {
            Err(_) if name.text.starts_with(b"@") => {
                Err(Fault::unsupported(name.offset, "abstract values in terms"))
            }
            term => self.expect_sort(term?, sort, name.offset),
        }
    }

    /// The head of an application, given its first token.
    #[inline]
    pub(super) fn head(&mut self, first: Token) -> Parsed<Head> {
        if first.is_symbol() {
            return self.plain_head(first);
        }
        if first.kind != Kind::Open {
            return Err(first.unexpected("a function"));
        }
        let head = match self.lexer.next() {
            word if word.is_word(b"_") => Head::Builtin(self.indexed_function()?),
            word if word.is_word(b"as") => self.qualified_function()?,
            word if word.is_word(b"lambda") => self.plain_head(word)?,
            other => return Err(other.unexpected("`_` or `as` after `((`")),
        };
        self.lexer.close().and(Ok(head))
    }

    #[inline]
    fn plain_head(&self, name: Token) -> Parsed<Head> {
        let mut entries = self.environment.symbols.lookup(name.text).peekable();
        let &(newest, _) = entries.peek().ok_or_else(|| unknown(name, "function"))?;
        match entries.find(|(_, binding)| binding.term().is_none()) {
            Some((_, Binding::Builtin(Builtin::Mu))) => Ok(Head::Builtin(Builtin::Mu)),
            Some((_, Binding::Builtin(Builtin::Unsupported(feature)))) => {
                Err(Fault::unsupported(name.offset, feature))
            }
            Some((entry, _)) => Ok(Head::Symbol(entry)),
            None => Ok(Head::Symbol(newest)),
        }
    }

    fn qualified_function(&mut self) -> Parsed<Head> {
        let name = self.lexer.symbol()?;
        let offset = self.lexer.offset();
        match self.sort()? {
            Sort::Array(array) if name.text == b"const" => {
                Ok(Head::Builtin(Builtin::Op(Op::ConstArray(array))))
            }
            other if name.text == b"const" => {
                let found = self.terms.describe_sort(other);
                Err(Fault::new(offset, format_args!("expected an array sort, found {found}")))
            }
            _ => self.plain_head(name),
        }
    }

    fn indexed_function(&mut self) -> Parsed<Builtin> {
        let name = self.lexer.symbol()?;
        Ok(Builtin::Op(match name.text {
            b"extract" => Op::Extract { high: self.index()?, low: self.index()? },
            b"zero_extend" => Op::ZeroExtend(self.index()?),
            b"sign_extend" => Op::SignExtend(self.index()?),
            b"repeat" => Op::Repeat(self.index()?),
            b"to_fp_unsigned" => Op::Float(FloatOp::FromUnsigned(self.format()?)),
            b"fp.to_sbv" => Op::Float(FloatOp::ToSigned(self.index()?)),
            b"fp.to_ubv" => Op::Float(FloatOp::ToUnsigned(self.index()?)),
            b"to_fp" => return Ok(Builtin::ToFloat(self.format()?)),
            b"bit2bool" => return Ok(Builtin::Bit(self.index()?)),
            b"rotate_left" | b"rotate_right" => {
                let left = name.text == b"rotate_left";
                return Ok(Builtin::RotateBy { left, distance: self.lexer.numeral()? });
            }
            _ => return Err(unknown(name, "indexed function")),
        }))
    }

    fn index(&mut self) -> Parsed<u32> {
        let offset = self.lexer.offset();
        let index = self.lexer.numeral()?;
        u32::try_from(index).map_err(|_| SortError::Width(index)).at(offset)
    }

    fn format(&mut self) -> Parsed<FloatFormat> {
        let offset = self.lexer.offset();
        FloatFormat::new(self.lexer.numeral()?, self.lexer.numeral()?).at(offset)
    }

    #[inline]
    pub(super) fn apply(&mut self, head: Head, operands: &[Term], offset: usize) -> Parsed<Term> {
        match head {
            Head::Builtin(builtin) => builtin.apply(self.terms, operands).map_err(|error| {
                // The name of an indexed function is its third token.
                let mut lexer = self.lexer.from(offset);
                let name = [lexer.next(), lexer.next(), lexer.next()][2];
                Fault::new(offset, renamed(error, name.text))
            }),
            Head::Symbol(entry) => self
                .apply_entry(entry, operands)
                .or_else(|error| self.apply_overload(entry, operands).ok_or(error))
                .map_err(|error| renamed(error, self.environment.symbols.name(entry)))
                .at(offset),
        }
    }

    #[inline]
    fn apply_entry(&mut self, entry: u32, operands: &[Term]) -> Result<Term, SortError> {
        match self.environment.symbols.meaning(entry) {
            Binding::Builtin(builtin) => builtin.apply(self.terms, operands),
            &Binding::Function(function) => self.terms.apply(Op::Apply(function), operands),
            &Binding::Functor(functor) => self.terms.apply(Op::Construct(functor), operands),
            Binding::Macro(definition) => {
                builtin::expect_sorts(self.terms, &definition.parameters, operands)?;
                self.environment.expander.expand(self.terms, definition.body, operands)
            }
            constant => (constant.term().filter(|_| operands.is_empty()))
                .ok_or_else(|| builtin::arity(0, operands)),
        }
    }

    fn apply_overload(&mut self, mut entry: u32, operands: &[Term]) -> Option<Term> {
        loop {
            entry = self.environment.symbols.hidden_by(entry)?;
            if let Ok(term) = self.apply_entry(entry, operands) {
                return Some(term);
            }
        }
    }
}

/// The error with the operator's name as the script spelled it.
fn renamed(mut error: SortError, name: &[u8]) -> SortError {
    if let SortError::Arity { operator, .. } | SortError::Mismatch { operator, .. } = &mut error {
        *operator = decode(name).into();
    }
    error
}

fn unknown(name: Token, kind: &str) -> Fault {
    match builtin::missing_theory(name.text) {
        Some(theory) if kind != "constant" || name.text.contains(&b'.') => {
            Fault::unsupported(name.offset, format_args!("{} needs {theory}", name.shown()))
        }
        _ => Fault::new(name.offset, format_args!("unknown {kind} {}", name.shown())),
    }
}
