//! The result as one page that needs nothing else. The data goes in as JSON, and the page's script
//! only ever shows it as text.

use std::collections::BTreeMap;

use backsolve_lift::Decoder;
use serde_json::{Value, json};

use crate::Recovery;
use crate::shape::{Field, TypeId};

const PAGE: &str = include_str!("page.html");
const SCRIPT: &str = include_str!("page.js");

/// Addresses are strings, since a script's numbers do not hold 64 bits.
fn hex(address: u64) -> String {
    format!("{address:#x}")
}

pub(super) fn render(recovery: &Recovery) -> String {
    let typing = &recovery.typing;
    let decoder = Decoder::new(&recovery.image).ok();
    let mut instructions = BTreeMap::new();
    let mut field = |field: &Field| {
        for &address in &field.evidence {
            let text = || decoder.as_ref().and_then(|decoder| decoder.disassemble(address));
            instructions
                .entry(hex(address))
                .or_insert_with(|| json!([recovery.function_around(address), text()]));
        }
        json!({
            "offset": field.offset,
            "name": field.name(),
            "text": typing.declare(field.ty, &field.name()),
            "links": typing.links(field),
            "evidence": field.evidence.iter().map(|&address| hex(address)).collect::<Vec<_>>(),
        })
    };
    let structs: Vec<Value> = typing
        .structs()
        .map(|(id, record)| {
            let fields: Vec<Value> = record.fields.iter().map(&mut field).collect();
            json!({"id": id, "name": record.name, "size": record.size, "fields": fields})
        })
        .collect();
    let links = |types: &mut dyn Iterator<Item = TypeId>| {
        types.filter_map(|ty| typing.struct_behind(ty)).collect::<Vec<_>>()
    };
    let functions = typing.functions.iter().map(|function| {
        let ports = function.parameters.iter().map(|parameter| parameter.1).chain(function.returns);
        let links = links(&mut ports.chain(function.locals.iter().map(|local| local.1)));
        (&function.id, typing.declare_function(function), links)
    });
    let globals = typing.globals.iter().map(|(global, ty)| {
        (global, typing.declare(*ty, &global.name), links(&mut [*ty].into_iter()))
    });
    let symbols: Vec<Value> = functions
        .chain(globals)
        .map(|(id, text, links)| json!({"name": id.symbol.as_ref().unwrap_or(&id.name), "address": hex(id.address), "text": text, "links": links}))
        .collect();
    let conflicts: Vec<String> =
        recovery.conflicts.iter().flatten().map(ToString::to_string).collect();
    let data = json!({"structs": structs, "symbols": symbols, "instructions": instructions, "conflicts": conflicts});
    // Only a `<` can end the script element early, and JSON has one only within strings.
    let data = data.to_string().replace('<', "\\u003c");
    PAGE.replacen("/* script */", SCRIPT, 1).replacen("/* data */", &data, 1)
}
