//! gzip, xz and zstd, told by their first bytes.

use std::io::{self, BufRead, BufReader, Read};

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::Stream;

/// The most that a compressed file may unpack to.
const MAX_UNPACKED_BYTES: u64 = 4 << 30;

/// The stream, unpacked if it is compressed.
pub(super) fn undo(mut stream: Stream) -> io::Result<Stream> {
    let (format, decoder): (_, Box<dyn Read>) = match stream.magic()? {
        [0x1f, 0x8b, ..] => ("gzip", Box::new(flate2::read::MultiGzDecoder::new(stream))),
        [0xfd, b'7', b'z', b'X', ..] => {
            ("xz", Box::new(lzma_rust2::XzReader::new(BufReader::new(stream), true)))
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            let source = BufReader::new(stream);
            ("zstd", Box::new(Zstd { source, frame: FrameDecoder::new(), in_frame: false }))
        }
        _ => return Ok(stream),
    };
    Ok(Stream::new(Unpacked { format, decoder, length: 0 }))
}

struct Unpacked {
    format: &'static str,
    decoder: Box<dyn Read>,
    length: u64,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| {
            io::Error::other(format!("its {} data is damaged or cut short ({error})", self.format))
        })?;
        self.length += count as u64;
        if self.length > MAX_UNPACKED_BYTES {
            return Err(io::Error::other("it unpacks to over 4 GiB; unpack it first"));
        }
        Ok(count)
    }
}

/// The library's own reader stops after one frame and ignores its checksum.
struct Zstd {
    source: BufReader<Stream>,
    frame: FrameDecoder,
    in_frame: bool,
}

impl Read for Zstd {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.in_frame || self.frame.can_collect() == 0 {
            if self.in_frame && !self.frame.is_finished() {
                let some = BlockDecodingStrategy::UptoBlocks(1);
                self.frame.decode_blocks(&mut self.source, some).map_err(io::Error::other)?;
            } else if !self.next_frame()? {
                return Ok(0);
            }
        }
        self.frame.read(buffer)
    }
}

impl Zstd {
    fn next_frame(&mut self) -> io::Result<bool> {
        let stated = self.frame.get_checksum_from_data().filter(|_| self.in_frame);
        if stated.is_some() && stated != self.frame.get_calculated_checksum() {
            return Err(io::Error::other("wrong checksum"));
        }
        self.in_frame = false;
        if self.source.fill_buf()?.is_empty() {
            return Ok(false);
        }
        match self.frame.reset(&mut self.source) {
            Ok(()) => self.in_frame = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => _ = io::copy(&mut self.source.by_ref().take(length.into()), &mut io::sink())?,
            Err(error) => return Err(io::Error::other(error)),
        }
        Ok(true)
    }
}
