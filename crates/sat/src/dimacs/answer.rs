//! Reading what a solver printed: the competition's `s` and `v` lines, or MiniSat's result file.

use super::quote;
use super::read::BYTE_ORDER_MARK;
use crate::{Error, Lit};

/// A solver's answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// A model, by variable. In one that was read, variables that the solver left out are false or
    /// past the end; it is empty if the solver printed none.
    Sat(Vec<bool>),
    /// There is no model.
    Unsat,
    /// The solver gave up.
    Unknown,
}

/// Finds the answer in a solver's output, among whatever else it printed.
pub fn read_answer(output: &[u8]) -> Result<Answer, Error> {
    let mut answer = None;
    let mut values: Vec<Option<bool>> = Vec::new();
    let mut is_result_file = false;
    let mut line_number = 0;
    let output = output.strip_prefix(BYTE_ORDER_MARK).unwrap_or(output);
    for line in output.trim_ascii_end().split(|&byte| byte == b'\n') {
        line_number += 1;
        let fail = |problem: String| Error::Syntax { line: line_number, problem };
        let line = line.trim_ascii();
        let status = match line.strip_prefix(b"s ").unwrap_or(line).trim_ascii() {
            b"SAT" | b"SATISFIABLE" => Some(Answer::Sat(Vec::new())),
            b"UNSAT" | b"UNSATISFIABLE" => Some(Answer::Unsat),
            b"INDET" | b"INDETERMINATE" | b"UNKNOWN" => Some(Answer::Unknown),
            _ => None,
        };
        if status.is_some() {
            if answer.is_some() && answer != status {
                return Err(fail("a second answer contradicts the first".to_owned()));
            }
            answer = status;
            is_result_file = line == b"SAT";
            continue;
        }
        let numbers = match line {
            [b'v', b' ' | b'\t', numbers @ ..] => numbers,
            [b'-' | b'0'..=b'9', ..] if is_result_file => line,
            _ => continue,
        };
        for word in numbers.split(u8::is_ascii_whitespace).filter(|w| !w.is_empty() && w != b"0") {
            let lit = str::from_utf8(word).ok().and_then(|w| Lit::from_dimacs(w.parse().ok()?));
            let lit =
                lit.ok_or_else(|| fail(format!("expected a literal, found {}", quote(word))))?;
            let index = lit.var().index();
            values.resize(values.len().max(index + 1), None);
            if values[index].replace(lit.is_positive()) == Some(lit.is_negative()) {
                return Err(fail(format!("variable {} is both true and false", index + 1)));
            }
        }
    }
    match answer {
        Some(Answer::Sat(_)) => Ok(Answer::Sat(values.iter().map(|&v| v == Some(true)).collect())),
        Some(other) => Ok(other),
        None => Err(Error::Syntax {
            line: line_number,
            problem: "expected `s SATISFIABLE` or `s UNSATISFIABLE`, found the end of the output"
                .to_owned(),
        }),
    }
}
