//! The structs and the pointers between them, for Graphviz.

use crate::Recovery;

pub(super) fn render(recovery: &Recovery) -> String {
    let typing = &recovery.typing;
    let mut lines = vec![
        "digraph types {".to_owned(),
        "  rankdir=LR;".to_owned(),
        "  node [shape=record, fontname=monospace];".to_owned(),
    ];
    for (id, record) in typing.structs() {
        let mut rows = vec![format!("struct {}", record.name)];
        let mut edges = Vec::new();
        for field in &record.fields {
            let text =
                typing.declare(field.ty, &field.name()).replace('{', "\\{").replace('}', "\\}");
            rows.push(format!("<f{}> {:#x}  {text}\\l", field.offset, field.offset));
            edges.extend(
                typing
                    .links(field)
                    .into_iter()
                    .map(|target| format!("  t{id}:f{} -> t{target};", field.offset)),
            );
        }
        lines.push(format!("  t{id} [label=\"{}\"];", rows.join("|")));
        lines.extend(edges);
    }
    lines.extend(super::conflict_comments(recovery));
    lines.join("\n") + "\n}\n"
}
