//! Reads C declarations: typedefs, structs, prototypes and variables.

use std::sync::Arc;

use backsolve_lift::Convention;

use super::ctype::Member;
use super::tokens::{Token, Tokens};
use super::{CType, Declaration, Knowledge, Prototype, Record};
use crate::Error;

const MAX_PARAMETERS: usize = 127;
const MAX_STRUCT_BYTES: u64 = 1 << 31;

/// One step from a declaration's base type towards the type of its name.
enum Derivation {
    Pointer,
    Array(u64),
    Function(Vec<(Option<String>, CType)>, bool),
}

fn skip_qualifiers(tokens: &mut Tokens) {
    while ["const", "volatile", "restrict", "extern", "static"]
        .iter()
        .any(|word| tokens.take_word(word))
    {}
}

impl Knowledge {
    pub(super) fn declaration(&mut self, tokens: &mut Tokens, is_hint: bool) -> Result<(), Error> {
        let origin = tokens.origin();
        let is_typedef = tokens.take_word("typedef");
        let never_returns = tokens.take_word("noreturn") || tokens.take_word("_Noreturn");
        let base = self.base_type(tokens, 0)?;
        if *tokens.peek() == Token::Mark(';') && matches!(base, CType::Struct(_)) {
            return Ok(());
        }
        let (name, mut ctype) = self.declarator(tokens, base, 0)?;
        let name = name.ok_or_else(|| tokens.unexpected("a name"))?;
        if let CType::Function(prototype) = &mut ctype {
            let prototype = Arc::make_mut(prototype);
            prototype.never_returns = never_returns;
            read_attributes(tokens, prototype)?;
        }
        if is_typedef {
            if let CType::Struct(index) = ctype
                && self.records[index].name.is_empty()
            {
                self.records[index].name.clone_from(&name);
            }
            self.typedefs.insert(name, ctype);
        } else {
            let address = tokens.take_mark('@').then(|| tokens.number()).transpose()?;
            self.declarations
                .insert(name.clone(), Declaration { name, ctype, address, origin, is_hint });
        }
        Ok(())
    }

    fn base_type(&mut self, tokens: &mut Tokens, depth: usize) -> Result<CType, Error> {
        skip_qualifiers(tokens);
        let base = if tokens.take_word("struct") {
            self.record(tokens, depth)?
        } else if tokens.take_word("void") {
            CType::Void
        } else if tokens.take_word("float") {
            CType::Float { size: 4 }
        } else if tokens.take_word("double") {
            CType::Float { size: 8 }
        } else if let Some(integer) = self.integer(tokens) {
            integer
        } else if let Some(word @ ("union" | "enum")) = tokens.peek_word() {
            return Err(tokens
                .origin()
                .error(format!("`{word}` is not supported; declare what it holds")));
        } else {
            let named = tokens.peek_word().and_then(|name| self.typedefs.get(name));
            let ctype = named.ok_or_else(|| tokens.unexpected("a type"))?.clone();
            tokens.name().map(|_| ctype)?
        };
        skip_qualifiers(tokens);
        Ok(base)
    }

    fn integer(&self, tokens: &mut Tokens) -> Option<CType> {
        const WORDS: [&str; 6] = ["signed", "unsigned", "char", "short", "int", "long"];
        let mut counts = [0; WORDS.len()];
        while let Some(index) = WORDS.iter().position(|word| tokens.take_word(word)) {
            counts[index] += 1;
        }
        let size = match counts {
            [0, 0, 0, 0, 0, 0] => return None,
            [0, 0, (1..), ..] => return Some(CType::Int { size: 1, signed: None }),
            [_, _, (1..), ..] => 1,
            [_, _, _, (1..), ..] => 2,
            [.., (2..)] => 8,
            [.., 1] if self.convention != Convention::Win64 => self.convention.word(),
            _ => 4,
        };
        Some(CType::Int { size, signed: Some(counts[1] == 0) })
    }

    fn record(&mut self, tokens: &mut Tokens, depth: usize) -> Result<CType, Error> {
        let origin = tokens.origin();
        let tag = if *tokens.peek() == Token::Mark('{') { String::new() } else { tokens.name()? };
        let index = self.tags.get(&tag).copied().filter(|_| !tag.is_empty()).unwrap_or_else(|| {
            self.records.push(Record { name: tag.clone(), ..Record::default() });
            self.tags.insert(tag.clone(), self.records.len() - 1);
            self.records.len() - 1
        });
        if !tokens.take_mark('{') {
            return Ok(CType::Struct(index));
        }
        let depth = tokens.deeper(depth)?;
        let mut record = Record { name: tag, alignment: 1, ..Record::default() };
        while !tokens.take_mark('}') {
            let base = self.base_type(tokens, depth)?;
            tokens.list(',', |tokens| self.member(tokens, base.clone(), &mut record, depth))?;
            tokens.expect_mark(';')?;
        }
        if !self.records[index].members.is_empty() {
            return Err(origin.error(format!("struct {} is defined twice", record.name)));
        }
        record.size = record.size.next_multiple_of(record.alignment);
        self.records[index] = record;
        Ok(CType::Struct(index))
    }

