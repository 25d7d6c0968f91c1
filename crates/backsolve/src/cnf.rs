//! DIMACS, in and out: clauses for a SAT solver elsewhere, and the way back from its answer.

use std::io;

use backsolve_budget::Budget;
use backsolve_engine::Flattened;
use backsolve_sat::{ClauseSink, dimacs};
use backsolve_term::{self as term, Term};

use crate::{Context, Encoding, Error, Expr, Model, Outcome, Reason, Solver};

/// How XOR gates are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum XorEncoding {
    /// As clauses, which every solver reads.
    #[default]
    Clauses,
    /// As the `x` lines of CryptoMiniSat.
    Native,
}

/// A solver's assertions as clauses.
#[derive(Clone, Debug)]
pub struct Cnf<'cx> {
    cx: &'cx Context,
    /// The variables that have literals, in the order of `flattened.bits`.
    variables: Vec<Term>,
    pub(crate) flattened: Flattened,
}

impl<'cx> Solver<'cx> {
    /// Flattens the assertions, with the branching order. Soft constraints play no part.
    pub fn to_cnf(&mut self, xor: XorEncoding) -> Result<Cnf<'cx>, Error> {
        self.encode(&Encoding::new().xor(xor))
    }

    /// Like [`to_cnf`](Solver::to_cnf), in any encoding.
    pub fn encode(&mut self, encoding: &Encoding<'cx>) -> Result<Cnf<'cx>, Error> {
        let encoding = self.import_encoding(encoding)?;
        let variables: Vec<Term> = {
            let terms = &self.cx.lock().terms;
            let has_bits = |&&variable: &&Term| Flattened::has_bits(terms.sort(variable));
            self.variables.iter().filter(has_bits).copied().collect()
        };
        let copies: Vec<_> =
            variables.iter().map(|&term| self.import(Expr::<()>::new(self.cx, term))).collect();
        let flattened = self.engine.encode(&copies, &encoding);
        Ok(Cnf { cx: self.cx, variables, flattened: flattened.map_err(Error::from_engine)? })
    }
}

impl<'cx> Cnf<'cx> {
    /// The number of Boolean variables.
    pub fn variables(&self) -> usize {
        self.flattened.cnf.var_count()
    }

    /// The number of clauses and XOR lines.
    pub fn clauses(&self) -> usize {
        self.flattened.cnf.clauses().len() + self.flattened.cnf.xors().len()
    }

    /// The DIMACS literals of a variable's bits, least significant first, if the solver knew it.
    pub fn literals<T>(&self, variable: Expr<'cx, T>) -> Option<Vec<i32>> {
        let position = self.variables.iter().position(|&term| term == variable.term_in(self.cx))?;
        Some(self.flattened.bits[position].iter().map(|literal| literal.to_dimacs()).collect())
    }

    /// Writes the DIMACS text.
    pub fn write(&self, out: impl io::Write) -> io::Result<()> {
        dimacs::write(&self.flattened.cnf, out)
    }

    /// Reads what a SAT solver printed for these clauses. A solution is checked against them; it
    /// gives values to the Booleans, words and floats, but none to arrays and functions.
    pub fn read_answer(&self, output: &[u8]) -> Result<Outcome<'cx>, Error> {
        let assignment = match dimacs::read_answer(output) {
            Ok(dimacs::Answer::Sat(assignment)) => assignment,
            Ok(dimacs::Answer::Unsat) => return Ok(Outcome::Unsat),
            Ok(dimacs::Answer::Unknown) => return Ok(Outcome::Unknown(Reason::Incomplete)),
            Err(error) => return Err(Error::SatSolver(error.to_string())),
        };
        let model = self.flattened.model(&self.cx.lock().terms, &self.variables, &assignment);
        let wrong = || Error::SatSolver("the assignment does not satisfy the clauses".into());
        Ok(Outcome::Sat(Model::new(self.cx, model.ok_or_else(wrong)?)))
    }
}

impl Context {
    /// The clauses and XOR lines of a DIMACS text, over `bool` variables named `1`, `2` and so on.
    pub fn parse_dimacs(&self, text: &str) -> Result<Vec<Expr<'_, bool>>, Error> {
        let document = dimacs::read(text.as_bytes(), &Budget::default())
            .map_err(|error| Error::Invalid(error.to_string()))?
            .map_err(|stop| Error::Undecided(Reason::from_stop(stop)))?;
        let arena = &mut *self.lock();
        let mut formulas = Vec::new();
        let cnf = &document.cnf;
        for (op, lists) in [(term::Op::Or, cnf.clauses()), (term::Op::Xor, cnf.xors())] {
            for list in lists.iter() {
                let mut operands = Vec::with_capacity(list.len());
                for literal in list {
                    let name = literal.to_dimacs().abs().to_string();
                    let variable = arena.variable(&name, term::Sort::Bool)?;
                    operands.push(match literal.is_positive() {
                        true => variable,
                        false => arena.terms.make(term::Op::Not, &[variable]),
                    });
                }
                let formula = match *operands {
                    [] => Term::FALSE,
                    _ => arena.terms.apply(op, &operands).map_err(Error::from_sort)?,
                };
                formulas.push(Expr::new(self, formula));
            }
        }
        Ok(formulas)
    }
}
