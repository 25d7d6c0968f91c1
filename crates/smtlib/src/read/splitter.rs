//! Cuts a stream into commands, without reading past the one that it hands out.
//!
//! Having a command whole before it is parsed lets tokens borrow from it, lets replies echo it,
//! and makes recovery from an error a matter of taking the next one.

use std::io::{self, Read};

use crate::Position;

/// The longest command that is read.
pub const MAX_COMMAND_BYTES: usize = 1 << 30;

const READ_SIZE: usize = 1 << 16;

pub(crate) struct Splitter<R> {
    input: R,
    buffer: Vec<u8>,
    /// The current command is `buffer[start..end]`, and what was read ends at `filled`.
    start: usize,
    end: usize,
    filled: usize,
    /// Lines are counted lazily: `position` is that of `buffer[counted]`.
    counted: usize,
    position: Position,
}

impl<R: Read> Splitter<R> {
    pub fn new(input: R) -> Self {
        let position = Position::START;
        Splitter { input, buffer: Vec::new(), start: 0, end: 0, filled: 0, counted: 0, position }
    }

    /// Moves to the next command, or stray text, and says whether there is one.
    pub fn advance(&mut self) -> io::Result<bool> {
        if !self.skip_blanks()? {
            return Ok(false);
        }
        if self.buffer[self.end] == b'(' {
            self.take_list()?;
        } else {
            self.seek(true, |byte| matches!(byte, b'(' | b'\n' | b';'))?;
        }
        Ok(true)
    }

    /// The current command.
    pub fn text(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Where the current command starts.
    pub fn position(&mut self) -> Position {
        self.position = self.position.after(&self.buffer[self.counted..self.start]);
        self.counted = self.start;
        self.position
    }

    fn skip_blanks(&mut self) -> io::Result<bool> {
        loop {
            match self.seek(false, |byte| !byte.is_ascii_whitespace())? {
                Some(b';') => _ = self.seek(false, |byte| matches!(byte, b'\n' | b'\r'))?,
                found => return Ok(found.is_some()),
            }
        }
    }

    fn take_list(&mut self) -> io::Result<()> {
        let mut depth = 0usize;
        while let Some(byte) = self.seek(true, |byte| STRUCTURAL[usize::from(byte)])? {
            self.end += 1;
            match byte {
                b'(' => depth += 1,
                b')' if depth == 1 => break,
                b')' => depth -= 1,
                b';' => _ = self.seek(true, |byte| matches!(byte, b'\n' | b'\r'))?,
                quote => self.end += self.seek(true, |byte| byte == quote)?.map_or(0, |_| 1),
            }
        }
        Ok(())
    }

    /// Moves `end` to the next byte that is `wanted`. What it passes joins the command if `keep`.
    #[inline(always)]
    fn seek(&mut self, keep: bool, wanted: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        loop {
            let found = self.buffer[self.end..self.filled].iter().position(|&byte| wanted(byte));
            self.end = found.map_or(self.filled, |distance| self.end + distance);
            if !keep {
                self.start = self.end;
            }
            if found.is_some() {
                return Ok(Some(self.buffer[self.end]));
            }
            if !self.refill()? {
                return Ok(None);
            }
        }
    }

    #[cold]
    fn refill(&mut self) -> io::Result<bool> {
        if self.start > 0 {
            self.position();
            self.buffer.copy_within(self.start..self.filled, 0);
            self.filled -= self.start;
            (self.start, self.counted, self.end) = (0, 0, self.filled);
        }
        if self.filled > MAX_COMMAND_BYTES {
            let line = self.position.line;
            return Err(io::Error::other(format!("the command on line {line} is over 1 GiB long")));
        }
        if self.buffer.len() < self.filled + READ_SIZE / 2 {
            self.buffer.try_reserve(READ_SIZE)?;
            self.buffer.resize(self.buffer.len() + READ_SIZE, 0);
        }
        loop {
            match self.input.read(&mut self.buffer[self.filled..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                count => {
                    let count = count?;
                    self.filled += count;
                    return Ok(count > 0);
                }
            }
        }
    }
}

const STRUCTURAL: [bool; 256] = super::lexer::byte_set(b"();|\"");
