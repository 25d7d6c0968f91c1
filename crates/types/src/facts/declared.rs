//! The facts that prototypes and hints state.

use super::places::MAX_OFFSET;
use super::{Event, Fact, Gatherer, Port, Var};
use crate::Error;
use crate::language::{CType, Declaration, Prototype};

/// The most fields that one declared object is flattened into.
const MAX_FIELDS: usize = 10_000;

/// Something still to be stated.
enum Statement<'a> {
    Is(Var, &'a CType),
    /// What the variable points to holds this type at this offset.
    Holds(Var, u64, &'a CType),
}

impl<'a> Gatherer<'a> {
    /// States that `var` has a C type, because of the instruction at `address` or else a hint.
    pub(super) fn declare(&mut self, var: Var, ctype: &'a CType, address: u64) {
        self.state(Statement::Is(var, ctype), address);
    }

    fn state(&mut self, first: Statement<'a>, address: u64) {
        let (convention, records) = (self.image.convention(), &self.knowledge.records);
        let mut pending = vec![(first, address)];
        let mut fields = 0;
        while let Some((statement, address)) = pending.pop() {
            let fact =
                |event, var| Fact { is_pinned: address == 0, ..Fact::about(event, address, var) };
            match statement {
                Statement::Is(var, CType::Pointer(target)) => {
                    let is_code = matches!(**target, CType::Function(_));
                    self.add(fact(
                        if is_code { Event::DeclaredCode } else { Event::DeclaredPointer },
                        var,
                    ));
                    if let CType::Struct(index) = **target {
                        let is_new = !self.facts.records.contains_key(&index);
                        let fresh = self.facts.variable();
                        let shared = *self.facts.records.entry(index).or_insert(fresh);
                        self.add(Fact { b: Some(var), ..fact(Event::Argument, shared) });
                        if is_new {
                            self.add(Fact {
                                is_pinned: true,
                                ..Fact::about(Event::DeclaredPointer, 0, shared)
                            });
                            pending.push((Statement::Holds(shared, 0, target), 0));
                        }
                    } else {
                        pending.push((Statement::Holds(var, 0, target), address));
                    }
                }
                Statement::Is(var, CType::Int { signed, .. }) => {
                    let by_sign = |signed| {
                        if signed { Event::DeclaredSigned } else { Event::DeclaredUnsigned }
                    };
                    self.add(fact(signed.map_or(Event::DeclaredInt, by_sign), var));
                }
                Statement::Is(var, CType::Float { .. }) => {
                    self.add(fact(Event::DeclaredFloat, var));
                }
                Statement::Is(..) | Statement::Holds(_, _, CType::Void | CType::Function(_)) => {}
                Statement::Holds(_, offset, _)
                    if offset >= MAX_OFFSET as u64 || fields > MAX_FIELDS => {}
                Statement::Holds(var, offset, CType::Array(element, _)) => {
                    pending.push((Statement::Holds(var, offset, element), address));
                }
                Statement::Holds(var, offset, CType::Struct(index)) => {
                    let members = records[*index].members.iter();
                    fields += members.len();
                    pending.extend(members.map(|member| {
                        (Statement::Holds(var, offset + member.offset, &member.ctype), address)
                    }));
                }
                Statement::Holds(var, offset, scalar) => {
                    let size = scalar.size(convention, records) as u16;
                    let field = self.access(
                        var,
                        Fact { offset: offset as i64, size, ..fact(Event::Access, var) },
                    );
                    pending.push((Statement::Is(field, scalar), address));
                }
            }
        }
    }

    /// Pins the functions and globals that the hints declare.
    pub(super) fn apply_declarations(&mut self) -> Result<(), Error> {
        for declaration in self.knowledge.declarations.values().filter(|found| found.is_hint) {
            let Declaration { name, ctype, origin, .. } = declaration;
            let Some(address) = declaration
                .address
                .or_else(|| self.image.address_of(name))
                .or_else(|| address_in(name))
            else {
                if self.image.imports().contains(name) {
                    continue;
                }
                return Err(
                    origin.error(format!("the binary has no symbol `{name}`; add `@ ADDRESS`"))
                );
            };
            if let CType::Function(prototype) = ctype {
                let missing = || origin.error(format!("no function begins at {address:#x}"));
                self.pin_function(
                    self.function_index(address).ok_or_else(missing)?,
                    name,
                    prototype,
                );
            } else if self.image.is_mapped(address) && !self.image.is_code(address) {
                let var = self.global(address, 0);
                self.facts
                    .globals
                    .entry(address)
                    .and_modify(|global| global.name = Some(name.clone()));
                self.declare_contents(var, ctype);
            } else {
                return Err(origin.error(format!("there is no data at {address:#x}")));
            }
        }
        // A library function that is linked in, and still has its name, is as generic as an import.
        for Declaration { name, ctype, .. } in
            self.knowledge.declarations.values().filter(|found| !found.is_hint)
        {
            if let CType::Function(prototype) = ctype
                && let Some(index) =
                    self.image.address_of(name).and_then(|address| self.function_index(address))
                && self.facts.signatures[index].parameters.len() == prototype.parameters.len()
                && (name == "free" || prototype.is_summarised())
            {
                self.pin_function(index, name, prototype);
            }
        }
        Ok(())
    }

    fn declare_contents(&mut self, pointer: Var, ctype: &'a CType) {
        if let CType::Struct(index) = *ctype {
            let shared = *self.facts.records.entry(index).or_insert(pointer);
            self.add(Fact {
                is_pinned: true,
                ..Fact::between(Event::Argument, 0, shared, pointer)
            });
        }
        self.state(Statement::Holds(pointer, 0, ctype), 0);
    }

    fn pin_function(&mut self, index: usize, name: &str, prototype: &'a Prototype) {
        let convention = self.image.convention();
        let mut signature = std::mem::take(&mut self.facts.signatures[index]);
        let mut pin = |found: Option<&Port>, slot, name: &Option<String>, ctype: &'a CType| {
            let var = found.map_or_else(|| self.facts.variable(), |port| port.var);
            self.declare(var, ctype, 0);
            if matches!(ctype, CType::Pointer(target) if matches!(**target, CType::Void)) {
                self.untyped_ports.insert(var);
            }
            Port {
                slot,
                var,
                size: ctype.size(convention, &[]) as u16,
                name: name.clone(),
                pair: None,
            }
        };
        let slots = prototype.slots(convention);
        let parameters =
            prototype.parameters.iter().zip(&slots).map(|((name, ctype), &(slot, _))| {
                pin(signature.parameters.iter().find(|port| port.slot == slot), slot, name, ctype)
            });
        signature.parameters = parameters.collect();
        signature.result = prototype
            .result_slot()
            .map(|slot| pin(signature.result.as_ref(), slot, &None, &prototype.result));
        (signature.name, signature.variadic) = (Some(name.to_owned()), prototype.variadic);
        signature.is_declared = true;
        self.facts.signatures[index] = signature;
        if prototype.is_summarised() {
            self.summaries[index] = super::summaries::Summary::declared(prototype, convention);
        }
    }
}

/// The address in a name that we made up.
pub(crate) fn address_in(name: &str) -> Option<u64> {
    let digits = ["sub_", "global_", "0x"].iter().find_map(|prefix| name.strip_prefix(prefix))?;
    u64::from_str_radix(digits, 16).ok()
}
