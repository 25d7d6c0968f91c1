//! A binary as the loader would map it, with what its tables say about functions and imports.

mod elf;
mod pe;
mod recognise;

use std::collections::BTreeMap;
use std::ops::Range;

use object::{Object, ObjectKind, ObjectSection, ObjectSegment, ObjectSymbol};
use object::{SectionKind, SymbolKind};

use crate::{Architecture, Convention, Error, MAX_FILE_BYTES};

/// No program is mapped this high, and below it sums of addresses and sizes cannot overflow.
const ADDRESS_LIMIT: u64 = u64::MAX - (1 << 20);

#[derive(Debug)]
struct Segment {
    end: u64,
    /// The initial contents. The rest of the segment is zero.
    bytes: Vec<u8>,
    writable: bool,
    executable: bool,
}

/// A stretch of code that the unwind tables describe.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unwind {
    pub end: u64,
    /// It begins with a frame already set up, so it is a moved-out part of some function.
    pub is_fragment: bool,
}

/// A loaded binary. It is only ever read, never run.
#[derive(Debug)]
pub struct Image {
    architecture: Architecture,
    convention: Convention,
    position_independent: bool,
    segments: BTreeMap<u64, Segment>,
    names: BTreeMap<u64, String>,
    addresses: BTreeMap<String, u64>,
    imports: Vec<String>,
    /// The words that the loader fills with an import's address, and that import's index.
    import_slots: BTreeMap<u64, usize>,
    /// The executable sections, from start to end.
    pub(crate) code: BTreeMap<u64, u64>,
    /// The functions that headers and symbols name.
    pub(crate) entries: Vec<u64>,
    pub(crate) unwind: BTreeMap<u64, Unwind>,
    /// The global offset tables, whose words do not change once the program is loaded.
    offset_tables: Vec<Range<u64>>,
    /// The sections that hold nothing but import stubs.
    stub_tables: Vec<Range<u64>>,
    /// The address that position-independent 32-bit code indexes its imports from.
    pub(crate) offset_table_base: Option<u64>,
}

impl Image {
    /// Reads an ELF or PE file.
    pub fn load(data: &[u8]) -> Result<Image, Error> {
        if data.len() as u64 > MAX_FILE_BYTES {
            return Err(Error::TooLarge(MAX_FILE_BYTES, "bytes"));
        }
        recognise::check_headers(data)?;
        let file = object::File::parse(data)?;
        let is_pe = file.format() == object::BinaryFormat::Pe;
        let (architecture, convention) = match file.architecture() {
            object::Architecture::X86_64 if is_pe => (Architecture::X86_64, Convention::Win64),
            object::Architecture::X86_64 => (Architecture::X86_64, Convention::SystemV),
            object::Architecture::I386 => (Architecture::X86, Convention::Cdecl),
            object::Architecture::Aarch64 => (Architecture::AArch64, Convention::Aapcs64),
            other => return Err(Error::Foreign(format!("its processor is {other:?}"))),
        };
        if !matches!(file.kind(), ObjectKind::Executable | ObjectKind::Dynamic) {
            return Err(Error::Foreign("it is an object file or a core dump".into()));
        }
        let mut image = Image {
            architecture,
            convention,
            position_independent: !is_pe && file.kind() == ObjectKind::Dynamic,
            segments: BTreeMap::new(),
            names: BTreeMap::new(),
            addresses: BTreeMap::new(),
            imports: Vec::new(),
            import_slots: BTreeMap::new(),
            code: BTreeMap::new(),
            entries: vec![file.entry()],
            unwind: BTreeMap::new(),
            offset_tables: Vec::new(),
            stub_tables: Vec::new(),
            offset_table_base: None,
        };
        image.map_segments(&file, data.len() as u64)?;
        recognise::check_not_packed(data, &image)?;
        if image.code.is_empty() {
            return Err(Error::Foreign("it holds no code".into()));
        }
        image.read_symbols(&file);
        match &file {
            object::File::Pe32(file) => pe::read_tables(&mut image, file)?,
            object::File::Pe64(file) => pe::read_tables(&mut image, file)?,
            _ => elf::read_relocations(&mut image, &file),
        }
        elf::read_unwind_tables(&mut image, &file);
        Ok(image)
    }

    fn map_segments(&mut self, file: &object::File, size: u64) -> Result<(), Error> {
        let address_limit = if file.is_64() { ADDRESS_LIMIT } else { 1 << 32 };
        let mut mapped = 0;
        for segment in file.segments() {
            let (offset, length) = segment.file_range();
            let needed = offset.saturating_add(length);
            if length > 0 && needed > size {
                return Err(Error::Truncated { size, needed });
            }
            mapped += length;
            let end = segment.address().saturating_add(segment.size().max(length));
            if end > address_limit || mapped > 2 * size {
                return Err(Error::Damaged("its segments overlap or do not fit in memory".into()));
            }
            let bytes = segment.data().unwrap_or_default().to_vec();
            let permissions = segment.permissions();
            let (writable, executable) = (permissions.writable(), permissions.executable());
            self.segments.insert(segment.address(), Segment { end, bytes, writable, executable });
        }
        let text = file.sections().filter(|section| section.kind() == SectionKind::Text);
        let mut code: Vec<_> = text.map(|section| (section.address(), section.size())).collect();
        if code.is_empty() {
            let executable = self.segments.iter().filter(|(_, segment)| segment.executable);
            code.extend(executable.map(|(&start, _)| (start, u64::MAX)));
        }
        for (start, length) in code {
            let length = length.min(self.bytes_from(start).len() as u64);
            if length > 0 {
                self.code.insert(start, start + length);
            }
        }
        Ok(())
    }

