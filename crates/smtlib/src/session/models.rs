//! The commands that look at a model.

use std::io::Write;

use backsolve_engine::{Answer, Direction, Goal, NoOptimum, Objective};
use backsolve_term::{FunctionValue, Sort, Term, Value};

use super::assertions::{Labelled, Role};
use super::{COMMAND, Session, list};
use crate::error::{Fault, Parsed};
use crate::print;
use crate::read::{Binding, Written, decode};

fn no_model(reason: &str) -> Fault {
    Fault::new(COMMAND, format_args!("model is not available: {reason}"))
}

impl<W: Write> Session<W> {
    /// Makes sure that the solver holds a model of the last check.
    pub(super) fn expect_model(&mut self) -> Parsed<()> {
        let Some(check) = &self.last_check else {
            return Err(no_model("there was no check since the assertions last changed"));
        };
        if matches!(check.answer, Answer::Unsat) {
            return Err(no_model("the last check answered unsat"));
        }
        if check.is_stale {
            let assumed = self.assumed(&check.assumptions);
            self.solve(|solver| solver.check(&assumed))?;
            self.last_check.iter_mut().for_each(|check| check.is_stale = false);
        }
        if self.assertions.is_incomplete() || self.solver.model().is_none() {
            return Err(no_model("the last check answered unknown"));
        }
        Ok(())
    }

    pub(super) fn value(&mut self, term: Term) -> Parsed<Value> {
        self.solver.value(term).ok_or_else(|| no_model("the solver has none"))
    }

    pub(super) fn get_value(&mut self, terms: &[Written]) -> Parsed<String> {
        self.expect_model()?;
        self.values(&terms.iter().map(Labelled::from).collect::<Vec<_>>())
    }

    /// The reply to `get-value`.
    pub(super) fn values(&mut self, terms: &[Labelled]) -> Parsed<String> {
        let values: Vec<Value> =
            terms.iter().map(|it| self.value(it.term)).collect::<Parsed<_>>()?;
        let mut printer = self.printer();
        printer.raw("(");
        for (position, (Labelled { term, label }, value)) in terms.iter().zip(&values).enumerate() {
            printer.raw(if position == 0 { "(" } else { " (" }).raw(label).raw(" ");
            printer.value(value, self.solver.terms().sort(*term)).raw(")");
        }
        Ok(printer.raw(")").raw(&self.text_comment(&values)).take())
    }

    /// The bytes of the words among `values`, most significant first, if text was asked for.
    fn text_comment(&self, values: &[Value]) -> String {
        if !self.options.print_text {
            return String::new();
        }
        let mut bytes = Vec::new();
        for value in values {
            if let Value::Bits(word) = value
                && word.width().is_multiple_of(8)
            {
                let significant = word.unsigned().to_be_bytes();
                bytes.resize(bytes.len() + word.width() as usize / 8 - significant.len(), 0);
                bytes.extend(significant);
            }
        }
        if bytes.is_empty() { String::new() } else { format!(" ; \"{}\"", bytes.escape_ascii()) }
    }

    pub(super) fn eval(&mut self, term: Term) -> Parsed<String> {
        self.expect_model()?;
        let value = self.value(term)?;
        Ok(self.printer().value(&value, self.solver.terms().sort(term)).take())
    }

    pub(super) fn get_model(&mut self) -> Parsed<String> {
        self.expect_model()?;
        let (terms, model) = (self.solver.terms(), self.solver.model().expect("a model"));
        let is_interpreted = |binding: &&Binding| match **binding {
            Binding::Declared(constant) => model.get(constant).is_some(),
            Binding::Function(function) => model.function(function).is_some(),
            _ => false,
        };
        let left_over = self.environment.left_over().filter(is_interpreted);
        let mut printer = self.printer();
        printer.raw("(\n");
        for binding in left_over.chain(self.environment.current().map(|(_, binding)| binding)) {
            match *binding {
                Binding::Declared(constant) => {
                    let default = || Value::default_of(terms, terms.sort(constant));
                    let value = model.get(constant).cloned().unwrap_or_else(default);
                    printer.raw("  ").define_constant(constant, &value);
                    printer.raw(&self.text_comment(&[value])).raw("\n");
                }
                Binding::Function(function) => {
                    let none = FunctionValue::new();
                    let results = model.function(function).unwrap_or(&none);
                    printer.raw("  ").define_function(function, results).raw("\n");
                }
                _ => {}
            }
        }
        Ok(printer.raw(")").take())
    }

    pub(super) fn get_assignment(&mut self) -> Parsed<String> {
        self.expect_model()?;
        let mut pairs = Vec::new();
        for (name, binding) in self.environment.current() {
            if let Binding::Named(term) = *binding
                && let Some(Value::Bool(truth)) = self.solver.value(term)
            {
                pairs.push(format!("({} {truth})", print::symbol(&decode(name))));
            }
        }
        Ok(list(pairs))
    }

    /// As in Z3: a word as a decimal number, and a group of soft constraints with what it lost.
    pub(super) fn get_objectives(&mut self) -> Parsed<String> {
        self.expect_model()?;
        let objectives: Vec<Labelled> =
            self.assertions.with_role(Role::Objective).cloned().collect();
        let mut labels = objectives.iter().map(|objective| &objective.label);
        let mut items = vec!["objectives".to_string()];
        for goal in self.solver.goals().to_vec() {
            items.push(match goal {
                Goal::Objective(objective) => {
                    let value = self.optimum(&objective)?;
                    format!("({} {value})", labels.next().expect("a label for each objective"))
                }
                Goal::Soft { group, constraints } => {
                    let mut lost = 0u128;
                    for (constraint, weight) in constraints {
                        lost +=
                            u128::from(if self.value(constraint)?.is_true() { 0 } else { weight });
                    }
                    let name = if group.is_empty() { "".into() } else { print::symbol(&group) };
                    format!("({name} {lost})")
                }
            });
        }
        Ok(list(items))
    }

    fn optimum(&mut self, objective: &Objective) -> Parsed<String> {
        let is_least = objective.direction == Direction::Minimize;
        Ok(match self.solver.no_optimum(objective) {
            Some(NoOptimum::Unbounded) => if is_least { "(- oo)" } else { "oo" }.into(),
            Some(NoOptimum::Approached(limit)) => {
                let limit = self.printer().value(&limit.clone().into(), Sort::Real).take();
                format!("({} {limit} epsilon)", if is_least { '+' } else { '-' })
            }
            None => match self.value(objective.term)? {
                Value::Bits(word) if objective.signed && word.sign() => {
                    format!("(- {})", -word.signed())
                }
                Value::Bits(word) => word.unsigned().to_string(),
                _ => self.eval(objective.term)?,
            },
        })
    }
}
