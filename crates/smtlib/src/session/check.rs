//! `check-sat`, and the listing of all models that may follow it.

use std::io::Write;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Instant;

use backsolve_budget::Stop;
use backsolve_engine::{Answer, Error, Solver};
use backsolve_term::Term;

use super::assertions::{Labelled, Role};
use super::{AllModels, COMMAND, Failure, Session};
use crate::error::{At, Fault, Parsed};
use crate::print;
use crate::read::{Command, Written};

/// What a check was asked, and what came of it.
pub(super) struct Check {
    pub assumptions: Vec<Labelled>,
    pub answer: Answer,
    /// The solver has since worked on something else, and its model is no longer this check's.
    pub is_stale: bool,
    pub core_is_minimal: bool,
}

impl<W: Write> Session<W> {
    pub(super) fn check_sat(&mut self, assumptions: &[Written]) -> Result<(), Failure> {
        self.has_checked = true;
        self.last_check = None;
        let assumptions: Vec<Labelled> = assumptions.iter().map(Labelled::from).collect();
        let assumed = self.assumed(&assumptions);
        let answer = if self.assertions.is_incomplete() {
            Answer::Unknown(Stop::Incomplete)
        } else {
            self.solve(|solver| solver.check(&assumed))?
        };
        self.last_check =
            Some(Check { assumptions, answer, is_stale: false, core_is_minimal: false });
        match answer {
            Answer::Sat => self.reply("sat")?,
            Answer::Unsat => return Ok(self.reply("unsat")?),
            Answer::Unknown(_) => return Ok(self.reply("unknown")?),
        }
        if self.options.print_model {
            let model = self.get_model()?;
            self.reply(&model)?;
        }
        match self.settings.all_models.clone() {
            Some(request) => self.listening(|session| session.list_models(&request, &assumed)),
            None => Ok(()),
        }
    }

    /// The guards come first, since they change least from one check to the next.
    pub(super) fn assumed(&self, assumptions: &[Labelled]) -> Vec<Term> {
        self.assertions.with_role(Role::Guard).chain(assumptions).map(|it| it.term).collect()
    }

    /// Does work that may take long, within the limits and open to interruption.
    pub(super) fn solve<T>(
        &mut self,
        work: impl FnOnce(&mut Solver) -> Result<T, Error>,
    ) -> Parsed<T> {
        let left = self.settings.deadline.map(|end| end.saturating_duration_since(Instant::now()));
        self.solver.options_mut().timeout = self.options.timeout.into_iter().chain(left).min();
        self.listening(|session| work(&mut session.solver)).at(COMMAND)
    }

    /// An interrupt stands until the outermost piece of work ends, so a series of steps loses none.
    fn listening<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_listening = self.settings.checking.swap(true, SeqCst);
        let result = work(self);
        if !was_listening {
            self.settings.checking.store(false, SeqCst);
            self.settings.interrupt.clear();
        }
        result
    }

    fn list_models(&mut self, request: &AllModels, assumed: &[Term]) -> Result<(), Failure> {
        let shown = self.terms_to_list(&request.over)?;
        let over: Vec<Term> = shown.iter().map(|labelled| labelled.term).collect();
        self.last_check.iter_mut().for_each(|check| check.is_stale = true);
        let mut enumeration = self.solve(|solver| solver.enumerate(&over, assumed))?;
        let mut count = 0;
        let is_complete = loop {
            let is_late = self.settings.deadline.is_some_and(|end| Instant::now() >= end);
            if request.limit == Some(count) || is_late || self.settings.interrupt.is_raised() {
                break false;
            }
            match self.solve(|solver| solver.next_model(&mut enumeration))? {
                Answer::Sat => count += 1,
                last => break matches!(last, Answer::Unsat),
            }
            let line = self.values(&shown)?;
            self.reply(&line)?;
        };
        let caveat = if is_complete { "" } else { " (limit reached)" };
        Ok(self.reply(&format!("; {count} models{caveat}"))?)
    }

    fn terms_to_list(&mut self, over: &[String]) -> Parsed<Vec<Labelled>> {
        if over.is_empty() {
            let terms = self.solver.terms();
            let labelled = |term| Labelled { term, label: print::term(terms, term) };
            return Ok(self.environment.constants().map(labelled).collect());
        }
        let mut read = |item: &String| {
            let is_name = !item.starts_with(['(', '|']);
            let item = if is_name { print::symbol(item) } else { item.into() };
            let text = format!("(get-value ({item}))");
            match self.environment.read(self.solver.terms_mut(), text.as_bytes()) {
                Ok(Command::GetValue(terms)) => Ok(terms.iter().map(Labelled::from).collect()),
                Ok(_) => unreachable!("the command is `get-value`"),
                Err(fault) => Err(Fault::new(COMMAND, format_args!("--over: {}", fault.message))),
            }
        };
        Ok(over.iter().map(&mut read).collect::<Parsed<Vec<Vec<_>>>>()?.concat())
    }
}
