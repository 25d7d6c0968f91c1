//! The result as JSON, version 1.

use serde_json::{Map, Value, json};

use crate::Recovery;
use crate::conflict::{Conflict, Witness};
use crate::shape::{Field, Type, TypeId};

fn id(ty: TypeId) -> String {
    format!("t{ty}")
}

fn field(field: &Field) -> Value {
    json!({"offset": field.offset, "type": id(field.ty), "name": field.name(), "evidence": field.evidence})
}

fn witness(Witness { address, instruction, rules }: &Witness) -> Value {
    json!({"address": address, "instruction": instruction, "rules": rules})
}

/// Adds `ty` to `table`, with a struct for each union member that does not begin at its start.
fn add_type(table: &mut Map<String, Value>, number: TypeId, ty: &Type) {
    let description = match ty {
        Type::Int { size, signed } => json!({"kind": "int", "size": size, "signed": signed}),
        Type::Float { size } => json!({"kind": "float", "size": size}),
        Type::Pointer(target) => json!({"kind": "pointer", "to": target.map(id)}),
        Type::Struct(record) => {
            let fields: Vec<Value> = record.fields.iter().map(field).collect();
            json!({"kind": "struct", "name": record.name, "size": record.size, "fields": fields})
        }
        Type::Array { of, count } => json!({"kind": "array", "of": id(*of), "count": count}),
        Type::Union(members) => {
            let member = |(index, member): (usize, &Field)| {
                if member.offset == 0 {
                    return id(member.ty);
                }
                let key = format!("t{number}_{index}");
                table.insert(key.clone(), json!({"kind": "struct", "fields": [field(member)]}));
                key
            };
            json!({"kind": "union", "members": members.iter().enumerate().map(member).collect::<Vec<_>>()})
        }
        Type::Code => json!({"kind": "code"}),
        Type::Unknown { size } => json!({"kind": "unknown", "size": size}),
    };
    table.insert(id(number), description);
}

pub(super) fn render(recovery: &Recovery) -> String {
    let typing = &recovery.typing;
    let mut types = Map::new();
    typing.types.iter().enumerate().for_each(|(number, ty)| add_type(&mut types, number, ty));
    let functions = typing.functions.iter().map(|function| {
        let locals = function.locals.iter().map(|&(address, ty)| json!({"first_use": address, "type": id(ty)}));
        json!({
            "address": function.id.address,
            "name": function.id.name,
            "symbol": function.id.symbol,
            "params": function.parameters.iter().map(|parameter| id(parameter.1)).collect::<Vec<_>>(),
            "returns": function.returns.map(id),
            "variadic": function.variadic,
            "locals": locals.collect::<Vec<_>>(),
        })
    });
    let globals = typing.globals.iter().map(|(global, ty)| {
        json!({"address": global.address, "name": global.name, "symbol": global.symbol, "type": id(*ty)})
    });
    let skipped = recovery
        .skipped
        .iter()
        .map(|(address, reason)| json!({"address": address, "reason": reason}));
    let mut document = json!({
        "version": 1,
        "pointer_size": typing.word,
        "functions": functions.collect::<Vec<_>>(),
        "globals": globals.collect::<Vec<_>>(),
        "types": types,
        "skipped": skipped.collect::<Vec<_>>(),
    });
    if let Some(conflicts) = &recovery.conflicts {
        let describe = |conflict: &Conflict| {
            let mut description = witness(&conflict.relaxed);
            description["core"] = conflict.core.iter().map(witness).collect();
            description
        };
        document["conflicts"] = conflicts.iter().map(describe).collect();
    }
    format!("{document}\n")
}
