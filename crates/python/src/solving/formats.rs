//! SMT-LIB and DIMACS, in and out, and simplification: each passes through an arena of its own.

use backsolve_algebra::deobfuscate;
use backsolve_budget::{Budget, Interrupt};
use backsolve_engine::{Encoding, Flattened, Tabulated};
use backsolve_sat::{ClauseSink, Lit, dimacs};
use backsolve_smtlib::{ProblemReader, print};
use backsolve_term::{Op, Term, Terms};
use pyo3::exceptions::{PyKeyError, PyValueError};
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

use super::model::{Assignment, Interpretation};
use super::run_interruptibly;
use super::session::Session;
use crate::errors;
use crate::expression::{Object, wrap, wrap_all};
use crate::graph::{Kind, Lowering, Node, Type, raise};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Flattening>()?;
    module.add_function(wrap_pyfunction!(simplify, module)?)?;
    module.add_function(wrap_pyfunction!(parse_smtlib, module)?)?;
    module.add_function(wrap_pyfunction!(write_smtlib, module)?)?;
    module.add_function(wrap_pyfunction!(write_term, module)?)?;
    module.add_function(wrap_pyfunction!(parse_dimacs, module)?)
}

fn invalid(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

#[pyfunction]
fn simplify(py: Python<'_>, term: Node) -> PyResult<Object<'_>> {
    let (mut terms, mut lowering) = (Terms::default(), Lowering::new(true));
    let lowered = lowering.lower(&mut terms, std::slice::from_ref(&term))?[0];
    let interrupt = Interrupt::default();
    let budget = Budget::default().with_interrupt(interrupt.clone());
    let work =
        || Ok([lowered.term, lowered.defined].map(|root| deobfuscate(&mut terms, root, &budget)));
    let roots = run_interruptibly(py, || interrupt.raise(), work)?;
    let nodes = raise(&terms, &roots, lowering.variables());
    let simple = nodes[0].reinterpreted(term.ty());
    wrap(py, if roots[1] == Term::TRUE { simple } else { simple.guarded_by(nodes[1].clone()) })
}

#[pyfunction]
fn parse_smtlib<'py>(py: Python<'py>, script: &[u8]) -> PyResult<Vec<Object<'py>>> {
    let mut terms = Terms::default();
    let problem = ProblemReader::default().read(&mut terms, script).map_err(invalid)?;
    wrap_all(py, &raise(&terms, &problem.assertions, &[]))
}

#[pyfunction]
fn write_smtlib(formulas: Vec<Node>) -> PyResult<String> {
    let (mut terms, mut lowering) = (Terms::default(), Lowering::new(true));
    let lowered = lowering.lower(&mut terms, &formulas)?;
    let mut assertions = lowering.take_domains();
    assertions.extend(lowered.into_iter().map(|formula| formula.holds(&mut terms)));
    let constants: Vec<_> = lowering.variables().iter().map(|variable| variable.1).collect();
    Ok(print::script(&terms, &constants, &assertions))
}

#[pyfunction]
fn write_term(term: Node) -> PyResult<String> {
    let mut terms = Terms::default();
    let lowered = Lowering::new(true).lower(&mut terms, &[term])?[0];
    Ok(print::term(&terms, lowered.term))
}

#[pyfunction]
fn parse_dimacs<'py>(py: Python<'py>, cnf: &[u8]) -> PyResult<Vec<Object<'py>>> {
    let document = dimacs::read(cnf, &Budget::default()).map_err(invalid)?;
    let cnf = document.map_err(errors::undecided)?.cnf;
    let mut known = FxHashMap::default();
    let mut node = |literal: &Lit| {
        let both = known.entry(literal.var()).or_insert_with(|| {
            let name = literal.to_dimacs().abs().to_string();
            let variable = Node::new(Kind::Variable(name.into()), [], Type::Bool);
            [variable.negated(), variable]
        });
        both[usize::from(literal.is_positive())].clone()
    };
    let lists = [(Op::Or, cnf.clauses()), (Op::Xor, cnf.xors())];
    let lists = lists.into_iter().flat_map(|(op, lists)| lists.iter().map(move |list| (op, list)));
    let formulas = lists.map(|(op, list)| match list {
        [] => Node::truth(false),
        [only] => node(only),
        _ => Node::new(Kind::Apply(op), list.iter().map(&mut node), Type::Bool),
    });
    formulas.map(|formula| wrap(py, formula)).collect()
}

/// Clauses, with the literals of each variable.
#[pyclass(frozen, module = "backsolve._native")]
pub struct Flattening {
    variables: Vec<Node>,
    flattened: Flattened,
}

impl Flattening {
    pub fn of(
        session: &mut Session,
        xor: bool,
        counter_inputs: Option<usize>,
        tables: &[Vec<Node>],
    ) -> PyResult<Flattening> {
        let mut encoding = Encoding { xor, counter_inputs, tables: Vec::new() };
        for table in tables {
            let mut terms = session.lower(table)?.into_iter().map(|lowered| lowered.term);
            let table = terms.next().map(|output| Tabulated { output, inputs: terms.collect() });
            encoding.tables.extend(table);
        }
        let has_bits =
            |(_, term): &&(Node, Term)| Flattened::has_bits(session.solver.terms().sort(*term));
        let (variables, keep): (Vec<Node>, Vec<Term>) =
            session.lowering.variables().iter().filter(has_bits).cloned().unzip();
        let flattened = session.solver.encode(&keep, &encoding).map_err(errors::from_engine)?;
        Ok(Flattening { variables, flattened })
    }
}

#[pymethods]
impl Flattening {
    /// The numbers of variables and of clauses.
    fn size(&self) -> (usize, usize) {
        let cnf = &self.flattened.cnf;
        (cnf.var_count(), cnf.clauses().len() + cnf.xors().len())
    }

    fn dimacs(&self) -> PyResult<String> {
        let mut text = Vec::new();
        dimacs::write(&self.flattened.cnf, &mut text)?;
        String::from_utf8(text).map_err(invalid)
    }

    fn literals(&self, variable: Node) -> PyResult<Vec<i32>> {
        let position = self.variables.iter().position(|known| *known == variable);
        let position =
            position.ok_or_else(|| PyKeyError::new_err("not a variable of this problem"))?;
        Ok(self.flattened.bits[position].iter().map(|literal| literal.to_dimacs()).collect())
    }

    fn read_answer(&self, output: &[u8]) -> PyResult<Option<Assignment>> {
        let assignment = match dimacs::read_answer(output).map_err(invalid)? {
            dimacs::Answer::Sat(assignment) => assignment,
            dimacs::Answer::Unsat => return Ok(None),
            dimacs::Answer::Unknown => return Err(errors::Undecided::new_err("incomplete")),
        };
        let (mut terms, mut lowering) = (Terms::default(), Lowering::new(true));
        let kept: Vec<_> =
            lowering.lower(&mut terms, &self.variables)?.iter().map(|l| l.term).collect();
        let model = self.flattened.model(&terms, &kept, &assignment);
        let model = model.ok_or_else(|| invalid("the assignment does not satisfy the clauses"))?;
        Ok(Some(Interpretation::of(&model, &terms, &lowering).into()))
    }
}
