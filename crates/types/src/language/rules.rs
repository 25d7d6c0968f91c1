//! Typing rules: for an event, a choice between lists of equations over trees.

use std::collections::BTreeMap;

use super::tokens::{MAX_NESTING, Origin, Tokens};
use crate::Error;
use crate::facts::Event;

pub(super) const MAX_RULES: usize = 1000;
const MAX_WEIGHT: u64 = 1000;
/// The most symbols in one rule, once its abbreviations are written out.
const MAX_SYMBOLS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strength {
    /// Dropping it is a conflict.
    Rule,
    /// A rule that equates two objects. Those that look most alike go first.
    Merge,
    /// A preference, which is dropped without a word.
    Guess,
}

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Anything,
    /// The type of the event's `r`, `a` or `b`.
    Operand(usize),
    Variable(usize),
    /// A kind, a sign and the memory pointed to.
    Value(Box<[Pattern; 3]>),
    /// Memory with this type at the event's offset and size.
    Field(Box<Pattern>),
    /// Memory in which no other field overlaps the bytes at the event's offset and size.
    Unshared,
    /// Memory that ends at the event's offset.
    Bounded,
    Functor(String, Vec<Pattern>),
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub name: String,
    pub strength: Strength,
    pub events: Vec<Event>,
    pub weight: u32,
    pub alternatives: Vec<Vec<[Pattern; 2]>>,
    pub variables: usize,
    /// Whether it mentions `unshared`.
    pub claims_bytes: bool,
}

#[derive(Debug)]
struct Term {
    name: String,
    arguments: Vec<Term>,
}

#[derive(Debug)]
pub(super) struct Abbreviation {
    parameters: Vec<String>,
    body: Term,
}

/// A rule whose abbreviations are not yet written out, since a later file may change them.
#[derive(Debug)]
pub(super) struct WrittenRule {
    pub name: String,
    origin: Origin,
    strength: Strength,
    events: Vec<Event>,
    weight: u32,
    alternatives: Vec<Vec<[Term; 2]>>,
}

fn term(tokens: &mut Tokens, depth: usize) -> Result<Term, Error> {
    let (name, depth) = (tokens.name()?, tokens.deeper(depth)?);
    Ok(Term { name, arguments: tokens.arguments(|tokens| term(tokens, depth))? })
}

pub(super) fn abbreviation(tokens: &mut Tokens) -> Result<(String, Abbreviation), Error> {
    let (name, parameters) = (tokens.name()?, tokens.arguments(Tokens::name)?);
    tokens.expect_mark('=')?;
    Ok((name, Abbreviation { parameters, body: term(tokens, 0)? }))
}

/// The rule that comes next, if one does.
pub(super) fn rule(tokens: &mut Tokens) -> Result<Option<WrittenRule>, Error> {
    let keywords =
        [("rule", Strength::Rule), ("merge", Strength::Merge), ("guess", Strength::Guess)];
    let Some((_, strength)) = keywords.into_iter().find(|(word, _)| tokens.take_word(word)) else {
        return Ok(None);
    };
    let (origin, name) = (tokens.origin(), tokens.name()?);
    tokens.expect_word("on")?;
    let events = tokens.list(',', |tokens| {
        let (origin, name) = (tokens.origin(), tokens.name()?);
        let event = Event::named(&name)
            .ok_or_else(|| origin.error(format!("there is no event `{name}`")))?;
        if strength == Strength::Merge && !event.is_flow() {
            return Err(
                origin.error(format!("`merge` needs an event that copies a value, not `{name}`"))
            );
        }
        Ok(event)
    })?;
    tokens.expect_word("weight")?;
    let weight @ 1..=MAX_WEIGHT = tokens.number()? else {
        return Err(origin.error(format!("a weight is from 1 to {MAX_WEIGHT}")));
    };
    tokens.expect_mark(':')?;
    let equation = |tokens: &mut Tokens| {
        let left = term(tokens, 0)?;
        tokens.expect_mark('=')?;
        Ok([left, term(tokens, 0)?])
    };
    let alternatives = tokens.list('|', |tokens| tokens.list('&', equation))?;
    Ok(Some(WrittenRule { name, origin, strength, events, weight: weight as u32, alternatives }))
}

