//! What the code does with its values, as events that the typing rules respond to.
//!
//! Nothing here decides a type. Each value that matters gets a variable, and each thing that
//! happens to it becomes a [`Fact`].

mod calls;
mod declared;
mod event;
mod places;
mod summaries;
mod values;

use std::collections::BTreeMap;

use backsolve_budget::Budget;
use backsolve_lift::{Image, Program, Slot};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use declared::address_in;
pub(crate) use event::Event;

use crate::Error;
use crate::error::stopped;
use crate::language::Knowledge;

/// The unknown type of a value or a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Whether the two ends of a copy may be taken to point to the same type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sharing {
    /// One end is generic, like the parameter of `free`.
    Never,
    /// One end may be generic, like the item that a container stores and never looks into.
    IfAlike,
    Always,
}

/// One event. In a copy, `a` is the place that many values pass through and `b` is one of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    pub event: Event,
    pub r: Option<Var>,
    pub a: Option<Var>,
    pub b: Option<Var>,
    /// The instruction, or 0 for what a hint says.
    pub address: u64,
    /// Where an access goes, or where an object ends.
    pub offset: i64,
    pub size: u16,
    /// What an access scales its index by, or 0 if it has none.
    pub stride: u32,
    pub sharing: Sharing,
    /// The user said so.
    pub is_pinned: bool,
}

impl Fact {
    pub fn new(event: Event, address: u64, a: Option<Var>, b: Option<Var>) -> Self {
        let (offset, size, stride, is_pinned) = Default::default();
        Fact {
            event,
            r: None,
            a,
            b,
            address,
            offset,
            size,
            stride,
            sharing: Sharing::Always,
            is_pinned,
        }
    }

    pub fn about(event: Event, address: u64, a: Var) -> Self {
        Fact::new(event, address, Some(a), None)
    }

    pub fn between(event: Event, address: u64, a: Var, b: Var) -> Self {
        Fact::new(event, address, Some(a), Some(b))
    }

    /// Both `a` and `b`, which every copy and access has.
    pub fn ends(&self) -> Option<(Var, Var)> {
        self.a.zip(self.b)
    }
}

/// `to` is `from` plus `by` bytes, plus some multiple of `stride` if that is not 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub from: Var,
    pub by: i64,
    pub stride: u32,
    pub to: Var,
    pub address: u64,
}

/// A direct read or write of a stack slot or a global.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DirectAccess {
    pub position: i64,
    pub size: u16,
    pub value: Option<Var>,
    pub address: u64,
    /// It is no instruction, but what the place holds when the program starts.
    pub is_initial: bool,
}

/// A stack frame, or static memory: objects side by side, with no sign of where each ends.
#[derive(Debug, Default)]
pub(crate) struct Area {
    /// Sorted by position.
    pub accesses: Vec<DirectAccess>,
    /// The positions whose address is taken, each with the type of that address.
    pub objects: Vec<(i64, Var)>,
}

/// A parameter or a result.
#[derive(Clone, Debug)]
pub(crate) struct Port {
    pub slot: Slot,
    pub var: Var,
    pub size: u16,
    pub name: Option<String>,
    /// On a 32-bit processor, the value that it forms with the next parameter.
    pub pair: Option<Var>,
}

impl Port {
    /// The fact that types it if nothing else does.
    pub fn last_resort(&self, word: u16, address: u64) -> Fact {
        let event = match (self.slot, self.size) {
            (Slot::Float(_), _) => Event::FloatSlot,
            (_, size) if (1..word).contains(&size) => Event::NarrowSlot,
            _ if word == 4 => Event::IntSlot,
            _ => Event::WideSlot,
        };
        Fact::about(event, address, self.var)
    }
}

#[derive(Debug)]
pub(crate) struct IndirectCall {
    pub address: u64,
    pub target: Var,
    pub arguments: Vec<Port>,
}

#[derive(Debug, Default)]
pub(crate) struct Signature {
    pub address: u64,
    pub name: Option<String>,
    pub parameters: Vec<Port>,
    pub result: Option<Port>,
    pub variadic: bool,
    /// Whether a hint gave it.
    pub is_declared: bool,
    /// The type of its address, if that is taken.
    pub pointer: Option<Var>,
    /// The pointers that it accesses memory through, each with the first such instruction.
    pub pointers: Vec<(Var, u64)>,
}

#[derive(Debug)]
pub(crate) struct Global {
    /// The type of its address.
    pub var: Var,
    pub name: Option<String>,
}

#[derive(Debug, Default)]
pub(crate) struct Facts {
    /// The size of a pointer.
    pub word: u16,
    pub variables: u32,
    pub list: Vec<Fact>,
    /// Further instructions that make the access with this index in `list`.
    pub repeats: Vec<(usize, u64)>,
    /// The fields that an instruction stores to.
    pub written: FxHashSet<Var>,
    pub moves: Vec<Move>,
    /// Sums of two words, either of which may be the pointer.
    pub sums: Vec<usize>,
    pub areas: Vec<Area>,
    pub indirect_calls: Vec<IndirectCall>,
    /// In order of address.
    pub signatures: Vec<Signature>,
    pub globals: BTreeMap<u64, Global>,
    /// For each declared struct that is used, the type of a pointer to it.
    pub records: BTreeMap<usize, Var>,
}

