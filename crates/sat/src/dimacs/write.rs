//! Writing problems and answers.

use std::io::{self, Write};

use super::Answer;
use crate::{ClauseSink, Cnf, Lit, Var};

const BUFFER: usize = 1 << 16;

/// Writes the header, the clauses, and any `x` and `b` lines. It does its own buffering.
pub fn write(cnf: &Cnf, mut out: impl Write) -> io::Result<()> {
    let count = cnf.clauses().len() + cnf.xors().len();
    let mut text = format!("p cnf {} {count}\n", cnf.var_count()).into_bytes();
    let mut line = |prefix: &[u8], lits: &[Lit]| -> io::Result<()> {
        text.extend(prefix);
        push_lits(&mut text, lits);
        text.extend(b"0\n");
        if text.len() >= BUFFER {
            out.write_all(&text)?;
            text.clear();
        }
        Ok(())
    };
    cnf.clauses().iter().try_for_each(|clause| line(b"", clause))?;
    // An empty XOR is false, which other solvers only see in an empty clause.
    cnf.xors().iter().try_for_each(|xor| line(if xor.is_empty() { b"" } else { b"x" }, xor))?;
    cnf.branching_order().iter().try_for_each(|var| line(b"b ", &[var.positive()]))?;
    out.write_all(&text)?;
    out.flush()
}

/// Writes the `s` line, and `v` lines for a model, as the SAT competition asks.
pub fn write_answer(answer: &Answer, mut out: impl Write) -> io::Result<()> {
    match answer {
        Answer::Unknown => out.write_all(b"s UNKNOWN\n")?,
        Answer::Unsat => out.write_all(b"s UNSATISFIABLE\n")?,
        Answer::Sat(model) => {
            let mut text = b"s SATISFIABLE\nv ".to_vec();
            let mut line_start = text.len();
            for (index, &value) in model.iter().enumerate() {
                if text.len() - line_start > 64 {
                    text.pop();
                    text.extend(b"\nv ");
                    line_start = text.len();
                }
                push_lits(&mut text, &[Var::from_index(index).lit(value)]);
            }
            text.extend(b"0\n");
            out.write_all(&text)?;
        }
    }
    out.flush()
}

/// Appends each literal and a space.
pub fn push_lits(text: &mut Vec<u8>, lits: &[Lit]) {
    for lit in lits {
        let mut digits = [b' '; 12];
        let mut start = digits.len() - 1;
        let mut number = lit.to_dimacs().unsigned_abs();
        while number > 0 {
            start -= 1;
            digits[start] = b'0' + (number % 10) as u8;
            number /= 10;
        }
        if lit.is_negative() {
            start -= 1;
            digits[start] = b'-';
        }
        text.extend_from_slice(&digits[start..]);
    }
}
