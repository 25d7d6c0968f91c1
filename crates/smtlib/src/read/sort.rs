//! Sorts, built in and defined.

use std::sync::Arc;

use backsolve_term::{FloatFormat, Sort};

use super::Parser;
use super::builtin::{INTEGERS, STRINGS};
use super::lexer::{Kind, Lexer, Token};
use crate::error::{At, Fault, Parsed};

/// A sort may have this many parts once its definitions are expanded. That bounds the recursion.
const MAX_PARTS: usize = 256;

/// What a symbol stands for in a sort.
#[derive(Clone)]
pub(crate) enum SortBinding {
    Plain(Sort),
    /// A sort that the caller supplied, and that the script may declare as well.
    Given(Sort),
    /// From `declare-sort` with this many parameters. Each instance is a sort of its own.
    Family(u64),
    /// From `define-sort` with parameters. The body is read anew at each use.
    Template(Arc<Template>),
}

pub(crate) struct Template {
    pub parameters: Vec<Box<[u8]>>,
    pub body: Box<[u8]>,
}

impl<'t> Parser<'t, '_> {
    pub(super) fn sort(&mut self) -> Parsed<Sort> {
        let mut lexer = self.lexer.clone();
        let sort = self.sort_from(&mut lexer, &[], &mut 0);
        self.lexer = lexer;
        sort
    }

    fn sort_from(
        &mut self,
        lexer: &mut Lexer,
        parameters: &[(&[u8], Sort)],
        parts: &mut usize,
    ) -> Parsed<Sort> {
        let token = lexer.next();
        *parts += 1;
        if *parts > MAX_PARTS {
            return Err(Fault::unsupported(token.offset, "a sort of more than 256 parts"));
        }
        if token.is_symbol() {
            return match parameters.iter().find(|(name, _)| *name == token.text) {
                Some(&(_, sort)) => Ok(sort),
                None => self.named_sort(token, &[], parts),
            };
        }
        if token.kind != Kind::Open {
            return Err(token.unexpected("a sort"));
        }
        let name = lexer.symbol()?;
        if name.is_word(b"_") {
            return indexed_sort(lexer);
        }
        let mut arguments = Vec::new();
        while !lexer.accept(b')') {
            arguments.push(self.sort_from(lexer, parameters, parts)?);
        }
        self.named_sort(name, &arguments, parts)
    }

    fn named_sort(&mut self, name: Token, arguments: &[Sort], parts: &mut usize) -> Parsed<Sort> {
        let takes = |expected: u64| match arguments.len() as u64 {
            found if found == expected => Ok(()),
            found => {
                let name = name.shown();
                Err(format!("sort {name} expects {expected} argument(s), found {found}"))
            }
        };
        let binding = self.environment.sorts.lookup(name.text).next().map(|(_, it)| it.clone());
        match binding {
            Some(SortBinding::Plain(sort) | SortBinding::Given(sort)) => takes(0).and(Ok(sort)),
            Some(SortBinding::Family(arity)) => {
                takes(arity).and_then(|()| self.instance(name, arguments))
            }
            Some(SortBinding::Template(template)) => {
                takes(template.parameters.len() as u64).at(name.offset)?;
                let names = template.parameters.iter().map(|name| &**name);
                let parameters: Vec<_> = names.zip(arguments.iter().copied()).collect();
                let sort = self.sort_from(&mut Lexer::new(&template.body), &parameters, parts);
                sort.map_err(|fault| fault.message.into())
            }
            None if name.text == b"Array" => {
                takes(2).at(name.offset)?;
                return self.terms.array_sort(arguments[0], arguments[1]).at(name.offset);
            }
            None => {
                let sort = builtin_sort(name)?;
                takes(0).and(Ok(sort))
            }
        }
        .at(name.offset)
    }

    fn instance(&mut self, family: Token, arguments: &[Sort]) -> Result<Sort, String> {
        let arguments: Vec<_> = arguments.iter().map(|&it| self.terms.describe_sort(it)).collect();
        let name = format!("({} {})", family.content(), arguments.join(" "));
        if name.len() > 64 * MAX_PARTS {
            return Err("unsupported: a sort of more than 256 parts".into());
        }
        let instances = &mut self.environment.instances;
        Ok(*instances.entry(name).or_insert_with_key(|name| self.terms.declare_sort(name)))
    }
}

fn builtin_sort(name: Token) -> Parsed<Sort> {
    let float = |exponent, significand| FloatFormat::new(exponent, significand).map(Sort::Float);
    match name.text {
        b"Bool" => Ok(Sort::Bool),
        b"Real" => Ok(Sort::Real),
        b"Tree" => Ok(Sort::Tree),
        b"RoundingMode" => Ok(Sort::RoundingMode),
        b"Float16" => float(5, 11).at(name.offset),
        b"Float32" => float(8, 24).at(name.offset),
        b"Float64" => float(11, 53).at(name.offset),
        b"Float128" => float(15, 113).at(name.offset),
        b"Int" => Err(Fault::unsupported(name.offset, INTEGERS)),
        b"String" | b"RegLan" | b"Seq" | b"RegEx" => Err(Fault::unsupported(name.offset, STRINGS)),
        _ => Err(Fault::new(name.offset, format_args!("unknown sort {}", name.shown()))),
    }
}

/// What follows `(_`.
fn indexed_sort(lexer: &mut Lexer) -> Parsed<Sort> {
    let name = lexer.symbol()?;
    let offset = lexer.offset();
    let sort = match name.text {
        b"BitVec" => Sort::bit_vector(lexer.numeral()?),
        b"FloatingPoint" => FloatFormat::new(lexer.numeral()?, lexer.numeral()?).map(Sort::Float),
        _ => return Err(name.unexpected("`BitVec` or `FloatingPoint`")),
    };
    lexer.close()?;
    sort.at(offset)
}
