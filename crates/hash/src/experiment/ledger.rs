//! `runs.csv`: one line for each run, on disk before the next one starts.
//!
//! A line counts once its newline is written, so a kill loses at most the run under way.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use super::Sample;
use super::plan::{Plan, Setting, text_of};
use crate::error::invalid;
use crate::{Error, Report};

const VERSION: &str = "1";
/// The columns after those that say which run it is. None of them can hold a comma.
const MEASURED: [&str; 8] =
    ["settings", "seed", "status", "seconds", "cpu_seconds", "conflicts", "variables", "clauses"];

#[derive(Clone, Debug)]
pub(super) struct Run {
    pub status: String,
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub conflicts: u64,
    pub variables: u64,
    pub clauses: u64,
}

impl Run {
    pub fn new(report: &Report, cpu_seconds: Option<f64>) -> Run {
        let Report { status, seconds, conflicts, variables, clauses, .. } = *report;
        let [seconds, cpu_seconds] =
            [seconds, cpu_seconds.unwrap_or(seconds)].map(|time| (time * 1e6).round() / 1e6);
        Run { status: status.to_string(), seconds, cpu_seconds, conflicts, variables, clauses }
    }
}

pub(super) struct Ledger {
    path: PathBuf,
    file: File,
    /// By the text of its first columns, each run with the fingerprint of its setting.
    earlier: HashMap<String, (u64, Run)>,
}

impl Ledger {
    pub fn open(path: &Path, plan: &Plan) -> Result<Ledger, Error> {
        let (in_file, name) = (Error::in_file(path), path.display());
        let mut file =
            File::options().read(true).append(true).create(true).open(path).map_err(&in_file)?;
        // Where the file system has no locks, the work can still be done.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(invalid!("another experiment is writing to {name}"));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(&in_file)?;

        let header = format!("{},instance,repeat,{}\n", cell_columns(plan), MEASURED.join(","));
        if !bytes.starts_with(header.as_bytes()) && !header.as_bytes().starts_with(&bytes) {
            return Err(invalid!("{name} has the columns of another plan; use another directory"));
        }
        bytes.truncate(bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1));
        let mut earlier = HashMap::new();
        for (number, line) in (1..).zip(String::from_utf8_lossy(&bytes).lines()).skip(1) {
            let damaged = || invalid!("line {number} of {name} is not a run of version {VERSION}");
            let (key, fingerprint, run) = read_line(line).ok_or_else(damaged)?;
            earlier.insert(key.to_owned(), (fingerprint, run));
        }
        file.set_len(bytes.len() as u64).map_err(&in_file)?;
        if bytes.is_empty() {
            file.write_all(header.as_bytes()).map_err(&in_file)?;
        }
        Ok(Ledger { path: path.to_owned(), file, earlier })
    }

    /// A run that was recorded before the ledger was opened.
    pub fn find(&self, setting: &Setting, sample: Sample) -> Result<Option<Run>, Error> {
        match self.earlier.get(&key(setting, sample)) {
            Some((fingerprint, _)) if *fingerprint != setting.fingerprint => Err(invalid!(
                "{} has runs of {:?} with other settings, seed or timeout; use another directory",
                self.path.display(),
                setting.variant
            )),
            found => Ok(found.map(|(_, run)| run.clone())),
        }
    }

    pub fn record(&mut self, setting: &Setting, sample: Sample, run: &Run) -> Result<(), Error> {
        let Run { status, seconds, cpu_seconds, conflicts, variables, clauses } = run;
        let (key, fingerprint, seed) =
            (key(setting, sample), setting.fingerprint, setting.seed(sample.0));
        let line = format!(
            "{key},x{fingerprint:016x},{seed},{status},{seconds},{cpu_seconds},{conflicts},{variables},{clauses}\n"
        );
        let written = self.file.write_all(line.as_bytes()).and_then(|()| self.file.sync_data());
        written.map_err(Error::in_file(&self.path))
    }
}

fn read_line(line: &str) -> Option<(&str, u64, Run)> {
    let mut fields = line.rsplitn(MEASURED.len() + 1, ',');
    let mut count = || fields.next()?.parse::<u64>().ok();
    let (clauses, variables, conflicts) = (count()?, count()?, count()?);
    let mut time = || fields.next()?.parse().ok().filter(|time| (0.0..f64::MAX).contains(time));
    let (cpu_seconds, seconds) = (time()?, time()?);
    let status =
        fields.next().filter(|word| ["sat", "unsat", "unknown"].contains(word))?.to_owned();
    let fingerprint = u64::from_str_radix(fields.nth(1)?.strip_prefix('x')?, 16).ok()?;
    let key = fields.next().filter(|key| key.split(',').next() == Some(VERSION))?;
    Some((key, fingerprint, Run { status, seconds, cpu_seconds, conflicts, variables, clauses }))
}

fn key(setting: &Setting, (instance, repeat): Sample) -> String {
    format!("{},{instance},{repeat}", cell_fields(setting))
}

/// The names of the columns that say which cell a line is about.
pub(super) fn cell_columns(plan: &Plan) -> String {
    let names = plan.parameters.iter().map(|(name, _)| format!("{name},"));
    format!("version,{}variant", String::from_iter(names))
}

pub(super) fn cell_fields(setting: &Setting) -> String {
    let values = setting.point.iter().map(|value| field(&text_of(value)) + ",");
    format!("{VERSION},{}{}", String::from_iter(values), field(&setting.variant))
}

/// Text as a field that a spreadsheet does not take for a formula.
pub(super) fn field(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\'']) { "'" } else { "" };
    match text.contains([',', '"', ';']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}
