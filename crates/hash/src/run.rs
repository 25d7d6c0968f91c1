//! Running an attack, or writing it out for another solver.

use std::fmt;
use std::io;
use std::time::Instant;

use backsolve::{Cnf, Context, Encoding, Outcome, Progress, Reason};

use crate::method::{Method, Route};
use crate::model::Model;
use crate::question::Question;
use crate::{Attack, Error};

/// How an attack ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It succeeded.
    Sat,
    /// It cannot succeed.
    Unsat,
    /// It ended early.
    Unknown(Reason),
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Status::Sat => "sat",
            Status::Unsat => "unsat",
            Status::Unknown(_) => "unknown",
        })
    }
}

/// What an attack found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// How it ended.
    pub status: Status,
    /// The message that was found.
    pub message: Option<Vec<u8>>,
    /// Its digest, computed afresh and checked against the question.
    pub digest: Option<Vec<u8>>,
    /// The reference message; in a collision, the other message that was found.
    pub reference_message: Option<Vec<u8>>,
    /// Its digest, or the digest that was given.
    pub reference_digest: Option<Vec<u8>>,
    /// The variables that SAT solvers were given.
    pub variables: u64,
    /// The clauses that they were given.
    pub clauses: u64,
    /// The conflicts that they met, where they tell.
    pub conflicts: u64,
    /// The time on the wall clock, modelling included.
    pub seconds: f64,
    /// How far cube and conquer came.
    pub cubes: Option<Progress>,
}

impl Report {
    /// No message enters a report unless it has been hashed again and answers the question.
    fn new<'cx>(
        question: &Question,
        model: &Model<'cx>,
        outcome: Outcome<'cx>,
    ) -> Result<Report, Error> {
        let statistics = model.solver.statistics();
        let mut report = Report {
            status: Status::Sat,
            message: None,
            digest: None,
            reference_message: question.reference_message.clone(),
            reference_digest: question.reference_digest.clone(),
            variables: statistics.variables(),
            clauses: statistics.clauses(),
            conflicts: statistics.conflicts(),
            seconds: 0.0,
            cubes: None,
        };
        let values = match outcome {
            Outcome::Sat(values) => values,
            Outcome::Unsat => return Ok(Report { status: Status::Unsat, ..report }),
            Outcome::Unknown(reason) => {
                return Ok(Report { status: Status::Unknown(reason), ..report });
            }
        };
        let mut messages = Vec::from_iter(model.messages.iter().map(|bytes| values.values(bytes)));
        let fault = "internal error: the message that was found does not hash as required";
        let mut digests =
            question.verify(&messages).ok_or_else(|| backsolve::Error::Internal(fault.into()))?;
        if messages.len() > 1 {
            (report.reference_message, report.reference_digest) = (messages.pop(), digests.pop());
        }
        Ok(Report { message: messages.pop(), digest: digests.pop(), ..report })
    }
}

impl Attack {
    /// Runs the attack. `progress` hears how cube and conquer is doing.
    pub fn run(&self, mut progress: impl FnMut(Progress)) -> Result<Report, Error> {
        let (started, cx) = (Instant::now(), Context::new());
        let question = Question::new(self)?;
        let method = Method::new(self, &question)?;
        try_solver(&method)?;
        let mut model = Model::new(&cx, &question, &method)?;
        let (Model { solver, encoding, .. }, mut cubes) = (&mut model, None);
        let outcome = match &method.route {
            Route::Words => solver.check()?,
            Route::Clauses => solver.check_encoded(encoding)?,
            Route::Cubes(split) => {
                solver.conquer(encoding, split, |now| progress(*cubes.insert(now)))?
            }
        };
        let seconds = started.elapsed().as_secs_f64();
        Ok(Report { seconds, cubes, ..Report::new(&question, &model, outcome)? })
    }

    /// Reads what a SAT solver printed for [`to_dimacs`](Attack::to_dimacs).
    pub fn read_answer(&self, output: &[u8]) -> Result<Report, Error> {
        let (question, cx) = (Question::new(self)?, Context::new());
        let mut model = Model::new(&cx, &question, &Method::for_export(self, &question)?)?;
        let cnf = model.solver.encode(&model.encoding)?;
        let (variables, clauses) = (cnf.variables() as u64, cnf.clauses() as u64);
        Ok(Report {
            variables,
            clauses,
            ..Report::new(&question, &model, cnf.read_answer(output)?)?
        })
    }

    /// Finds what is wrong with the settings or the solver, with no long work.
    pub(crate) fn check(&self) -> Result<(), Error> {
        try_solver(&Method::new(self, &Question::new(self)?)?)
    }

    /// The instance in DIMACS. Comments at its head give the literals of the message's bytes.
    pub fn to_dimacs(&self) -> Result<String, Error> {
        let (question, cx) = (Question::new(self)?, Context::new());
        let mut model = Model::new(&cx, &question, &Method::for_export(self, &question)?)?;
        let cnf = model.solver.encode(&model.encoding)?;
        let mut text = comments(&question, "c").into_bytes();
        write_dimacs(&cnf, &model, &mut text).expect("memory takes any text");
        Ok(String::from_utf8(text).expect("DIMACS is ASCII"))
    }

    /// The instance in SMT-LIB, over the bytes `message_0`, `message_1` and so on.
    pub fn to_smtlib(&self) -> Result<String, Error> {
        let (question, cx) = (Question::new(self)?, Context::new());
        let model = Model::new(&cx, &question, &Method::for_export(self, &question)?)?;
        Ok(comments(&question, ";") + &model.solver.to_smtlib())
    }
}

/// A command that is missing or prints nonsense should be known before any long work.
fn try_solver(method: &Method) -> Result<(), Error> {
    let Some(command) = &method.command else { return Ok(()) };
    let cx = Context::new();
    let mut solver = cx.solver_with(method.options.clone());
    solver.assert(cx.var::<bool>("a") ^ cx.var::<bool>("b"));
    if solver.check_encoded(&Encoding::new())?.is_unsat() {
        let fault = format!("the SAT solver `{command}` finds no model where there plainly is one");
        return Err(backsolve::Error::SatSolver(fault).into());
    }
    Ok(())
}

fn comments(question: &Question, marker: &str) -> String {
    let mut text = format!("{marker} {}, {} message bits\n", question.hash, question.length);
    for (what, bytes) in
        [("message", &question.reference_message), ("digest", &question.reference_digest)]
    {
        if let Some(bytes) = bytes {
            text += &format!("{marker} reference {what} {}\n", hex::encode(bytes));
        }
    }
    text
}

/// With the map that `backsolve model` reads.
fn write_dimacs<'cx>(
    cnf: &Cnf<'cx>,
    model: &Model<'cx>,
    out: &mut impl io::Write,
) -> io::Result<()> {
    writeln!(out, "c backsolve map 1")?;
    for &variable in &model.variables {
        if let Some(literals) = cnf.literals(variable) {
            let literals = String::from_iter(literals.iter().map(|literal| format!("{literal} ")));
            writeln!(out, "c map word {literals}: {variable}")?;
        }
    }
    cnf.write(out)
}
