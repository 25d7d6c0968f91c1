//! The words of a file of rules or hints, however it was saved.

use crate::Error;

/// The largest file of rules or hints, in bytes.
const MAX_BYTES: usize = 16 << 20;
/// How deep terms and declarations may nest. This bounds every recursion over them.
pub(super) const MAX_NESTING: usize = 32;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Word(String),
    Number(u64),
    Mark(char),
    Ellipsis,
    End,
}

/// A place in a file, for messages.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    file: std::sync::Arc<str>,
    line: usize,
}

impl Origin {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::Source { file: self.file.to_string(), line: self.line, message: message.into() }
    }
}

/// A cursor over the tokens of one file.
pub(super) struct Tokens {
    file: std::sync::Arc<str>,
    /// Each with its line, last first.
    rest: Vec<(Token, usize)>,
}

impl Tokens {
    pub fn new(file: &str, bytes: &[u8]) -> Result<Self, Error> {
        let mut origin = Origin { file: file.into(), line: 1 };
        if bytes.len() > MAX_BYTES {
            return Err(origin.error(format!("the file is larger than {} MiB", MAX_BYTES >> 20)));
        }
        let text = decode(bytes).ok_or_else(|| origin.error("the file is not valid UTF-16"))?;
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut tokens = Vec::new();
        let mut rest = text.as_str();
        while !rest.is_empty() {
            let (token, length) = next_token(rest).map_err(|message| origin.error(message))?;
            tokens.extend(token.map(|token| (token, origin.line)));
            origin.line += rest[..length].matches('\n').count();
            rest = &rest[length..];
        }
        tokens.push((Token::End, tokens.last().map_or(1, |last| last.1)));
        tokens.reverse();
        Ok(Tokens { file: origin.file, rest: tokens })
    }

    pub fn peek(&self) -> &Token {
        &self.rest[self.rest.len() - 1].0
    }

    pub fn peek_word(&self) -> Option<&str> {
        match self.peek() {
            Token::Word(word) => Some(word),
            _ => None,
        }
    }

    pub fn origin(&self) -> Origin {
        Origin { file: self.file.clone(), line: self.rest[self.rest.len() - 1].1 }
    }

    pub fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.peek() {
            Token::Word(word) => format!("`{word}`"),
            Token::Number(number) => format!("`{number}`"),
            Token::Mark(mark) => format!("`{mark}`"),
            Token::Ellipsis => "`...`".into(),
            Token::End => "the end of the file".into(),
        };
        self.origin().error(format!("expected {wanted}, found {found}"))
    }

    /// Moves past the next token if it is `token`.
    pub fn take(&mut self, token: &Token) -> bool {
        let is_next = self.peek() == token && *token != Token::End;
        self.rest.truncate(self.rest.len() - usize::from(is_next));
        is_next
    }

    pub fn take_mark(&mut self, mark: char) -> bool {
        self.take(&Token::Mark(mark))
    }

    pub fn take_word(&mut self, word: &str) -> bool {
        self.peek_word() == Some(word) && self.rest.pop().is_some()
    }

    pub fn expect_mark(&mut self, mark: char) -> Result<(), Error> {
        self.take_mark(mark).then_some(()).ok_or_else(|| self.unexpected(&format!("`{mark}`")))
    }

    pub fn expect_word(&mut self, word: &str) -> Result<(), Error> {
        self.take_word(word).then_some(()).ok_or_else(|| self.unexpected(&format!("`{word}`")))
    }

    pub fn name(&mut self) -> Result<String, Error> {
        let name = self.peek_word().ok_or_else(|| self.unexpected("a name"))?.to_owned();
        self.rest.pop();
        Ok(name)
    }

    pub fn number(&mut self) -> Result<u64, Error> {
        let &Token::Number(number) = self.peek() else { return Err(self.unexpected("a number")) };
        self.rest.pop();
        Ok(number)
    }

    /// One or more items with `separator` between them.
    pub fn list<T>(
        &mut self,
        separator: char,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = vec![item(self)?];
        while self.take_mark(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A list in parentheses, or nothing if no parenthesis follows.
    pub fn arguments<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        if !self.take_mark('(') {
            return Ok(Vec::new());
        }
        let items = self.list(',', item)?;
        self.expect_mark(')').map(|()| items)
    }

    /// The next level of nesting, unless that is too deep.
    pub fn deeper(&self, depth: usize) -> Result<usize, Error> {
        let too_deep = || self.origin().error(format!("nested more than {MAX_NESTING} deep"));
        (depth < MAX_NESTING).then_some(depth + 1).ok_or_else(too_deep)
    }
}

/// The token that `text` begins with, if it is not space or a comment, and its length in bytes.
fn next_token(text: &str) -> Result<(Option<Token>, usize), String> {
    let is_wordy = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let word = &text[..text.find(|c| !is_wordy(c)).unwrap_or(text.len())];
    let first = text.chars().next().unwrap_or_default();
    Ok(if text.starts_with("//") || first == '#' {
        (None, text.find('\n').unwrap_or(text.len()))
    } else if let Some(comment) = text.strip_prefix("/*") {
        (None, comment.find("*/").ok_or("this comment never ends")? + 4)
    } else if first.is_whitespace() || first == '\u{feff}' {
        (None, first.len_utf8())
    } else if first.is_ascii_digit() {
        let number =
            word.strip_prefix("0x").map_or(word.parse(), |hex| u64::from_str_radix(hex, 16));
        (Some(Token::Number(number.map_err(|_| format!("`{word}` is not a number"))?)), word.len())
    } else if !word.is_empty() {
        (Some(Token::Word(word.to_owned())), word.len())
    } else if text.starts_with("...") {
        (Some(Token::Ellipsis), 3)
    } else if first.is_ascii_punctuation() {
        (Some(Token::Mark(first)), 1)
    } else {
        return Err(format!("the character {first:?} is only allowed in comments"));
    })
}

/// Only comments may hold more than ASCII, so any 8-bit encoding reads the same, and a file that
/// has a zero in its first character is UTF-16 even without a byte-order mark.
fn decode(bytes: &[u8]) -> Option<String> {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
        _ => return Some(String::from_utf8_lossy(bytes).into_owned()),
    };
    let (pairs, []) = bytes.as_chunks::<2>() else { return None };
    char::decode_utf16(pairs.iter().map(|&pair| unit(pair))).collect::<Result<_, _>>().ok()
}
