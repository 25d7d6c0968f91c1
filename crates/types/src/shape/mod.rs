//! The result: C types as a graph, and the functions and globals that have them.

mod fields;
mod minimise;
mod names;
mod read;

pub(crate) use read::read;

use crate::Error;
use crate::facts::address_in;

/// An index into [`Typing::types`].
pub(crate) type TypeId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Int { size: u16, signed: Option<bool> },
    Float { size: u16 },
    Pointer(Option<TypeId>),
    Struct(Struct),
    Array { of: TypeId, count: Option<u64> },
    Union(Vec<Field>),
    Code,
    Unknown { size: u16 },
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Struct {
    /// A C identifier that nothing else has. Until names are given, what the user called it.
    pub name: String,
    /// Sorted by offset, and without overlaps.
    pub fields: Vec<Field>,
    /// No less than the end of the last field.
    pub size: u64,
}

/// A member of a struct, or of a union, where the offset counts from the union's start.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Field {
    pub offset: u64,
    pub ty: TypeId,
    /// What a hint calls it.
    pub name: Option<String>,
    /// The instructions that access it, in order.
    pub evidence: Vec<u64>,
}

/// A function, a parameter or a variable.
#[derive(Clone, Debug)]
pub(crate) struct Named {
    /// A C identifier.
    pub name: String,
    /// The name as the binary or a hint has it.
    pub symbol: Option<String>,
    pub address: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Prototype {
    pub id: Named,
    pub parameters: Vec<(String, TypeId)>,
    pub returns: Option<TypeId>,
    pub variadic: bool,
    /// Its other pointers to structs, each with the first instruction that goes through it.
    pub locals: Vec<(u64, TypeId)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Typing {
    /// The size of a pointer.
    pub word: u16,
    pub types: Vec<Type>,
    pub functions: Vec<Prototype>,
    pub globals: Vec<(Named, TypeId)>,
}

impl Type {
    pub fn children(&self) -> Vec<TypeId> {
        match self {
            Type::Pointer(target) => target.iter().copied().collect(),
            Type::Array { of, .. } => vec![*of],
            Type::Struct(Struct { fields, .. }) | Type::Union(fields) => {
                fields.iter().map(|field| field.ty).collect()
            }
            _ => Vec::new(),
        }
    }

    fn rename_children(&mut self, mut rename: impl FnMut(TypeId) -> TypeId) {
        match self {
            Type::Pointer(Some(child)) | Type::Array { of: child, .. } => *child = rename(*child),
            Type::Struct(Struct { fields, .. }) | Type::Union(fields) => {
                fields.iter_mut().for_each(|field| field.ty = rename(field.ty));
            }
            _ => {}
        }
    }
}

impl Field {
    pub fn name(&self) -> String {
        self.name.clone().unwrap_or_else(|| format!("field_{:x}", self.offset))
    }
}

impl Typing {
    /// Only scalars lie in unions and only structs and scalars in arrays, so this is shallow.
    pub fn size(&self, ty: TypeId) -> u64 {
        match &self.types[ty] {
            Type::Int { size, .. } | Type::Float { size } | Type::Unknown { size } => {
                (*size).into()
            }
            Type::Pointer(_) => self.word.into(),
            Type::Struct(record) => record.size,
            Type::Array { of, count } => self.size(*of) * count.unwrap_or(1),
            Type::Union(members) => {
                members.iter().map(|member| member.offset + self.size(member.ty)).max().unwrap_or(0)
            }
            Type::Code => 0,
        }
    }

    pub fn structs(&self) -> impl Iterator<Item = (TypeId, &Struct)> {
        self.types.iter().enumerate().filter_map(|(id, ty)| match ty {
            Type::Struct(record) => Some((id, record)),
            _ => None,
        })
    }

    /// The struct that `ty` is, or leads to through pointers and arrays.
    pub fn struct_behind(&self, mut ty: TypeId) -> Option<TypeId> {
        while let Type::Pointer(Some(next)) | Type::Array { of: next, .. } = self.types[ty] {
            ty = next;
        }
        matches!(self.types[ty], Type::Struct(_)).then_some(ty)
    }

    /// The structs that a field points to.
    pub fn links(&self, field: &Field) -> Vec<TypeId> {
        match &self.types[field.ty] {
            Type::Union(members) => {
                members.iter().filter_map(|member| self.struct_behind(member.ty)).collect()
            }
            _ => self.struct_behind(field.ty).into_iter().collect(),
        }
    }

    /// Keeps only the function with this name or address, and the types that it reaches.
    pub fn keep_function(&mut self, wanted: &str) -> Result<(), Error> {
        let address = address_in(wanted).or_else(|| u64::from_str_radix(wanted, 16).ok());
        let ids = || self.functions.iter().map(|function| &function.id);
        let by_name =
            ids().position(|id| id.name == wanted || id.symbol.as_deref() == Some(wanted));
        let index = by_name.or_else(|| ids().position(|id| Some(id.address) == address));
        let index = index.ok_or_else(|| Error::NoSuchFunction(wanted.into()))?;
        self.functions = vec![self.functions.swap_remove(index)];
        self.globals.clear();
        self.drop_unreached();
        Ok(())
    }

    /// Every place outside the graph that names a type.
    fn roots(&mut self) -> impl Iterator<Item = &mut TypeId> {
        let of_functions = self.functions.iter_mut().flat_map(|function| {
            let parameters = function.parameters.iter_mut().map(|parameter| &mut parameter.1);
            parameters
                .chain(&mut function.returns)
                .chain(function.locals.iter_mut().map(|local| &mut local.1))
        });
        of_functions.chain(self.globals.iter_mut().map(|global| &mut global.1))
    }

    /// Keeps the types that the roots reach, numbered in the order that they are reached.
    pub fn drop_unreached(&mut self) {
        let mut old = std::mem::take(&mut self.types);
        let mut numbers = vec![None; old.len()];
        let mut order = Vec::new();
        let mut number = |ty: TypeId, order: &mut Vec<TypeId>| {
            *numbers[ty].get_or_insert_with(|| {
                order.push(ty);
                order.len() - 1
            })
        };
        self.roots().for_each(|root| *root = number(*root, &mut order));
        while let Some(&next) = order.get(self.types.len()) {
            let mut ty = std::mem::replace(&mut old[next], Type::Code);
            ty.rename_children(|child| number(child, &mut order));
            self.types.push(ty);
        }
    }
}
