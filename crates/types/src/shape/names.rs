//! Gives everything a C identifier. Names come from symbols, or else from addresses, so they stay
//! the same from run to run.

use rustc_hash::FxHashSet;

use super::{Named, Type, Typing};

/// The words that C or gcc has taken.
const RESERVED: &str = "alignas alignof asm auto bool break case char code const constexpr continue \
    default defined do double else enum extern false float for goto i386 if inline int linux long nullptr \
    register restrict return short signed sizeof static static_assert struct switch thread_local \
    true typedef typeof typeof_unqual union unix unsigned void volatile while WIN32 WIN64 WINNT";

/// The names that are taken in one scope.
#[derive(Default)]
struct Scope(FxHashSet<String>);

impl Scope {
    /// An identifier that is as near to `wish` as it can be.
    fn claim(&mut self, wish: &str, address: u64) -> String {
        let mut name: String =
            wish.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        // The compiler keeps names like `__x` and `_X` for its keywords and macros.
        let is_internal =
            matches!(name.as_bytes(), [b'_', b'_' | b'A'..=b'Y', ..] | [b'0'..=b'9', ..]);
        if is_internal
            || name.starts_with("undefined")
            || RESERVED.split_whitespace().any(|word| word == name)
        {
            name.insert_str(0, if name.starts_with('_') { "sym" } else { "sym_" });
        }
        if self.0.contains(&name) {
            name = format!("{name}_{address:x}");
        }
        while !self.0.insert(name.clone()) {
            name = format!("{name}_{}", self.0.len());
        }
        name
    }

    fn name(&mut self, named: &mut Named, prefix: &str) {
        let wish = named.symbol.clone().unwrap_or_else(|| format!("{prefix}_{:x}", named.address));
        named.name = self.claim(&wish, named.address);
    }
}

impl Typing {
    pub(super) fn give_names(&mut self) {
        let mut scope = Scope::default();
        for function in &mut self.functions {
            scope.name(&mut function.id, "sub");
            let mut parameters = Scope::default();
            for (index, (name, _)) in function.parameters.iter_mut().enumerate() {
                let wish = if name.is_empty() { format!("a{}", index + 1) } else { name.clone() };
                *name = parameters.claim(&wish, index as u64);
            }
        }
        self.globals.iter_mut().for_each(|global| scope.name(&mut global.0, "global"));

        // The first symbol that has a struct in its type lends it a name.
        let mut wishes = vec![None; self.types.len()];
        let globals = self.globals.iter().map(|(global, ty)| (global, "type", *ty));
        let ports = self.functions.iter().flat_map(|function| {
            let parameters =
                function.parameters.iter().map(|(name, ty)| (&function.id, name.as_str(), *ty));
            parameters.chain(function.returns.map(|ty| (&function.id, "result", ty)))
        });
        for (owner, role, ty) in globals.chain(ports).filter(|found| found.0.symbol.is_some()) {
            if let Some(record) = self.struct_behind(ty) {
                wishes[record].get_or_insert_with(|| format!("{}_{role}", owner.name));
            }
        }
        let mut tags = Scope::default();
        for (ty, wish) in self.types.iter_mut().zip(wishes) {
            let Type::Struct(record) = ty else { continue };
            let first_use = record
                .fields
                .iter()
                .filter_map(|field| field.evidence.first())
                .min()
                .map_or(0, |&at| at);
            let declared = Some(std::mem::take(&mut record.name)).filter(|name| !name.is_empty());
            record.name = tags
                .claim(&declared.or(wish).unwrap_or_else(|| format!("s_{first_use:x}")), first_use);
            let mut members = Scope::default();
            for field in &mut record.fields {
                let name = members.claim(&field.name(), field.offset);
                field.name = Some(name);
            }
        }
    }
}
