//! The one language of typing rules, library prototypes and hints. See docs/type-rules.md.

mod ctype;
mod declarations;
mod rules;
mod tokens;

use std::collections::{BTreeMap, BTreeSet};

use backsolve_lift::Convention;

pub(crate) use ctype::{CType, Prototype, Record};
pub(crate) use rules::{Pattern, Rule, Strength};
pub(crate) use tokens::Origin;
use tokens::{Token, Tokens};

use crate::Error;

const VERSION: u64 = 1;

const BUILT_IN: [(&str, &str); 2] = [
    ("typing.rules", include_str!("../../rules/typing.rules")),
    ("library.rules", include_str!("../../rules/library.rules")),
];

/// A file that the user gave.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub bytes: Vec<u8>,
    /// Each of its declarations must name something in the binary.
    pub is_hints: bool,
}

/// A function or a global variable.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: String,
    pub ctype: CType,
    /// The address after `@`.
    pub address: Option<u64>,
    pub origin: Origin,
    pub is_hint: bool,
}

/// All that the files say. A later statement replaces an earlier one of the same name.
#[derive(Debug)]
pub(crate) struct Knowledge {
    convention: Convention,
    abbreviations: BTreeMap<String, rules::Abbreviation>,
    written_rules: Vec<rules::WrittenRule>,
    typedefs: BTreeMap<String, CType>,
    tags: BTreeMap<String, usize>,
    pub rules: Vec<Rule>,
    pub records: Vec<Record>,
    pub declarations: BTreeMap<String, Declaration>,
    /// The instructions that give no constraints.
    pub dropped: BTreeSet<u64>,
}

impl Knowledge {
    pub fn read(convention: Convention, sources: &[Source]) -> Result<Self, Error> {
        let mut knowledge = Knowledge {
            convention,
            abbreviations: BTreeMap::new(),
            written_rules: Vec::new(),
            typedefs: ctype::fixed_width_names(convention),
            tags: BTreeMap::new(),
            rules: Vec::new(),
            records: Vec::new(),
            declarations: BTreeMap::new(),
            dropped: BTreeSet::new(),
        };
        for (name, text) in BUILT_IN {
            knowledge.read_file(Tokens::new(name, text.as_bytes())?, false)?;
        }
        for source in sources {
            knowledge.read_file(Tokens::new(&source.name, &source.bytes)?, source.is_hints)?;
        }
        let expand = |rule: &rules::WrittenRule| rule.expand(&knowledge.abbreviations);
        knowledge.rules = knowledge.written_rules.iter().map(expand).collect::<Result<_, _>>()?;
        Ok(knowledge)
    }

    fn read_file(&mut self, mut tokens: Tokens, is_hints: bool) -> Result<(), Error> {
        if !tokens.take_word("version") {
            return Err(
                tokens.unexpected(&format!("`version {VERSION};` at the start of the file"))
            );
        }
        let (origin, version) = (tokens.origin(), tokens.number()?);
        if version != VERSION {
            return Err(
                origin.error(format!("this release reads version {VERSION}, not {version}"))
            );
        }
        tokens.expect_mark(';')?;
        while *tokens.peek() != Token::End {
            if tokens.take_word("type") {
                let (name, abbreviation) = rules::abbreviation(&mut tokens)?;
                self.abbreviations.insert(name, abbreviation);
            } else if let Some(rule) = rules::rule(&mut tokens)? {
                match self.written_rules.iter().position(|old| old.name == rule.name) {
                    Some(index) => self.written_rules[index] = rule,
                    None if self.written_rules.len() < rules::MAX_RULES => {
                        self.written_rules.push(rule)
                    }
                    None => {
                        return Err(tokens
                            .origin()
                            .error(format!("more than {} rules", rules::MAX_RULES)));
                    }
                }
            } else if tokens.take_word("drop") {
                tokens.list(',', |tokens| self.drop_one(tokens))?;
            } else {
                self.declaration(&mut tokens, is_hints)?;
            }
            tokens.expect_mark(';')?;
        }
        Ok(())
    }

    fn drop_one(&mut self, tokens: &mut Tokens) -> Result<(), Error> {
        if let Token::Number(_) = tokens.peek() {
            self.dropped.insert(tokens.number()?);
            return Ok(());
        }
        let (origin, name) = (tokens.origin(), tokens.name()?);
        if let Some(index) = self.written_rules.iter().position(|rule| rule.name == name) {
            self.written_rules.remove(index);
        } else if self.declarations.remove(&name).is_none() {
            return Err(origin.error(format!("there is no rule or declaration `{name}` to drop")));
        }
        Ok(())
    }

    /// The prototype of an imported function, or of the one that it is a variant of.
    pub fn prototype(&self, import: &str) -> Option<&Prototype> {
        let prefixes = ["__isoc99_", "__isoc23_", "_IO_"].map(|prefix| import.strip_prefix(prefix));
        let suffixes = ["_unlocked", "64"].map(|suffix| import.strip_suffix(suffix));
        let mut names = [Some(import)].into_iter().chain(prefixes).chain(suffixes).flatten();
        match &names.find_map(|name| self.declarations.get(name))?.ctype {
            CType::Function(prototype) => Some(prototype),
            _ => None,
        }
    }
}
