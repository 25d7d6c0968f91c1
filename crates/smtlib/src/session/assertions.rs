//! The commands that change the problem, and what later replies must remember of them.

use std::io::Write;

use backsolve_engine::{Direction, Objective};
use backsolve_term::{Op, Sort, Term};

use super::options::ScriptOptions;
use super::{COMMAND, Channel, Session, list};
use crate::error::{At, Fault, Parsed};
use crate::print;
use crate::read::{Command, Token, Written, one_line};

/// A term with the text by which replies refer to it.
#[derive(Clone)]
pub(super) struct Labelled {
    pub term: Term,
    pub label: String,
}

impl From<&Written<'_>> for Labelled {
    fn from(written: &Written) -> Self {
        Labelled { term: written.term, label: one_line(written.text) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// An assertion, kept for `get-assertions`.
    Listed,
    /// The variable that switches a named assertion on. Every check assumes it.
    Guard,
    /// A named assertion that no core can name, since cores were off when it was made.
    Unguarded,
    Soft,
    Objective,
}

#[derive(Default)]
pub(super) struct Assertions {
    /// Each with the depth of its scope.
    records: Vec<(usize, Role, Labelled)>,
    /// The depth of the outermost scope that lacks a rejected assertion.
    missing_from: Option<usize>,
}

impl Assertions {
    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Labelled> {
        self.records.iter().filter(move |record| record.1 == role).map(|record| &record.2)
    }

    pub fn note_missing(&mut self, depth: usize) {
        self.missing_from.get_or_insert(depth);
    }

    pub fn is_incomplete(&self) -> bool {
        self.missing_from.is_some()
    }

    fn return_to(&mut self, depth: usize) {
        self.records.truncate(self.records.partition_point(|record| record.0 <= depth));
        self.missing_from.take_if(|missing| *missing > depth);
    }
}

impl<W: Write> Session<W> {
    /// Carries out a command whose only reply is `success`.
    pub(super) fn change(&mut self, command: Command) -> Parsed<()> {
        match command {
            Command::Assert { formula, name } => self.assert(formula, name)?,
            Command::AssertSoft { formula, name, weight, group } => {
                self.solver.assert_soft(formula.term, weight, &group).at(formula.offset)?;
                let label = name.map_or_else(|| one_line(formula.text), symbol);
                self.record(Role::Soft, Labelled { term: formula.term, label });
            }
            Command::Optimize { objective, maximize, signed } => {
                let direction = if maximize { Direction::Maximize } else { Direction::Minimize };
                let goal = Objective { term: objective.term, direction, signed };
                self.solver.add_objective(goal).at(objective.offset)?;
                self.record(Role::Objective, (&objective).into());
            }
            Command::Push(count) => (0..count).for_each(|_| {
                self.environment.push();
                self.solver.push();
            }),
            Command::Pop(count) => {
                for _ in 0..count {
                    self.environment.pop();
                    self.solver.pop();
                }
                self.assertions.return_to(self.solver.depth());
                self.collect_garbage();
            }
            Command::ResetAssertions => {
                self.environment.reset_assertions();
                self.solver.reset_assertions();
                self.assertions = Assertions::default();
                self.collect_garbage();
            }
            Command::Reset => {
                self.solver = self.settings.solver();
                (self.environment, self.assertions) = Default::default();
                self.channel = Channel::Output;
                // As in Z3: a client that waits for `success` would otherwise hang.
                let print_success = self.options.print_success;
                self.options = ScriptOptions::new(&self.settings);
                self.options.print_success = print_success;
            }
            _ => return Ok(()),
        }
        self.last_check = None;
        Ok(())
    }

    fn assert(&mut self, formula: Written, name: Option<Token>) -> Parsed<()> {
        match name {
            Some(name) if self.options.produce_unsat_cores => {
                let terms = self.solver.terms_mut();
                let guard = terms.variable(&name.content(), Sort::Bool);
                let guarded = terms.make(Op::Implies, &[guard, formula.term]);
                self.solver.assert(guarded).at(formula.offset)?;
                self.record(Role::Guard, Labelled { term: guard, label: symbol(name) });
            }
            _ => {
                self.solver.assert(formula.term).at(formula.offset)?;
                if let Some(name) = name {
                    self.record(
                        Role::Unguarded,
                        Labelled { term: Term::TRUE, label: symbol(name) },
                    );
                }
            }
        }
        if self.options.produce_assertions {
            self.record(Role::Listed, (&formula).into());
        }
        Ok(())
    }

    fn record(&mut self, role: Role, labelled: Labelled) {
        self.assertions.records.push((self.solver.depth(), role, labelled));
    }

    pub(super) fn get_assertions(&self) -> Parsed<String> {
        if !self.options.produce_assertions {
            return Err(Fault::new(COMMAND, "set :produce-assertions to true before asserting"));
        }
        Ok(list(self.assertions.with_role(Role::Listed).map(|assertion| &assertion.label)))
    }

    fn collect_garbage(&mut self) {
        if !self.solver.wants_collection() {
            return;
        }
        let mut roots = Vec::new();
        self.for_each_root(|term| roots.push(*term));
        let moved = self.solver.collect_garbage(&roots);
        self.for_each_root(|term| *term = moved[*term]);
    }

    fn for_each_root(&mut self, mut visit: impl FnMut(&mut Term)) {
        self.environment.for_each_root(&mut visit);
        self.assertions.records.iter_mut().for_each(|record| visit(&mut record.2.term));
    }
}

fn symbol(name: Token) -> String {
    print::symbol(&name.content()).into()
}
