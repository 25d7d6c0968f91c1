//! UTF-16, which PowerShell's `>` writes, as UTF-8.

use std::io::{self, Cursor, Read};

pub(super) struct Decoder<R> {
    source: R,
    unit: fn([u8; 2]) -> u16,
    /// The start of a character whose end has not arrived.
    pending: Vec<u8>,
    decoded: Cursor<String>,
}

impl<R: Read> Decoder<R> {
    /// `unit` says which byte comes first.
    pub fn new(source: R, unit: fn([u8; 2]) -> u16) -> Self {
        Decoder { source, unit, pending: Vec::new(), decoded: Cursor::default() }
    }

    /// Decodes what one read brings, and says whether there may be more.
    fn refill(&mut self) -> io::Result<bool> {
        let mut chunk = [0; 8192];
        let count = self.source.read(&mut chunk)?;
        if count == 0 && !self.pending.is_empty() {
            return Err(io::Error::other("it is UTF-16, and ends in the middle of a character"));
        }
        self.pending.extend(&chunk[..count]);
        let mut units: Vec<u16> =
            self.pending.as_chunks().0.iter().copied().map(self.unit).collect();
        units.pop_if(|last| (0xd800..0xdc00).contains(last));
        self.pending.drain(..2 * units.len());
        let text = String::from_utf16(&units);
        self.decoded = Cursor::new(text.map_err(|_| io::Error::other("it is damaged UTF-16"))?);
        Ok(count > 0)
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.decoded.read(buffer)?;
            if count > 0 || buffer.is_empty() || !self.refill()? {
                return Ok(count);
            }
        }
    }
}
