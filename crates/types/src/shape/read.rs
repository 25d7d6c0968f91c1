//! Reads the solver's trees as C types.

use backsolve::relax::{Standing, TreeId};
use backsolve_budget::Budget;
use backsolve_lift::{Image, Slot};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Named, Prototype, Type, TypeId, Typing};
use crate::Error;
use crate::error::stopped;
use crate::facts::{Event, Port, Signature, Var};
use crate::language::Knowledge;
use crate::solve::{Kind, Profiles, Solution, Strides};

/// A chain of pointers to pointers is cut at this length by making the next link a struct. That
/// also ends a chain that leads back into itself.
const MAX_INDIRECTION: usize = 4;

/// One access to an object.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub fact: usize,
    /// Whether the solver kept it as a field.
    pub is_kept: bool,
}

pub(super) struct Reader<'a> {
    pub solution: &'a Solution<'a>,
    pub knowledge: &'a Knowledge,
    pub typing: Typing,
    pub profiles: Profiles,
    pub strides: Strides,
    pub accesses: FxHashMap<TreeId, Vec<Access>>,
    /// The further instructions of each access.
    pub repeats: FxHashMap<usize, Vec<u64>>,
    /// For each field, the values that pass through it though they are of another kind.
    pub casts: FxHashMap<Var, Vec<Var>>,
    /// The objects that are declared structs.
    pub declared: FxHashMap<TreeId, usize>,
    /// The type of each object that has one yet.
    objects: FxHashMap<TreeId, Option<TypeId>>,
    /// The structs whose fields are still to be read.
    unread: Vec<(TreeId, TypeId)>,
    /// The objects whose only field is being read.
    path: Vec<TreeId>,
}

pub(crate) fn read(
    solution: &Solution,
    knowledge: &Knowledge,
    image: &Image,
    budget: &Budget,
) -> Result<Typing, Error> {
    let mut reader = Reader::new(solution, knowledge, image.convention().word());
    for signature in &solution.facts.signatures {
        let prototype = reader.prototype(signature);
        reader.typing.functions.push(prototype);
    }
    let mut covered = 0;
    for (&address, global) in &solution.facts.globals {
        let is_wanted = global.name.is_some() || (address >= covered && image.is_writable(address));
        let object = solution.problem.target(global.var);
        if let Some(ty) = is_wanted.then(|| reader.object(object)).flatten() {
            reader.read_structs();
            covered = address.saturating_add(reader.typing.size(ty));
            reader
                .typing
                .globals
                .push((Named { name: String::new(), symbol: global.name.clone(), address }, ty));
        }
    }
    reader.read_structs();
    let mut typing = reader.typing;
    typing.merge_equivalent(budget).map_err(stopped)?;
    typing.keep_telling_locals();
    typing.drop_unreached();
    typing.give_names();
    Ok(typing)
}

impl<'a> Reader<'a> {
    fn new(solution: &'a Solution, knowledge: &'a Knowledge, word: u16) -> Self {
        let (problem, facts) = (&solution.problem, &solution.facts);
        let mut accesses: FxHashMap<TreeId, Vec<Access>> = FxHashMap::default();
        for &constraint in
            solution.constraints.iter().filter(|&&found| problem.rule(found).claims_bytes)
        {
            let fact = problem.causes[constraint.index()].fact;
            let is_kept = problem.solver.standing(constraint) != Standing::Dropped;
            if let Some((pointer, _)) = facts.list[fact].ends() {
                accesses.entry(problem.target(pointer)).or_default().push(Access { fact, is_kept });
            }
        }
        let mut repeats: FxHashMap<usize, Vec<u64>> = FxHashMap::default();
        facts
            .repeats
            .iter()
            .for_each(|&(fact, address)| repeats.entry(fact).or_default().push(address));
        let mut casts: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
        let held =
            facts.list.iter().filter(|fact| matches!(fact.event, Event::Load | Event::Store));
        for (field, value) in held.filter_map(|fact| fact.ends()) {
            if problem.kind(value).is_some() && problem.kind(field) != problem.kind(value) {
                casts.entry(field).or_default().push(value);
            }
        }
        let declared =
            facts.records.iter().map(|(&record, &var)| (problem.target(var), record)).collect();
        let profiles = solution.profiles(&[]);
        let (strides, typing) = (solution.strides(&profiles), Typing { word, ..Typing::default() });
        let (objects, unread, path) = Default::default();
        Reader {
            solution,
            knowledge,
            typing,
            profiles,
            strides,
            accesses,
            repeats,
            casts,
            declared,
            objects,
            unread,
            path,
        }
    }

    pub fn add(&mut self, ty: Type) -> TypeId {
        self.typing.types.push(ty);
        self.typing.types.len() - 1
    }

