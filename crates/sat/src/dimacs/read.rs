//! Reading problems as real files hold them: a missing header or one whose counts are off, clauses
//! across lines, a last clause without its 0, and SATLIB's closing `%`.

use std::io::{BufRead, BufReader, Read};

use backsolve_budget::{Budget, Stop};

use super::quote;
use crate::{ClauseSink, Cnf, Error, Lit, Var};

pub(super) const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// A DIMACS file.
#[derive(Clone, Debug, Default)]
pub struct Document {
    /// The problem.
    pub cnf: Cnf,
    /// Oddities that the user should hear of.
    pub warnings: Vec<String>,
}

/// Reads a problem, unless the budget ends first. It does its own buffering.
pub fn read(input: impl Read, budget: &Budget) -> Result<Result<Document, Stop>, Error> {
    let mut input = BufReader::with_capacity(1 << 16, input);
    let mut parser = Parser::default();
    let mut meter = budget.meter();
    let mut text = Vec::new();
    let mut line = 0;
    while input.read_until(b'\n', &mut text)? > 0 {
        line += 1;
        if let Err(stop) = meter.spend(1 + text.len() / 16) {
            return Ok(Err(stop));
        }
        let content = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&text).trim_ascii();
        if content.starts_with(b"%") {
            break;
        }
        // Some files end their lines with a carriage return alone.
        for part in content.split(|&byte| byte == b'\r') {
            parser.line(part.trim_ascii()).map_err(|problem| Error::Syntax { line, problem })?;
        }
        text.clear();
    }
    parser.finish().map(Ok).map_err(|problem| Error::Syntax { line: line.max(1), problem })
}

/// What the literals being read will become.
#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Clause,
    Xor,
    Branch,
}

#[derive(Default)]
struct Parser {
    document: Document,
    /// The counts of variables and clauses.
    header: Option<(usize, usize)>,
    kind: Kind,
    lits: Vec<Lit>,
}

impl Parser {
    fn line(&mut self, line: &[u8]) -> Result<(), String> {
        match line {
            [] | [b'c', ..] => Ok(()),
            [b'p', ..] => self.header(line),
            [letter @ (b'x' | b'b'), rest @ ..] => {
                if self.is_unfinished() {
                    return Err(format!(
                        "expected 0 to end the clause, found {}",
                        quote(&[*letter])
                    ));
                }
                self.kind = if *letter == b'x' { Kind::Xor } else { Kind::Branch };
                self.numbers(rest)
            }
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => Err("expected UTF-8, found UTF-16".to_owned()),
            _ => self.numbers(line),
        }
    }

    fn header(&mut self, line: &[u8]) -> Result<(), String> {
        if self.header.is_some() {
            return Err("expected a clause, found a second `p` line".to_owned());
        }
        let text = String::from_utf8_lossy(line);
        if let ["p", "cnf", vars, clauses] = text.split_whitespace().collect::<Vec<_>>()[..] {
            self.header = vars.parse().ok().zip(clauses.parse().ok());
        }
        match self.header {
            None => Err(format!("expected `p cnf VARIABLES CLAUSES`, found {}", quote(line))),
            Some((vars, _)) if vars > Var::LIMIT => {
                Err(format!("{vars} variables are more than the limit of {}", Var::LIMIT))
            }
            Some(_) => Ok(()),
        }
    }

    fn numbers(&mut self, text: &[u8]) -> Result<(), String> {
        let mut position = 0;
        while position < text.len() {
            if text[position].is_ascii_whitespace() {
                position += 1;
                continue;
            }
            let start = position;
            let is_negative = text[start] == b'-';
            position += usize::from(is_negative);
            let mut number = 0;
            while let Some(digit @ b'0'..=b'9') = text.get(position) {
                number = (10 * number + u64::from(digit - b'0')).min(1 << 32);
                position += 1;
            }
            let is_whole_word = text.get(position).is_none_or(u8::is_ascii_whitespace);
            if !is_whole_word || (is_negative && number == 0) || number > Var::LIMIT as u64 {
                let word = text[start..].split(u8::is_ascii_whitespace).next().unwrap_or_default();
                return Err(if is_whole_word && number > 0 {
                    format!("variable {} is past the limit of {}", quote(word), Var::LIMIT)
                } else {
                    format!("expected a literal or 0, found {}", quote(word))
                });
            }
            match number.checked_sub(1) {
                Some(index) => self.lits.push(Var::from_index(index as usize).lit(!is_negative)),
                None => self.end_list(),
            }
        }
        Ok(())
    }

    fn is_unfinished(&self) -> bool {
        !self.lits.is_empty() || self.kind != Kind::Clause
    }

    fn end_list(&mut self) {
        let cnf = &mut self.document.cnf;
        match std::mem::take(&mut self.kind) {
            Kind::Clause => cnf.add_clause(&self.lits),
            Kind::Xor => cnf.add_xor(&self.lits),
            Kind::Branch => self.lits.iter().for_each(|lit| cnf.branch_first(lit.var())),
        }
        self.lits.clear();
    }

    fn finish(mut self) -> Result<Document, String> {
        let lacks_last_zero = self.is_unfinished();
        if lacks_last_zero {
            self.end_list();
            self.document.warnings.push("the last clause does not end with 0".to_owned());
        }
        let Document { cnf, warnings } = &mut self.document;
        let Some((vars, clauses)) = self.header else {
            warnings.push("there is no `p cnf` line".to_owned());
            return Ok(self.document);
        };
        let (plain, all) = (cnf.clauses().len(), cnf.clauses().len() + cnf.xors().len());
        if lacks_last_zero && all < clauses {
            // Half a clause says more than the whole one, so the answer could be a wrong `unsat`.
            return Err(format!("the file is cut off in clause {all} of {clauses}"));
        }
        if cnf.var_count() > vars {
            let used = cnf.var_count();
            warnings.push(format!("the header declares {vars} variables, but {used} is used"));
        }
        if ![plain, all, all + cnf.branching_order().len()].contains(&clauses) {
            warnings.push(format!("the header declares {clauses} clauses, but there are {all}"));
        }
        cnf.ensure_vars(vars);
        Ok(self.document)
    }
}