    fn member(
        &mut self,
        tokens: &mut Tokens,
        base: CType,
        record: &mut Record,
        depth: usize,
    ) -> Result<(), Error> {
        let origin = tokens.origin();
        let (name, ctype) = self.declarator(tokens, base, depth)?;
        let name = name.ok_or_else(|| tokens.unexpected("a name"))?;
        let alignment = ctype.alignment(self.convention, &self.records);
        if alignment == 0 {
            return Err(origin.error(format!("the size of `{name}` is not known")));
        }
        let offset = match tokens.take_mark('@') {
            true => tokens.number()?,
            false => record.size.next_multiple_of(alignment),
        };
        if offset < record.size {
            return Err(origin.error(format!("`{name}` overlaps the member before it")));
        }
        record.size = offset.saturating_add(ctype.size(self.convention, &self.records));
        if record.size > MAX_STRUCT_BYTES {
            return Err(origin.error("the struct is larger than 2 GiB"));
        }
        record.alignment = record.alignment.max(alignment);
        record.members.push(Member { name, offset, ctype });
        Ok(())
    }

    fn declarator(
        &mut self,
        tokens: &mut Tokens,
        base: CType,
        depth: usize,
    ) -> Result<(Option<String>, CType), Error> {
        let (name, derivations) = self.derivations(tokens, depth)?;
        let mut ctype = base;
        for derivation in derivations {
            tokens.deeper(ctype.depth())?;
            ctype = match derivation {
                Derivation::Pointer => CType::Pointer(Arc::new(ctype)),
                Derivation::Array(count) => CType::Array(Arc::new(ctype), count),
                Derivation::Function(parameters, variadic) => {
                    let result = passed_by_value(tokens, ctype)?;
                    let (never_returns, allocates, returns) = Default::default();
                    CType::Function(Arc::new(Prototype {
                        parameters,
                        result,
                        variadic,
                        never_returns,
                        allocates,
                        returns,
                    }))
                }
            };
        }
        Ok((name, ctype))
    }

    /// The declared name, and what to apply to the base type, first to last.
    fn derivations(
        &mut self,
        tokens: &mut Tokens,
        depth: usize,
    ) -> Result<(Option<String>, Vec<Derivation>), Error> {
        let depth = tokens.deeper(depth)?;
        let mut derivations = Vec::new();
        while tokens.take_mark('*') {
            skip_qualifiers(tokens);
            derivations.push(Derivation::Pointer);
        }
        let (name, inner) = if tokens.take_mark('(') {
            let inner = self.derivations(tokens, depth)?;
            tokens.expect_mark(')').map(|()| inner)?
        } else {
            (tokens.name().ok(), Vec::new())
        };
        let mut suffixes = Vec::new();
        loop {
            if tokens.take_mark('[') {
                suffixes.push(Derivation::Array(tokens.number().unwrap_or(0)));
                tokens.expect_mark(']')?;
            } else if tokens.take_mark('(') {
                suffixes.push(self.parameters(tokens, depth)?);
            } else {
                derivations.extend(suffixes.into_iter().rev().chain(inner));
                return Ok((name, derivations));
            }
        }
    }

    fn parameters(&mut self, tokens: &mut Tokens, depth: usize) -> Result<Derivation, Error> {
        let (mut parameters, mut variadic) = (Vec::new(), false);
        while !tokens.take_mark(')') {
            if !parameters.is_empty() {
                tokens.expect_mark(',')?;
            }
            if tokens.take(&Token::Ellipsis) {
                variadic = true;
                tokens.expect_mark(')')?;
                break;
            }
            let base = self.base_type(tokens, depth)?;
            match self.declarator(tokens, base, depth)? {
                (None, CType::Void) if parameters.is_empty() && tokens.take_mark(')') => break,
                (_, CType::Void) => {
                    return Err(tokens.origin().error("a parameter cannot be void"));
                }
                (name, ctype) => parameters.push((name, passed_by_value(tokens, ctype)?)),
            }
            if parameters.len() > MAX_PARAMETERS {
                return Err(tokens
                    .origin()
                    .error(format!("more than {MAX_PARAMETERS} parameters")));
            }
        }
        Ok(Derivation::Function(parameters, variadic))
    }
}

/// The type that a parameter or result of type `ctype` really has.
fn passed_by_value(tokens: &Tokens, ctype: CType) -> Result<CType, Error> {
    match ctype {
        CType::Struct(_) => {
            Err(tokens.origin().error("a struct cannot be passed by value; declare its words"))
        }
        CType::Array(element, _) => Ok(passed_pointer(Arc::unwrap_or_clone(element))),
        CType::Pointer(target) => Ok(passed_pointer(Arc::unwrap_or_clone(target))),
        CType::Function(_) => Ok(passed_pointer(ctype)),
        scalar => Ok(scalar),
    }
}

/// Only that a parameter points to code is kept, so prototypes do not nest without end.
fn passed_pointer(mut target: CType) -> CType {
    match &mut target {
        CType::Function(prototype) => Arc::make_mut(prototype).parameters.clear(),
        CType::Pointer(inner) | CType::Array(inner, _) => {
            if let CType::Pointer(stripped) = passed_pointer(CType::clone(inner)) {
                *inner = stripped;
            }
        }
        _ => {}
    }
    CType::Pointer(Arc::new(target))
}

fn read_attributes(tokens: &mut Tokens, prototype: &mut Prototype) -> Result<(), Error> {
    let count = prototype.parameters.len();
    let position = |tokens: &mut Tokens| {
        let (origin, index) = (tokens.origin(), tokens.number()?);
        let missing = || origin.error(format!("there is no parameter {index}; they count from 0"));
        usize::try_from(index).ok().filter(|&index| index < count).ok_or_else(missing)
    };
    if tokens.take_word("allocates") {
        prototype.allocates = tokens.arguments(position)?;
    }
    if tokens.take_word("returns") {
        prototype.returns = tokens.arguments(position)?.first().copied();
    }
    Ok(())
}
