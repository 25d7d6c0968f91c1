//! SMT-LIB, in and out.

use std::fmt;

use backsolve_smtlib::{Problem, ProblemReader, print};
use backsolve_term::{self as term, Op, Operands, Term, TermMap, Terms};

use crate::context::Arena;
use crate::{Context, Error, Expr, Solver, Tree};

impl Context {
    /// The assertions that stand at the end of a script. Its constants are this context's variables
    /// of the same names, so it may use those undeclared, and [`var`](Context::var) finds its own.
    pub fn parse_smtlib(&self, script: &str) -> Result<Vec<Expr<'_, bool>>, Error> {
        let arena = &mut *self.lock();
        let mut reader = ProblemReader::default();
        for (name, &variable) in &arena.variables {
            reader = reader.with_constant(name, variable);
        }
        for (name, &sort) in &arena.sorts {
            reader = reader.with_sort(name, sort);
        }
        let problem = reader.read(&mut arena.terms, script.as_bytes());
        let problem = problem.map_err(|error| Error::Invalid(error.to_string()))?;
        let assertions = arena.adopt(&problem)?;
        Ok(assertions.into_iter().map(|term| Expr::new(self, term)).collect())
    }
}

impl Arena {
    /// Takes over the names that a script declared, and returns its assertions, in which calls go
    /// to the functions that already had those names.
    fn adopt(&mut self, problem: &Problem) -> Result<Vec<Term>, Error> {
        let Arena { terms, variables, functions, sorts } = self;
        let mut used_sorts: Vec<_> = problem.constants.iter().map(|&c| terms.sort(c)).collect();
        for &constant in &problem.constants {
            let name = terms.name(constant).expect("a variable");
            if *variables.entry(name.into()).or_insert(constant) != constant {
                return Err(Error::Invalid(format!("`{name}` is declared with two sorts")));
            }
        }
        for &function in &problem.functions {
            let declaration = terms.declaration(function);
            functions.entry(declaration.name.clone()).or_insert(function);
            used_sorts.extend(declaration.parameters.iter().chain([&declaration.result]));
        }
        while let Some(sort) = used_sorts.pop() {
            match sort {
                term::Sort::Declared(id) => {
                    _ = sorts.entry(terms.sort_name(id).into()).or_insert(sort)
                }
                term::Sort::Array(array) => {
                    used_sorts.extend(<[_; 2]>::from(terms.array_parts(array)))
                }
                _ => {}
            }
        }

        let mut adopted = TermMap::default();
        for term in self.terms.post_order(&problem.assertions) {
            let mut op = self.terms.op(term);
            if let Op::Apply(function) = op
                && !self.terms.is_shared(function)
            {
                let declared = self.terms.declaration(function).clone();
                op = Op::Apply(self.function(
                    &declared.name,
                    &declared.parameters,
                    declared.result,
                )?);
            }
            let operands: Operands =
                self.terms.operands(term).iter().map(|&x| adopted[x]).collect();
            let is_leaf = matches!(op, Op::Const | Op::Var);
            adopted.insert(term, if is_leaf { term } else { self.terms.make(op, &operands) });
        }
        Ok(problem.assertions.iter().map(|&assertion| adopted[assertion]).collect())
    }
}

impl Solver<'_> {
    /// The assertions as a script that ends in `(check-sat)`.
    pub fn to_smtlib(&self) -> String {
        print::script(&self.cx.lock().terms, &[], &self.assertions)
    }
}

/// As SMT-LIB writes it.
impl<T> fmt::Display for Expr<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = print::term(&self.cx.lock().terms, self.term);
        f.write_str(&text)
    }
}

/// As SMT-LIB writes it, with `mu` for cycles.
impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&print::value(&Terms::default(), &self.0.clone().into(), term::Sort::Tree))
    }
}
