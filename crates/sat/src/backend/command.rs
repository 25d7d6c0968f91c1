//! Any program that solves a DIMACS file.
//!
//! Most print their answer as the SAT competition asks. MiniSat and its heirs write the model to a
//! file named by a second argument. A model is checked before it is believed.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;
use std::{env, io, thread};

use backsolve_budget::{Budget, Stop};

use super::one_shot::{OneShot, Run};
use crate::dimacs::{self, Answer};
use crate::{ClauseSink, Cnf, Config, Error, Lit, Outcome};

pub struct External {
    command: String,
    /// The program, then its arguments.
    words: Vec<String>,
    writes_result_file: bool,
}

impl External {
    pub fn new(command: &str, config: &Config) -> Result<Self, Error> {
        let fail = |problem: &str| blame(command, problem.to_owned());
        let words = if Path::new(command).is_file() {
            vec![command.to_owned()]
        } else {
            shlex::split(command).ok_or_else(|| fail("has a quote that is not closed"))?
        };
        let program = Path::new(words.first().ok_or_else(|| fail("names no program"))?);
        if !exists(program) {
            return Err(fail(
                "was not found (the built-in ones are auto, native, cadical, kissat)",
            ));
        }
        if config.proof.is_some() {
            return Err(fail("cannot be asked for a proof: use native, cadical or kissat"));
        }
        let name = program.file_name().unwrap_or_default().to_string_lossy();
        let writes_result_file = name.starts_with("minisat") || name.starts_with("glucose");
        Ok(External { command: command.to_owned(), words, writes_result_file })
    }

    /// Runs the program on `problem.cnf` in `directory`.
    fn ask(&self, directory: &Path, budget: &Budget) -> Result<Result<Answer, Stop>, Error> {
        let [output, errors, result] = ["out", "errors", "result"].map(|name| directory.join(name));
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).arg(directory.join("problem.cnf"));
        command.args(self.writes_result_file.then_some(&result));
        command.stdin(Stdio::null()).stdout(File::create(&output)?).stderr(File::create(&errors)?);
        let mut process = Supervised::spawn(&mut command)
            .map_err(|error| blame(&self.command, format!("could not be started: {error}")))?;
        let status = match process.wait(budget)? {
            Ok(status) => status,
            Err(stop) => return Ok(Err(stop)),
        };

        let text = fs::read(if result.exists() { &result } else { &output })?;
        match (dimacs::read_answer(&text), status.code()) {
            (Ok(Answer::Unsat), Some(0 | 20)) => Ok(Ok(Answer::Unsat)),
            (Ok(Answer::Unsat), _) => {
                Err(blame(&self.command, format!("said unsatisfiable, but ended with {status}")))
            }
            (Ok(answer), _) => Ok(Ok(answer)),
            (Err(error), _) => {
                let errors = fs::read(&errors)?;
                let errors = String::from_utf8_lossy(&errors);
                let last = errors.lines().rfind(|line| !line.trim().is_empty());
                let remark = last.map(|line| format!("; it said {line:?}")).unwrap_or_default();
                Err(blame(
                    &self.command,
                    format!("gave no usable answer ({status}): {error}{remark}"),
                ))
            }
        }
    }
}

impl OneShot for External {
    fn run(
        &mut self,
        cnf: &Cnf,
        units: &[Lit],
        _conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Run, Error> {
        let mut cnf = cnf.clone();
        units.iter().for_each(|&unit| cnf.add_clause(&[unit]));
        let directory = tempfile::Builder::new().prefix("backsolve").tempdir();
        let directory = directory.map_err(Error::in_file(&env::temp_dir()))?;
        let problem = directory.path().join("problem.cnf");
        let written = File::create(&problem).and_then(|file| dimacs::write(&cnf, file));
        written.map_err(Error::in_file(&problem))?;

        loop {
            let (outcome, model) = match self.ask(directory.path(), budget)? {
                Err(stop) => return Ok(Run::stopped(stop)),
                Ok(Answer::Unknown) => return Ok(Run::stopped(Stop::Incomplete)),
                Ok(Answer::Unsat) => (Outcome::Unsat, Vec::new()),
                Ok(Answer::Sat(model)) if cnf.is_satisfied_by(&model) => (Outcome::Sat, model),
                Ok(Answer::Sat(model)) if model.is_empty() && !self.writes_result_file => {
                    self.writes_result_file = true;
                    continue;
                }
                Ok(Answer::Sat(model)) => {
                    let fault = if model.is_empty() { "no model" } else { "a wrong model" };
                    return Err(blame(
                        &self.command,
                        format!("said satisfiable, but gave {fault}"),
                    ));
                }
            };
            let conflicts = reported_conflicts(&fs::read(directory.path().join("out"))?);
            return Ok(Run { outcome, model, conflicts: conflicts.unwrap_or(0) });
        }
    }
}

/// Most solvers end with statistics, among them a line such as `c conflicts : 731`.
fn reported_conflicts(output: &[u8]) -> Option<u64> {
    String::from_utf8_lossy(output).lines().rev().find_map(|line| {
        let (name, figures) = line.strip_prefix("c ").unwrap_or(line).split_once(':')?;
        figures.split_whitespace().next().filter(|_| name.trim() == "conflicts")?.parse().ok()
    })
}

fn blame(command: &str, problem: String) -> Error {
    Error::Command { command: command.to_owned(), problem }
}

fn exists(program: &Path) -> bool {
    let is_program =
        |path: &Path| path.is_file() || path.with_extension(env::consts::EXE_EXTENSION).is_file();
    if program.components().count() > 1 {
        return is_program(program);
    }
    let search_path = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&search_path).any(|directory| is_program(&directory.join(program)))
}

/// A child process that ends, with all that it started, when this is dropped or we are killed.
struct Supervised {
    child: Child,
    /// Leads the child's process group, and kills the group when our end of its input closes.
    guard: Option<Child>,
}

impl Supervised {
    #[cfg(unix)]
    fn spawn(command: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        let mut guard = Command::new("/bin/sh")
            .args(["-c", "read line; kill -s KILL 0"])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        match command.process_group(guard.id() as i32).spawn() {
            Ok(child) => Ok(Supervised { child, guard: Some(guard) }),
            Err(error) => guard.wait().and(Err(error)),
        }
    }

    #[cfg(not(unix))]
    fn spawn(command: &mut Command) -> io::Result<Self> {
        Ok(Supervised { child: command.spawn()?, guard: None })
    }

    fn wait(&mut self, budget: &Budget) -> io::Result<Result<ExitStatus, Stop>> {
        let mut pause = Duration::from_micros(200);
        loop {
            if let Some(status) = self.child.try_wait()? {
                return Ok(Ok(status));
            }
            if let Err(stop) = budget.check() {
                return Ok(Err(stop));
            }
            thread::sleep(pause);
            pause = (pause + pause / 4).min(Duration::from_millis(10));
        }
    }
}

impl Drop for Supervised {
    fn drop(&mut self) {
        // These fail only for a process that has already ended. `wait` closes the guard's input.
        let _ = self.child.kill();
        let _ = self.child.wait();
        let _ = self.guard.as_mut().map(Child::wait);
    }
}
