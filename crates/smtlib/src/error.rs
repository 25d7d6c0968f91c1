//! What is wrong with a script, and where.

use std::fmt::Display;

/// A place in a script. Both numbers count from 1, and a column is a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl Position {
    pub(crate) const START: Position = Position { line: 1, column: 1 };

    /// Where `text` ends, if it starts here.
    pub(crate) fn after(self, text: &[u8]) -> Position {
        // Counts that fit a byte let the compiler use vector instructions.
        let count = |chunk: &[u8]| chunk.iter().map(|&byte| u8::from(byte == b'\n')).sum::<u8>();
        let lines: usize = text.chunks(128).map(|chunk| usize::from(count(chunk))).sum();
        let last_line = text.rsplit(|&byte| byte == b'\n').next().unwrap_or(text);
        let characters = last_line.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        let first_column = if lines == 0 { self.column } else { 1 };
        Position { line: self.line + lines, column: first_column + characters }
    }
}

/// Why a command was rejected.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {} column {}: {message}", position.line, position.column)]
pub struct Error {
    /// Where the cause is.
    pub position: Position,
    /// What was expected and found, or which feature is unsupported.
    pub message: String,
}

/// An [`Error`] placed by its offset in the command. Lines are counted only when one is reported.
#[derive(Debug)]
pub(crate) struct Fault {
    pub offset: usize,
    pub message: Box<str>,
}

impl Fault {
    #[cold]
    pub fn new(offset: usize, message: impl Display) -> Fault {
        Fault { offset, message: message.to_string().into() }
    }

    pub fn unsupported(offset: usize, feature: impl Display) -> Fault {
        Fault::new(offset, format_args!("unsupported: {feature}"))
    }

    /// The error, given the command's text and where that starts.
    pub fn locate(self, text: &[u8], start: Position) -> Error {
        Error { position: start.after(&text[..self.offset]), message: self.message.into() }
    }
}

pub(crate) type Parsed<T> = Result<T, Fault>;

/// Places another layer's error in the command.
pub(crate) trait At<T> {
    fn at(self, offset: usize) -> Parsed<T>;
}

impl<T, E: Display> At<T> for Result<T, E> {
    #[inline]
    fn at(self, offset: usize) -> Parsed<T> {
        self.map_err(|error| Fault::new(offset, error))
    }
}
