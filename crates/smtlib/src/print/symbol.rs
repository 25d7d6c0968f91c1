//! Names and strings, written so that they read back as one token.

use std::borrow::Cow;

#[rustfmt::skip]
const RESERVED: &[&str] = &[
    "!", "_", "as", "BINARY", "DECIMAL", "exists", "forall", "HEXADECIMAL", "lambda", "let", "match",
    "NUMERAL", "par", "STRING", "assert", "echo", "exit", "pop", "push", "reset",
];

/// `name` as a symbol, between bars if need be. A bar inside it, which no symbol can hold,
/// becomes `_`.
pub fn symbol(name: &str) -> Cow<'_, str> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte);
    let unsigned = name.strip_prefix('-').unwrap_or(name);
    let is_command = ["check-sat", "declare-", "define-", "get-", "set-", "reset-"]
        .iter()
        .any(|prefix| name.starts_with(prefix));
    if name.is_empty()
        || !name.bytes().all(is_plain)
        || unsigned.starts_with(|first: char| first.is_ascii_digit())
        || RESERVED.contains(&name)
        || is_command
    {
        format!("|{}|", name.replace('|', "_")).into()
    } else {
        name.into()
    }
}

/// `text` as a string literal.
pub fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