    fn read_symbols(&mut self, file: &object::File) {
        for symbol in file.dynamic_symbols().chain(file.symbols()) {
            let name = symbol.name_bytes().unwrap_or_default();
            let is_useful = matches!(symbol.kind(), SymbolKind::Text | SymbolKind::Data);
            if !is_useful || !symbol.is_definition() || name.is_empty() || name[0] == b'.' {
                continue;
            }
            if symbol.kind() == SymbolKind::Text {
                self.entries.push(symbol.address());
            }
            self.add_name(symbol.address(), name);
        }
    }

    fn add_name(&mut self, address: u64, name: &[u8]) {
        self.addresses.entry(text(name)).or_insert(address);
        self.names.entry(address).or_insert_with(|| text(name));
    }

    fn add_import(&mut self, slot: u64, name: &[u8]) {
        self.import_slots.insert(slot, self.imports.len());
        self.imports.push(text(name));
    }

    fn segment(&self, address: u64) -> Option<(u64, &Segment)> {
        let (&start, segment) = self.segments.range(..=address).next_back()?;
        (address < segment.end).then_some((start, segment))
    }

    /// The initial bytes from `address` to the end of its segment.
    pub(crate) fn bytes_from(&self, address: u64) -> &[u8] {
        let rest =
            |(start, segment): (u64, &'_ Segment)| (address - start) as usize..segment.bytes.len();
        self.segment(address).and_then(|found| found.1.bytes.get(rest(found))).unwrap_or_default()
    }

    fn write_word(&mut self, address: u64, value: u64) {
        let word = usize::from(self.convention.word());
        if let Some((start, segment)) = self.segments.range_mut(..=address).next_back()
            && let Some(rest) = segment.bytes.get_mut((address - start) as usize..)
            && let Some(bytes) = rest.get_mut(..word)
        {
            bytes.copy_from_slice(&value.to_le_bytes()[..word]);
        }
    }

    /// The initial value of up to eight bytes of memory.
    pub fn read(&self, address: u64, size: u16) -> Option<u64> {
        let mut value = [0; 8];
        let size = usize::from(size);
        value.get_mut(..size)?.copy_from_slice(self.bytes_from(address).get(..size)?);
        Some(u64::from_le_bytes(value))
    }

    /// The words outside the code that hold a code address, each with that address.
    pub fn code_pointers(&self) -> impl Iterator<Item = (u64, u64)> {
        let word = self.convention.word();
        let span = |(&start, segment): (&u64, &Segment)| start..start + segment.bytes.len() as u64;
        let words = self.segments.iter().flat_map(move |found| span(found).step_by(word.into()));
        // The tables of a position-independent file are full of small numbers that look like code.
        let may_point = |&at: &u64| !self.position_independent || self.is_writable(at);
        let values = words.filter(may_point).filter(|&at| !self.is_code(at));
        values
            .filter_map(move |at| Some((at, self.read(at, word)?)))
            .filter(|found| self.is_code(found.1))
    }

    /// The address in a word of a global offset table, if it lies in this binary.
    pub(crate) fn offset_table_entry(&self, slot: u64) -> Option<u64> {
        let is_slot = self.offset_tables.iter().any(|table| table.contains(&slot));
        let value = self.read(slot, self.convention.word())?;
        (is_slot && value != 0 && self.import_at(slot).is_none()).then_some(value)
    }

    pub(crate) fn is_stub_table(&self, address: u64) -> bool {
        self.stub_tables.iter().any(|table| table.contains(&address))
    }

    /// The stretch of code around `address` that one entry of the unwind tables describes.
    pub(crate) fn unwound_range(&self, address: u64) -> Option<Range<u64>> {
        let (&start, unwind) = self.unwind.range(..=address).next_back()?;
        (address < unwind.end).then_some(start..unwind.end)
    }

    /// The processor.
    pub fn architecture(&self) -> Architecture {
        self.architecture
    }

    /// The calling convention.
    pub fn convention(&self) -> Convention {
        self.convention
    }

    /// Whether the loader may move it, so that no immediate operand is an address.
    pub fn is_position_independent(&self) -> bool {
        self.position_independent
    }

    /// Whether `address` lies in an executable section.
    pub fn is_code(&self, address: u64) -> bool {
        self.code.range(..=address).next_back().is_some_and(|(_, &end)| address < end)
    }

    /// Whether the loader maps `address`.
    pub fn is_mapped(&self, address: u64) -> bool {
        self.segment(address).is_some()
    }

    /// Whether the program may write to `address`.
    pub fn is_writable(&self, address: u64) -> bool {
        self.segment(address).is_some_and(|(_, segment)| segment.writable)
    }

    /// The symbol that begins at `address`.
    pub fn name(&self, address: u64) -> Option<&str> {
        self.names.get(&address).map(String::as_str)
    }

    /// Where the symbol `name` begins.
    pub fn address_of(&self, name: &str) -> Option<u64> {
        self.addresses.get(name).copied()
    }

    /// The names of what the binary imports. [`crate::Callee::Import`] indexes this list.
    pub fn imports(&self) -> &[String] {
        &self.imports
    }

    /// The import whose address the loader writes to `slot`.
    pub fn import_at(&self, slot: u64) -> Option<usize> {
        self.import_slots.get(&slot).copied()
    }
}

/// A name from the binary. Its length is bounded because many symbols can share one long string.
fn text(name: &[u8]) -> String {
    String::from_utf8_lossy(&name[..name.len().min(1024)]).into_owned()
}
