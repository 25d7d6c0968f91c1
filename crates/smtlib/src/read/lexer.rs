//! The tokens of one command.

use std::borrow::Cow;

use crate::error::{Fault, Parsed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Open,
    Close,
    Symbol,
    /// A symbol between bars, which is never a reserved word.
    Quoted,
    Keyword,
    /// Anything that starts with a digit or `#`.
    Number,
    String,
    /// A string or quoted symbol that the input ends in.
    Unfinished,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'t> {
    pub kind: Kind,
    /// Without the bars or quotes around it.
    pub text: &'t [u8],
    pub offset: usize,
}

impl<'t> Token<'t> {
    pub fn is_symbol(&self) -> bool {
        matches!(self.kind, Kind::Symbol | Kind::Quoted)
    }

    pub fn is_word(&self, word: &[u8]) -> bool {
        self.kind == Kind::Symbol && self.text == word
    }

    /// The symbol, or the string with its doubled quotes made single.
    pub fn content(&self) -> Cow<'t, str> {
        match self.kind {
            Kind::String => decode(self.text).replace("\"\"", "\"").replace("\r\n", "\n").into(),
            _ => decode(self.text),
        }
    }

    /// The token for a message: in backquotes, and cut short if it is long.
    pub fn shown(&self) -> String {
        let text = decode(&self.text[..self.text.len().min(400)]);
        let mut characters = text.chars();
        let visible = |letter: char| {
            if letter.is_control() { letter.escape_default().to_string() } else { letter.into() }
        };
        let start: String = characters.by_ref().take(80).map(visible).collect();
        format!("`{start}{}`", if characters.next().is_some() { "..." } else { "" })
    }

    #[cold]
    pub fn unexpected(&self, expected: &str) -> Fault {
        let found = match self.kind {
            Kind::End => "the end of the input".into(),
            Kind::Unfinished => format!("a {} that is never closed", self.shown()),
            Kind::String => "a string".into(),
            _ => self.shown(),
        };
        Fault::new(self.offset, format_args!("expected {expected}, found {found}"))
    }
}

/// Text that is not UTF-8 is read as Latin-1, which keeps different names different.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}

pub(crate) const fn byte_set(members: &[u8]) -> [bool; 256] {
    let mut set = [false; 256];
    let mut next = 0;
    while next < members.len() {
        set[members[next] as usize] = true;
        next += 1;
    }
    set
}

const DELIMITER: [bool; 256] = byte_set(b"();|\" \t\r\n\x0c");

