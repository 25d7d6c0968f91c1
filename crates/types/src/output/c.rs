//! The result as a C header that includes nothing, so that Ghidra and IDA can read it as it is.

use std::collections::BTreeSet;

use crate::Recovery;
use crate::shape::{Field, Prototype, Struct, Type, TypeId, Typing};

const INTEGERS: [&str; 4] = ["char", "short", "int", "long long"];

fn integer(size: u16) -> Option<&'static str> {
    INTEGERS.get(size.ilog2() as usize).copied().filter(|_| size.is_power_of_two())
}

fn padding(from: u64, to: u64) -> Option<String> {
    (from < to).then(|| format!("unsigned char __pad_{from:x}[{}];", to - from))
}

impl Typing {
    /// The declaration of `name` with type `ty`, without a semicolon.
    pub(super) fn declare(&self, mut ty: TypeId, name: &str) -> String {
        let mut declarator = name.to_owned();
        let base = loop {
            match &self.types[ty] {
                Type::Pointer(target) => {
                    declarator.insert(0, '*');
                    match target.map(|target| (target, &self.types[target])) {
                        // C points to an array by pointing to an element.
                        Some((_, &Type::Array { of: next, .. }) | (next, _)) => ty = next,
                        None => break "void".to_owned(),
                    }
                }
                Type::Array { of, count } => {
                    declarator = format!("{declarator}[{}]", count.unwrap_or(1));
                    ty = *of;
                }
                Type::Int { size, signed } => {
                    let sign = match (signed, size) {
                        (Some(false), _) => "unsigned ",
                        (Some(true), 1) => "signed ",
                        _ => "",
                    };
                    break format!("{sign}{}", integer(*size).unwrap_or("int"));
                }
                Type::Float { size: 4 } => break "float".to_owned(),
                Type::Float { .. } => break "double".to_owned(),
                Type::Struct(record) => break format!("struct {}", record.name),
                Type::Union(members) => break self.union(members),
                Type::Code => break "code".to_owned(),
                Type::Unknown { size } => break format!("undefined{size}"),
            }
        };
        format!("{base} {declarator}").trim_end().to_owned()
    }

    fn union(&self, members: &[Field]) -> String {
        let member = |(index, member): (usize, &Field)| match padding(0, member.offset) {
            None => format!("{}; ", self.declare(member.ty, &format!("as_{index}"))),
            Some(padding) => {
                format!("struct {{ {padding} {}; }} as_{index}; ", self.declare(member.ty, "value"))
            }
        };
        format!("union {{ {}}}", members.iter().enumerate().map(member).collect::<String>())
    }

    pub(super) fn declare_function(&self, function: &Prototype) -> String {
        let mut parameters: Vec<String> =
            function.parameters.iter().map(|(name, ty)| self.declare(*ty, name)).collect();
        match (function.variadic, parameters.is_empty()) {
            (true, false) => parameters.push("...".into()),
            (false, true) => parameters.push("void".into()),
            _ => {}
        }
        let call = format!("{}({})", function.id.name, parameters.join(", "));
        function.returns.map_or_else(|| format!("void {call}"), |ty| self.declare(ty, &call))
    }

    fn define(&self, record: &Struct) -> Vec<String> {
        let mut members = Vec::new();
        let mut end = 0;
        for field in &record.fields {
            members.extend(padding(end, field.offset));
            let is_open = matches!(self.types[field.ty], Type::Array { count: None, .. });
            let remark = if is_open { " // of unknown length" } else { "" };
            members.push(format!("{};{remark}", self.declare(field.ty, &field.name())));
            end = field.offset + self.size(field.ty);
        }
        members.extend(padding(end, record.size));
        let mut lines = vec![format!("struct {} {{ // {} bytes", record.name, record.size)];
        lines.extend(members.iter().map(|member| format!("    {member}")));
        lines.push("};".into());
        lines
    }

    fn typedefs(&self) -> Vec<String> {
        let sizes = self
            .types
            .iter()
            .filter_map(|ty| if let Type::Unknown { size } = ty { Some(*size) } else { None });
        let unknown =
            sizes.collect::<BTreeSet<u16>>().into_iter().map(|size| match integer(size) {
                Some(integer) => format!("typedef unsigned {integer} undefined{size};"),
                None => format!("typedef unsigned char undefined{size}[{size}];"),
            });
        self.types
            .contains(&Type::Code)
            .then(|| "typedef void code();".to_owned())
            .into_iter()
            .chain(unknown)
            .collect()
    }
}

pub(super) fn render(recovery: &Recovery) -> String {
    let typing = &recovery.typing;
    let records = || typing.structs().map(|found| found.1);
    let mut sections = vec![
        vec![format!("// Types recovered by Backsolve, for {}-bit pointers.", 8 * typing.word)],
        typing.typedefs(),
        records().map(|record| format!("struct {};", record.name)).collect(),
        vec!["#pragma pack(push, 1)".into()],
    ];
    sections.extend(records().filter(|record| record.size > 0).map(|record| typing.define(record)));
    sections.push(vec!["#pragma pack(pop)".into()]);
    let global = |(global, ty): &(crate::shape::Named, TypeId)| {
        let declaration = match typing.types[*ty] {
            Type::Array { of, count: None } => typing.declare(of, &format!("{}[]", global.name)),
            _ => typing.declare(*ty, &global.name),
        };
        format!("extern {declaration}; // {:#x}", global.address)
    };
    sections.push(typing.globals.iter().map(global).collect());
    let prototype = |function: &Prototype| {
        format!("{}; // {:#x}", typing.declare_function(function), function.id.address)
    };
    sections.push(typing.functions.iter().map(prototype).collect());
    sections.push(
        recovery
            .skipped
            .iter()
            .map(|(address, reason)| format!("// Skipped {address:#x}: {reason}"))
            .collect(),
    );
    sections.push(super::conflict_comments(recovery));
    sections.retain(|lines| !lines.is_empty());
    sections.iter().map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n")
}