    fn prototype(&mut self, signature: &Signature) -> Prototype {
        let problem = &self.solution.problem;
        let mut parameters = Vec::new();
        let mut ports = signature.parameters.iter();
        while let Some(port) = ports.next() {
            let ty = match port
                .pair
                .filter(|&pair| port.size == 4 && problem.kind(pair) == Some(Kind::Float))
            {
                Some(pair) => {
                    ports.next();
                    self.scalar(pair, 8)
                }
                None => self.port(port),
            };
            parameters.push((port.name.clone().unwrap_or_default(), ty));
        }
        let mut seen = FxHashSet::default();
        let pointers =
            signature.pointers.iter().filter(|pointer| seen.insert(problem.target(pointer.0)));
        let locals =
            pointers.map(|&(var, address)| (address, self.scalar(var, self.typing.word))).collect();
        Prototype {
            id: Named {
                name: String::new(),
                symbol: signature.name.clone(),
                address: signature.address,
            },
            parameters,
            returns: signature.result.as_ref().map(|port| self.port(port)),
            variadic: signature.variadic,
            locals,
        }
    }

    fn port(&mut self, port: &Port) -> TypeId {
        let size = match (self.solution.problem.kind(port.var), port.slot, port.size) {
            (_, Slot::Float(_), size) => {
                return self.add(Type::Float { size: if size == 4 { 4 } else { 8 } });
            }
            (Some(Kind::Pointer), ..) => self.typing.word,
            (_, _, 0) => 4,
            (_, _, size) => size,
        };
        self.scalar(port.var, size)
    }

    /// The type of a value or field of `size` bytes.
    pub fn scalar(&mut self, var: Var, size: u16) -> TypeId {
        let (problem, word) = (&self.solution.problem, self.typing.word);
        let ty = match problem.kind(var) {
            Some(Kind::Pointer) if size == word && problem.points_to_code(var) => {
                Type::Pointer(Some(self.add(Type::Code)))
            }
            Some(Kind::Pointer) if size == word => Type::Pointer(self.object(problem.target(var))),
            Some(Kind::Float) if matches!(size, 4 | 8) => Type::Float { size },
            Some(Kind::Integer) if matches!(size, 1 | 2 | 4 | 8) => {
                Type::Int { size, signed: problem.is_signed(var) }
            }
            _ if size < word && size.is_power_of_two() => {
                Type::Int { size, signed: problem.is_signed(var) }
            }
            _ => Type::Unknown { size },
        };
        self.add(ty)
    }

    /// The type of an object, if anything is known of it. A struct's fields are read later.
    fn object(&mut self, object: TreeId) -> Option<TypeId> {
        if let Some(&known) = self.objects.get(&object) {
            return known;
        }
        let cells = self.cells(object);
        let is_looping = self.path.contains(&object) || self.path.len() >= MAX_INDIRECTION;
        let element = match &cells[..] {
            _ if self.declared.contains_key(&object) => None,
            [] => return None,
            [only]
                if only.offset == 0
                    && only.other_kinds.is_empty()
                    && !is_looping
                    && self
                        .strides
                        .get(&object)
                        .is_none_or(|&stride| stride == i64::from(only.size)) =>
            {
                self.path.push(object);
                let ty = self.scalar(only.var, only.size);
                self.path.pop();
                Some(ty)
            }
            _ => None,
        };
        // Reading the only field may have led back here and made a struct.
        if let Some(&known) = self.objects.get(&object) {
            return known;
        }
        let element = element.unwrap_or_else(|| {
            let id = self.add(Type::Struct(super::Struct::default()));
            self.unread.push((object, id));
            id
        });
        let is_array = self.strides.contains_key(&object) && !self.declared.contains_key(&object);
        let ty =
            if is_array { self.add(Type::Array { of: element, count: None }) } else { element };
        self.objects.insert(object, Some(ty));
        Some(ty)
    }

    fn read_structs(&mut self) {
        while let Some((object, id)) = self.unread.pop() {
            self.typing.types[id] = Type::Struct(self.record(object));
        }
    }
}

impl Typing {
    /// Keeps one local for each struct that a function uses and its prototype does not show.
    fn keep_telling_locals(&mut self) {
        let mut functions = std::mem::take(&mut self.functions);
        for function in &mut functions {
            let shown =
                function.parameters.iter().map(|parameter| parameter.1).chain(function.returns);
            let mut seen: FxHashSet<TypeId> =
                shown.filter_map(|ty| self.struct_behind(ty)).collect();
            function.locals.sort_unstable();
            function.locals.retain(|local| {
                self.struct_behind(local.1).is_some_and(|record| seen.insert(record))
            });
        }
        self.functions = functions;
    }
}