#[derive(Clone)]
pub(crate) struct Lexer<'t> {
    text: &'t [u8],
    offset: usize,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t [u8]) -> Self {
        Lexer { text, offset: 0 }
    }

    /// A lexer for the same text that starts at `offset`.
    pub fn from(&self, offset: usize) -> Self {
        Lexer { text: self.text, offset }
    }

    /// The first byte of the next token, which then starts at [`Lexer::offset`].
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.get(self.offset)? {
                b';' => self.offset = self.find(self.offset, |byte| matches!(byte, b'\n' | b'\r')),
                byte if byte.is_ascii_whitespace() => self.offset += 1,
                byte => return Some(byte),
            }
        }
    }

    /// Where the next token starts.
    #[inline]
    pub fn offset(&mut self) -> usize {
        self.peek();
        self.offset
    }

    /// The text from `start` to the end of the last token.
    pub fn since(&self, start: usize) -> &'t [u8] {
        &self.text[start..self.offset]
    }

    #[inline]
    fn find(&self, from: usize, wanted: impl Fn(u8) -> bool) -> usize {
        let distance = self.text[from..].iter().position(|&byte| wanted(byte));
        distance.map_or(self.text.len(), |distance| from + distance)
    }

    #[inline(always)]
    pub fn next(&mut self) -> Token<'t> {
        let first = self.peek();
        let offset = self.offset;
        let word_end = || self.find(offset + 1, |byte| DELIMITER[usize::from(byte)]);
        let (kind, end) = match first {
            None => (Kind::End, offset),
            Some(b'(') => (Kind::Open, offset + 1),
            Some(b')') => (Kind::Close, offset + 1),
            Some(quote @ (b'|' | b'"')) => return self.quoted(quote),
            Some(b':') => (Kind::Keyword, word_end()),
            Some(b'0'..=b'9' | b'#') => (Kind::Number, word_end()),
            Some(_) => (Kind::Symbol, word_end()),
        };
        self.offset = end;
        Token { kind, text: &self.text[offset..end], offset }
    }

    fn quoted(&mut self, quote: u8) -> Token<'t> {
        let offset = self.offset;
        let mut end = self.find(offset + 1, |byte| byte == quote);
        while quote == b'"' && self.text.get(end + 1) == Some(&b'"') {
            end = self.find(end + 2, |byte| byte == quote);
        }
        if end == self.text.len() {
            self.offset = end;
            return Token { kind: Kind::Unfinished, text: &self.text[offset..=offset], offset };
        }
        self.offset = end + 1;
        let kind = if quote == b'|' { Kind::Quoted } else { Kind::String };
        Token { kind, text: &self.text[offset + 1..end], offset }
    }

    /// Takes the next token if it is this parenthesis.
    #[inline]
    pub fn accept(&mut self, parenthesis: u8) -> bool {
        let found = self.peek() == Some(parenthesis);
        self.offset += usize::from(found);
        found
    }

    #[inline]
    pub fn open(&mut self) -> Parsed<()> {
        if self.accept(b'(') { Ok(()) } else { Err(self.next().unexpected("`(`")) }
    }

    #[inline]
    pub fn close(&mut self) -> Parsed<()> {
        if self.accept(b')') { Ok(()) } else { Err(self.next().unexpected("`)`")) }
    }

    #[inline]
    pub fn symbol(&mut self) -> Parsed<Token<'t>> {
        let token = self.next();
        if token.is_symbol() { Ok(token) } else { Err(token.unexpected("a symbol")) }
    }

    pub fn expect(&mut self, kind: Kind, expected: &str) -> Parsed<Token<'t>> {
        let token = self.next();
        if token.kind == kind { Ok(token) } else { Err(token.unexpected(expected)) }
    }

    pub fn numeral(&mut self) -> Parsed<u64> {
        let token = self.expect(Kind::Number, "a numeral")?;
        super::literal::small(token.text, 10)
            .ok_or_else(|| token.unexpected("a numeral below 2^64"))
    }

    /// Passes over one token or one whole list, and returns its first token.
    pub fn skip(&mut self) -> Parsed<Token<'t>> {
        let first = self.next();
        let (mut token, mut depth) = (first, 0usize);
        loop {
            match token.kind {
                Kind::Open => depth += 1,
                Kind::Close if depth > 0 => depth -= 1,
                Kind::Close | Kind::End | Kind::Unfinished => {
                    return Err(token.unexpected(if depth > 0 { "`)`" } else { "a value" }));
                }
                _ => {}
            }
            if depth == 0 {
                return Ok(first);
            }
            token = self.next();
        }
    }

    /// Passes over an attribute's value, if it has one.
    pub fn skip_value(&mut self) -> Parsed<Option<Token<'t>>> {
        if matches!(self.peek(), Some(b':' | b')')) { Ok(None) } else { self.skip().map(Some) }
    }
}

/// Source text as it was written, but on one line and without comments.
pub(crate) fn one_line(text: &[u8]) -> String {
    if !text.iter().any(|byte| matches!(byte, b'\n' | b'\r')) {
        return decode(text).into();
    }
    let mut line = String::new();
    let mut lexer = Lexer::new(text);
    while lexer.peek().is_some() {
        let token = lexer.next();
        if token.kind != Kind::Close && !line.is_empty() && !line.ends_with('(') {
            line.push(' ');
        }
        line += &decode(lexer.since(token.offset));
    }
    line
}
