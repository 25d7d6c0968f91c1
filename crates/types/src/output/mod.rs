//! The result as text. Names from the binary only reach C and DOT as identifiers that we made.

mod c;
mod dot;
mod html;
mod json;

use crate::{Format, Recovery};

pub(crate) fn render(recovery: &Recovery, format: Format) -> String {
    match format {
        Format::C => c::render(recovery),
        Format::Json => json::render(recovery),
        Format::Dot => dot::render(recovery),
        Format::Html => html::render(recovery),
    }
}

/// The conflicts, if they were asked for, as comments that C and DOT both accept.
fn conflict_comments(recovery: &Recovery) -> Vec<String> {
    let Some(conflicts) = &recovery.conflicts else { return Vec::new() };
    let text: String = conflicts.iter().map(|conflict| format!("\n{conflict}")).collect();
    let heading = format!("Relaxed constraints: {}\n{text}", conflicts.len());
    heading.lines().map(|line| format!("// {line}").trim_end().to_owned()).collect()
}
