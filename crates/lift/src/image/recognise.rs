//! Tells a truncated, packed or foreign file from a program that we can read.

use super::Image;
use crate::Error;

const OTHER_FORMATS: &[(&[u8], &str)] = &[
    (b"\xcf\xfa\xed\xfe", "a Mach-O program"),
    (b"\xce\xfa\xed\xfe", "a Mach-O program"),
    (b"\xca\xfe\xba\xbe", "a universal Mach-O program or a Java class"),
    (b"\0asm", "a WebAssembly module"),
    (b"dex\n", "Android bytecode"),
    (b"#!", "a script"),
    (b"!<arch>", "an archive"),
    (b"PK\x03\x04", "a zip archive"),
    (b"\x1f\x8b", "compressed with gzip"),
];

/// Machine code has about 6.5 bits of entropy a byte, and compressed data nearly 8.
const PACKED_ENTROPY: f64 = 7.6;

/// Checks the magic number, and that the tables which the first header names are in the file.
pub(super) fn check_headers(data: &[u8]) -> Result<(), Error> {
    let size = data.len() as u64;
    let require =
        |needed| if needed > size { Err(Error::Truncated { size, needed }) } else { Ok(()) };
    let field = |offset: u64, length: u64| {
        require(offset + length)?;
        let bytes = &data[offset as usize..][..length as usize];
        Ok::<u64, Error>(bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    };
    if data.starts_with(b"\x7fELF") {
        if field(5, 1)? == 2 {
            return Err(Error::Foreign("its processor is big-endian".into()));
        }
        let word = if field(4, 1)? == 2 { 8 } else { 4 };
        for table in 0..2 {
            let offset = field(24 + word * (table + 1), word)?;
            let sizes = 30 + 3 * word + 4 * table;
            require(offset.saturating_add(field(sizes, 2)? * field(sizes + 2, 2)?))?;
        }
        Ok(())
    } else if data.starts_with(b"MZ") {
        let header = field(0x3c, 4)?;
        if field(header, 4)? != u64::from(u32::from_le_bytes(*b"PE\0\0")) {
            return Err(Error::Foreign("it is a DOS program".into()));
        }
        require(header + 24 + field(header + 20, 2)? + 40 * field(header + 6, 2)?)?;
        let symbols = field(header + 12, 4)?;
        require(if symbols == 0 { 0 } else { symbols + 18 * field(header + 16, 4)? })
    } else {
        let known = OTHER_FORMATS.iter().find(|(magic, _)| data.starts_with(magic));
        let otherwise = if data.is_empty() { "empty" } else { "neither ELF nor PE" };
        Err(Error::Foreign(format!("it is {}", known.map_or(otherwise, |format| format.1))))
    }
}

pub(super) fn check_not_packed(data: &[u8], image: &Image) -> Result<(), Error> {
    let headers = &data[..data.len().min(1024)];
    if headers.windows(4).any(|mark| mark == b"UPX!" || mark == b"UPX0") {
        return Err(Error::Packed("it carries the mark of UPX (`upx -d` undoes that)"));
    }
    let mut counts = [0u64; 256];
    for (&start, &end) in &image.code {
        for &byte in &image.bytes_from(start)[..(end - start) as usize] {
            counts[usize::from(byte)] += 1;
        }
    }
    let total = counts.iter().sum::<u64>() as f64;
    let shares = counts.iter().filter(|&&count| count > 0).map(|&count| count as f64 / total);
    if shares.map(|share| -share * share.log2()).sum::<f64>() > PACKED_ENTROPY {
        return Err(Error::Packed("its code looks compressed or encrypted"));
    }
    Ok(())
}
