//! What PE's import, export and exception tables say.

use object::read::pe::{ImageNtHeaders, Import, PeFile};
use object::{ExportTarget, LittleEndian, NameOrOrdinal, Object, pe};

use super::{Image, Unwind};
use crate::{Architecture, Error};

/// Far more than any program has; it bounds tables that a damaged file makes overlap.
const MAX_IMPORTS: usize = 100_000;

pub(super) fn read_tables<Headers: ImageNtHeaders>(
    image: &mut Image,
    file: &PeFile<Headers>,
) -> Result<(), Error> {
    if file.data_directory(pe::IMAGE_DIRECTORY_ENTRY_COM_DESCRIPTOR).is_some() {
        return Err(Error::Foreign("it is a .NET assembly".into()));
    }
    read_imports(image, file)?;
    for export in file.exports().into_iter().flatten().map_while(Result::ok) {
        if let ExportTarget::Address { address } = export.target() {
            image.entries.push(address);
            if let NameOrOrdinal::Name(name) = export.name() {
                image.add_name(address, name);
            }
        }
    }
    if let Some(directory) = file.data_directory(pe::IMAGE_DIRECTORY_ENTRY_EXCEPTION) {
        let table = directory.data(file.data(), &file.section_table()).unwrap_or_default();
        read_exception_table(image, table, file.relative_address_base());
    }
    Ok(())
}

fn read_imports<Headers: ImageNtHeaders>(
    image: &mut Image,
    file: &PeFile<Headers>,
) -> Result<(), Error> {
    let Some(table) = file.import_table()? else { return Ok(()) };
    let mut libraries = table.descriptors()?;
    while let Some(library) = libraries.next()? {
        let slots = library.first_thunk.get(LittleEndian);
        let names = library.original_first_thunk.get(LittleEndian);
        let mut thunks = table.thunks(if names == 0 { slots } else { names })?;
        let mut slot = file.relative_address_base().wrapping_add(slots.into());
        while let Some(thunk) = thunks.next::<Headers>()? {
            match table.import::<Headers>(thunk)? {
                Import::Name(_, name) => image.add_import(slot, name),
                Import::Ordinal(number) => {
                    image.add_import(slot, format!("ordinal_{number}").as_bytes());
                }
            }
            if image.imports.len() > MAX_IMPORTS {
                return Err(Error::TooLarge(MAX_IMPORTS as u64, "imports"));
            }
            slot = slot.wrapping_add(image.convention.word().into());
        }
    }
    Ok(())
}

fn read_exception_table(image: &mut Image, table: &[u8], base: u64) {
    const CHAINED: u64 = 4 << 3;
    let address = |bytes: &[u8; 4]| base.wrapping_add(u32::from_le_bytes(*bytes).into());
    let words = table.as_chunks::<4>().0;
    if image.architecture == Architecture::AArch64 {
        image.entries.extend(words.iter().step_by(2).map(address));
        return;
    }
    for [start, end, details] in words.as_chunks::<3>().0 {
        let [flags, prologue_size, steps] =
            [0, 1, 2].map(|at| image.read(address(details).wrapping_add(at), 1).unwrap_or(0));
        let is_fragment = flags & CHAINED != 0 || (prologue_size == 0 && steps > 0);
        image.unwind.insert(address(start), Unwind { end: address(end), is_fragment });
    }
}
