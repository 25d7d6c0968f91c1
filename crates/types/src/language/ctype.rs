//! The C types that prototypes and hints declare.

use std::collections::BTreeMap;
use std::sync::Arc;

use backsolve_lift::{Convention, ImportSignature, Slot};

/// No chain of pointers and arrays is deeper than the nesting limit.
#[derive(Clone, Debug)]
pub(crate) enum CType {
    Void,
    Int {
        size: u16,
        signed: Option<bool>,
    },
    Float {
        size: u16,
    },
    Pointer(Arc<CType>),
    Array(Arc<CType>, u64),
    /// An index into [`super::Knowledge::records`].
    Struct(usize),
    Function(Arc<Prototype>),
}

#[derive(Clone, Debug)]
pub(crate) struct Prototype {
    /// Each with its name, if it has one.
    pub parameters: Vec<(Option<String>, CType)>,
    pub result: CType,
    pub variadic: bool,
    pub never_returns: bool,
    /// The parameters whose product is the size of the object that it returns.
    pub allocates: Vec<usize>,
    /// The parameter that its result has the type of.
    pub returns: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub name: String,
    pub offset: u64,
    pub ctype: CType,
}

/// A struct. One that is only named has no members and no size.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub name: String,
    pub members: Vec<Member>,
    pub size: u64,
    pub alignment: u64,
}

impl CType {
    /// The size in bytes, or 0 if there is none.
    pub fn size(&self, convention: Convention, records: &[Record]) -> u64 {
        match self {
            CType::Void | CType::Function(_) => 0,
            CType::Int { size, .. } | CType::Float { size } => (*size).into(),
            CType::Pointer(_) => convention.word().into(),
            CType::Array(element, count) => {
                element.size(convention, records).saturating_mul(*count)
            }
            CType::Struct(index) => records[*index].size,
        }
    }

    pub(super) fn alignment(&self, convention: Convention, records: &[Record]) -> u64 {
        match self {
            CType::Array(element, _) => element.alignment(convention, records),
            CType::Struct(index) => records[*index].alignment,
            scalar => scalar.size(convention, records).min(convention.word().into()),
        }
    }

    pub(super) fn depth(&self) -> usize {
        match self {
            CType::Pointer(inner) | CType::Array(inner, _) => inner.depth() + 1,
            CType::Function(prototype) => prototype.result.depth() + 1,
            _ => 0,
        }
    }
}

impl Prototype {
    /// Where each parameter goes, and its size.
    pub fn slots(&self, convention: Convention) -> Vec<(Slot, u16)> {
        let types = self.parameters.iter().map(|parameter| &parameter.1);
        let sizes = types.clone().map(|ctype| ctype.size(convention, &[]) as u16);
        let floats = types.map(|ctype| matches!(ctype, CType::Float { .. }));
        convention.place(floats.zip(sizes.clone())).into_iter().zip(sizes).collect()
    }

    /// Whether it says where its result comes from.
    pub fn is_summarised(&self) -> bool {
        !self.allocates.is_empty() || self.returns.is_some()
    }

    pub fn result_slot(&self) -> Option<Slot> {
        match self.result {
            CType::Void => None,
            CType::Float { .. } => Some(Slot::Float(0)),
            _ => Some(Slot::Integer(0)),
        }
    }

    pub fn signature(&self, convention: Convention) -> ImportSignature {
        ImportSignature {
            parameters: self.slots(convention),
            result: self.result_slot(),
            variadic: self.variadic,
            never_returns: self.never_returns,
        }
    }
}

/// The integer types of `stdint.h`, and `bool`.
pub(super) fn fixed_width_names(convention: Convention) -> BTreeMap<String, CType> {
    let widths = [1, 2, 4, 8].map(|size| ((size * 8).to_string(), size));
    let mut names = BTreeMap::new();
    for (width, size) in widths.into_iter().chain([("ptr".into(), convention.word())]) {
        names.insert(format!("int{width}_t"), CType::Int { size, signed: Some(true) });
        names.insert(format!("uint{width}_t"), CType::Int { size, signed: Some(false) });
    }
    names.extend(
        ["bool", "_Bool"].map(|name| (name.into(), CType::Int { size: 1, signed: Some(false) })),
    );
    names
}