impl Facts {
    pub fn variable(&mut self) -> Var {
        self.variables += 1;
        Var(self.variables - 1)
    }
}

/// The facts so far, and what they are drawn from.
struct Gatherer<'a> {
    image: &'a Image,
    program: &'a Program,
    knowledge: &'a Knowledge,
    facts: Facts,
    summaries: Vec<summaries::Summary>,
    /// The index in `facts.list` of the access through a pointer at an offset with a size.
    accesses: FxHashMap<(Var, i64, u16, Event, u32), usize>,
    statics: Area,
    /// The results that each function hands back, as opposed to those that calls receive.
    returns: Vec<usize>,
    /// The parameters and results that are declared as `void *`.
    untyped_ports: FxHashSet<Var>,
}

pub(crate) fn gather(
    image: &Image,
    program: &Program,
    knowledge: &Knowledge,
    budget: &Budget,
) -> Result<Facts, Error> {
    let analyse = |function| places::Places::new(image, function);
    let places: Vec<_> = program.functions.par_iter().map(analyse).collect();
    let mut gatherer = Gatherer {
        image,
        program,
        knowledge,
        facts: Facts { word: image.convention().word(), ..Facts::default() },
        summaries: Vec::new(),
        accesses: FxHashMap::default(),
        statics: Area::default(),
        returns: Vec::new(),
        untyped_ports: FxHashSet::default(),
    };
    gatherer.summarise(&places);
    places.iter().for_each(|places| gatherer.add_signature(places));
    gatherer.apply_declarations()?;
    for (index, places) in places.iter().enumerate() {
        budget.check().map_err(stopped)?;
        values::Walk::new(&mut gatherer, index, places).run();
    }
    gatherer.read_function_tables();
    gatherer.mark_generic_ports();
    let Gatherer { mut facts, mut statics, .. } = gatherer;
    statics.objects =
        facts.globals.iter().map(|(&address, global)| (address as i64, global.var)).collect();
    facts.areas.push(statics);
    facts.areas.iter_mut().for_each(|area| area.accesses.sort_by_key(|access| access.position));
    Ok(facts)
}

impl Gatherer<'_> {
    fn word(&self) -> u16 {
        self.facts.word
    }

    fn is_dropped(&self, address: u64) -> bool {
        self.knowledge.dropped.contains(&address)
    }

    /// Records a fact unless the user dropped its instruction, and returns its index.
    fn add(&mut self, fact: Fact) -> Option<usize> {
        (!self.is_dropped(fact.address)).then(|| {
            self.facts.list.push(fact);
            self.facts.list.len() - 1
        })
    }

    fn add_move(&mut self, step: Move) {
        if !self.is_dropped(step.address) {
            self.facts.moves.push(step);
        }
    }

    /// Records an access, whose `b` is left open, and returns the type of the field.
    fn access(&mut self, pointer: Var, fact: Fact) -> Var {
        let key = (pointer, fact.offset, fact.size, fact.event, fact.stride);
        if let Some(&index) = self.accesses.get(&key).filter(|_| !self.is_dropped(fact.address))
            && let Some(field) = self.facts.list[index].b
        {
            self.facts.repeats.push((index, fact.address));
            return field;
        }
        let field = self.facts.variable();
        let index = self.add(Fact { a: Some(pointer), b: Some(field), ..fact });
        self.accesses.extend(index.map(|index| (key, index)));
        field
    }

    /// The type of the address of a global.
    fn global(&mut self, address: u64, instruction: u64) -> Var {
        if let Some(global) = self.facts.globals.get(&address) {
            return global.var;
        }
        let (var, name) = (self.facts.variable(), self.image.name(address).map(str::to_owned));
        self.facts.globals.insert(address, Global { var, name });
        self.add(Fact::about(Event::AddressOf, instruction, var));
        var
    }

    /// The type of the address of the function at `entry`, if there is one.
    fn code_pointer(&mut self, entry: u64, instruction: u64) -> Option<Var> {
        let index = self.function_index(entry)?;
        if self.facts.signatures[index].pointer.is_none() {
            let var = self.facts.variable();
            self.add(Fact::about(Event::DeclaredCode, instruction, var));
            self.facts.signatures[index].pointer = Some(var);
        }
        self.facts.signatures[index].pointer
    }

    /// A function's address in initial data is as good as a store of it.
    fn read_function_tables(&mut self) {
        for (slot, entry) in self.image.code_pointers() {
            if let value @ Some(_) = self.code_pointer(entry, entry) {
                let access = DirectAccess {
                    position: slot as i64,
                    size: self.word(),
                    value,
                    address: entry,
                    is_initial: true,
                };
                self.statics.accesses.push(access);
            }
        }
    }

    fn function_index(&self, address: u64) -> Option<usize> {
        self.program.functions.binary_search_by_key(&address, |function| function.address).ok()
    }
}