impl WrittenRule {
    pub fn expand(&self, abbreviations: &BTreeMap<String, Abbreviation>) -> Result<Rule, Error> {
        let mut expansion = Expansion {
            rule: self,
            abbreviations,
            variables: Vec::new(),
            symbols: 0,
            claims_bytes: false,
        };
        let mut alternatives = Vec::new();
        for equations in &self.alternatives {
            let mut side = |term| expansion.pattern(term, None, 0);
            let expanded = equations.iter().map(|[left, right]| Ok([side(left)?, side(right)?]));
            alternatives.push(expanded.collect::<Result<_, Error>>()?);
        }
        Ok(Rule {
            name: self.name.clone(),
            strength: self.strength,
            events: self.events.clone(),
            weight: self.weight,
            alternatives,
            variables: expansion.variables.len(),
            claims_bytes: expansion.claims_bytes,
        })
    }
}

/// One use of an abbreviation: its parameters, their arguments, and the use that those stand in.
struct Scope<'a> {
    parameters: &'a [String],
    arguments: &'a [Term],
    outer: Option<&'a Scope<'a>>,
}

struct Expansion<'a> {
    rule: &'a WrittenRule,
    abbreviations: &'a BTreeMap<String, Abbreviation>,
    variables: Vec<String>,
    symbols: usize,
    claims_bytes: bool,
}

impl Expansion<'_> {
    fn pattern(
        &mut self,
        term: &Term,
        scope: Option<&Scope>,
        depth: usize,
    ) -> Result<Pattern, Error> {
        let (name, origin) = (term.name.as_str(), &self.rule.origin);
        self.symbols += 1;
        if depth > MAX_NESTING || self.symbols > MAX_SYMBOLS {
            return Err(origin.error("the rule is too large; does a `type` refer to itself?"));
        }
        let takes = |count: usize| match term.arguments.len() {
            given if given == count => Ok(()),
            given => Err(origin.error(format!("`{name}` takes {count} arguments, not {given}"))),
        };
        if let Some(scope) = scope
            && let Some(index) = scope.parameters.iter().position(|parameter| parameter == name)
        {
            takes(0)?;
            return self.pattern(&scope.arguments[index], scope.outer, depth + 1);
        }
        if let Some(Abbreviation { parameters, body }) = self.abbreviations.get(name) {
            takes(parameters.len())?;
            let inner = Scope { parameters, arguments: &term.arguments, outer: scope };
            return self.pattern(body, Some(&inner), depth + 1);
        }
        let mut argument = |index: usize| self.pattern(&term.arguments[index], scope, depth + 1);
        Ok(match name {
            "_" => takes(0).map(|()| Pattern::Anything)?,
            "bounded" => takes(0).map(|()| Pattern::Bounded)?,
            "value" => {
                takes(3)?;
                Pattern::Value(Box::new([argument(0)?, argument(1)?, argument(2)?]))
            }
            "field" => {
                takes(1)?;
                Pattern::Field(Box::new(argument(0)?))
            }
            "unshared" => {
                self.claims_bytes = true;
                takes(0).map(|()| Pattern::Unshared)?
            }
            _ if let Some(index) = ["r", "a", "b"].iter().position(|&operand| operand == name) => {
                takes(0).map(|()| Pattern::Operand(index))?
            }
            _ if name.starts_with(|first: char| first.is_ascii_uppercase()) => {
                takes(0)?;
                Pattern::Variable(
                    self.variables.iter().position(|known| known == name).unwrap_or_else(|| {
                        self.variables.push(name.to_owned());
                        self.variables.len() - 1
                    }),
                )
            }
            _ => {
                let arguments =
                    (0..term.arguments.len()).map(argument).collect::<Result<_, _>>()?;
                Pattern::Functor(name.to_owned(), arguments)
            }
        })
    }
}
