//! The one way in for text: files and pipes, compressed or not, as any editor or shell saves them.
//!
//! Nothing here waits for more bytes than it needs, so a client on a pipe is answered at once.

mod compression;
mod utf16;

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

/// The most that [`read_text`] reads.
const MAX_TEXT_BYTES: u64 = 1 << 30;

/// A stream of text in UTF-8, or in a code page whose ASCII part is all that matters.
/// Its errors name it.
pub struct Input {
    name: String,
    stream: Stream,
}

/// A reader that can be looked into.
struct Stream {
    ahead: Cursor<Vec<u8>>,
    rest: Box<dyn Read>,
}

impl Stream {
    fn new(reader: impl Read + 'static) -> Stream {
        Stream { ahead: Cursor::default(), rest: Box::new(reader) }
    }

    /// The bytes ahead: as many as make `is_enough` true, unless they end first.
    fn peek(&mut self, is_enough: impl Fn(&[u8]) -> bool) -> io::Result<&[u8]> {
        let start = self.ahead.position() as usize;
        let mut chunk = [0; 4096];
        while !is_enough(&self.ahead.get_ref()[start..]) {
            match self.rest.read(&mut chunk) {
                Ok(0) => {
                    self.rest = Box::new(io::empty());
                    break;
                }
                Ok(count) => self.ahead.get_mut().extend(&chunk[..count]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(&self.ahead.get_ref()[start..])
    }

    /// Four bytes tell every format that is known here, and no command is shorter.
    fn magic(&mut self) -> io::Result<&[u8]> {
        self.peek(|bytes| bytes.len() >= 4)
    }

    fn skip(mut self, count: u64) -> Stream {
        self.ahead.set_position(self.ahead.position() + count);
        self
    }

    fn decoded(mut self) -> io::Result<Stream> {
        let refuse = |cause: &str| Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        let utf16 = |stream, unit| Stream::new(utf16::Decoder::new(stream, unit)).without_mark();
        match self.magic()? {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                refuse("it is UTF-32; save it as UTF-8")
            }
            [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => utf16(self, u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => utf16(self, u16::from_be_bytes),
            [0x7f, b'E', b'L', b'F', ..] | [b'M', b'Z', 0x90, 0, ..] => {
                refuse("it is a program, not text; `backsolve types` reads those")
            }
            [b'B', b'Z', b'h', ..] => refuse("it is compressed with bzip2; use gzip, xz or zstd"),
            [b'P', b'K', 3, 4, ..] => refuse("it is a zip archive; unpack it first"),
            start if start.iter().take(256).any(|&byte| byte == 0) => refuse("it is not text"),
            _ => self.without_mark(),
        }
    }

    fn without_mark(mut self) -> io::Result<Stream> {
        Ok(if self.magic()?.starts_with("\u{feff}".as_bytes()) { self.skip(3) } else { self })
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.ahead.read(buffer)? {
            0 => self.rest.read(buffer),
            count => Ok(count),
        }
    }
}

fn unreadable(name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot read {name}: {error}"))
}

impl Input {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> io::Result<Input> {
        let (name, stream) = if path == "-" {
            ("standard input".into(), Ok(Stream::new(io::stdin())))
        } else {
            (path.display().to_string(), File::open(path).map(Stream::new))
        };
        match stream.and_then(compression::undo).and_then(Stream::decoded) {
            Ok(stream) => Ok(Input { name, stream }),
            Err(error) => Err(unreadable(&name, error)),
        }
    }

    /// What to call it in a message.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The first byte that is not blank, which stays unread.
    pub fn first_byte(&mut self) -> io::Result<Option<u8>> {
        let ahead = self.stream.peek(|it| !it.trim_ascii_start().is_empty() || it.len() > 1 << 16);
        Ok(ahead
            .map_err(|error| unreadable(&self.name, error))?
            .trim_ascii_start()
            .first()
            .copied())
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer).map_err(|error| unreadable(&self.name, error))
    }
}

/// A whole file with `\n` for its line ends. If it is not Unicode, it is read as Latin-1.
pub fn read_text(path: &Path) -> io::Result<String> {
    let (mut input, mut bytes) = (Input::open(path)?, Vec::new());
    if input.by_ref().take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_TEXT_BYTES {
        return Err(unreadable(&input.name, io::Error::other("it is over 1 GiB long")));
    }
    let text = String::from_utf8(bytes)
        .unwrap_or_else(|error| error.into_bytes().into_iter().map(char::from).collect());
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}
