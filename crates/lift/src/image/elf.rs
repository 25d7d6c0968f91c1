//! What ELF's relocations and DWARF's unwind tables say.

use gimli::{
    BaseAddresses, CfaRule, CieOrFde, EhFrame, LittleEndian, UnwindContext, UnwindSection,
};
use object::{Object, ObjectSection, ObjectSymbol, ObjectSymbolTable};
use object::{RelocationFlags, RelocationTarget, elf};

use super::{Image, Unwind};
use crate::Architecture;

/// Applies the relocations that point into this file, and notes those that name an import.
pub(super) fn read_relocations(image: &mut Image, file: &object::File) {
    let range = |name: &&str| {
        let section = file.section_by_name(name)?;
        Some(section.address()..section.address().saturating_add(section.size()))
    };
    image.stub_tables = [".plt", ".plt.got", ".plt.sec"].iter().filter_map(range).collect();
    image.offset_tables = [".got", ".got.plt"].iter().filter_map(range).collect();
    image.offset_table_base = image.offset_tables.last().map(|table| table.start);
    let (relative, copy) = match image.architecture {
        Architecture::X86 => (elf::R_386_RELATIVE, elf::R_386_COPY),
        Architecture::X86_64 => (elf::R_X86_64_RELATIVE, elf::R_X86_64_COPY),
        Architecture::AArch64 => (elf::R_AARCH64_RELATIVE, elf::R_AARCH64_COPY),
    };
    let symbols = file.dynamic_symbol_table();
    for (slot, relocation) in file.dynamic_relocations().into_iter().flatten() {
        let RelocationFlags::Elf { r_type } = relocation.flags() else { continue };
        let addend = relocation.addend() as u64;
        if r_type == relative && !relocation.has_implicit_addend() {
            image.write_word(slot, addend);
        } else if let RelocationTarget::Symbol(index) = relocation.target()
            && let Some(Ok(symbol)) = symbols.as_ref().map(|table| table.symbol_by_index(index))
            && r_type != copy
        {
            if symbol.is_undefined() {
                image.add_import(slot, symbol.name_bytes().unwrap_or_default());
            } else {
                image.write_word(slot, symbol.address().wrapping_add(addend));
            }
        }
    }
}

/// Reads `.eh_frame` as far as it makes sense: functions can be found without it.
pub(super) fn read_unwind_tables(image: &mut Image, file: &object::File) {
    // PE cuts section names short.
    let section = [".eh_frame", ".eh_fram"].into_iter().find_map(|name| file.section_by_name(name));
    let Some(section) = section else { return };
    let mut table = EhFrame::new(section.data().unwrap_or_default(), LittleEndian);
    table.set_address_size(image.convention.word() as u8);
    let bases = BaseAddresses::default().set_eh_frame(section.address());
    let mut context = UnwindContext::new();
    let mut entries = table.entries(&bases);
    while let Ok(Some(entry)) = entries.next() {
        let CieOrFde::Fde(partial) = entry else { continue };
        let Ok(description) = partial.parse(EhFrame::cie_from_offset) else { continue };
        let start = description.initial_address();
        let first_row = description.unwind_info_for_address(&table, &bases, &mut context, start);
        let is_fragment = first_row.is_ok_and(|row| match *row.cfa() {
            CfaRule::RegisterAndOffset { offset, .. } => {
                offset != image.convention.return_address_size()
            }
            CfaRule::Expression(_) => true,
        });
        image.unwind.insert(start, Unwind { end: description.end_address(), is_fragment });
    }
}
