//! The cubes and which of them are refuted, kept in a file that survives a kill.
//!
//! ```text
//! backsolve cubes 1        the format's version
//! problem 5f0c…            a hash of the problem
//! a 3 -17 0                each cube
//! end 9be2…                a hash of the problem and the cubes
//! refuted 0 81234 77d1…    a cube's index, its microseconds, and a hash of the index and the above
//! ```
//!
//! All up to `end` appears at once; the rest is appended line by line. A last line that was cut
//! off is dropped. Any other damage is an error, since a lost cube could mean a wrong `unsat`.

use std::fs::{self, File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use backsolve_budget::Stop;

use super::Progress;
use crate::{ClauseSink, Cnf, Error, Lit, StagedFile, dimacs};

const FORMAT: &str = "backsolve cubes ";
const VERSION: &str = "1";

/// FNV-1a with 128 bits, over words: it must never change between releases.
#[derive(Clone, Copy)]
struct Fingerprint(u128);

impl Fingerprint {
    fn of(cnf: &Cnf) -> Fingerprint {
        let start = Fingerprint(0x6c62272e07bb014262b821756295c58d).with(cnf.var_count());
        start.with_lists(cnf.clauses().iter()).with_lists(cnf.xors().iter())
    }

    fn with(self, word: usize) -> Fingerprint {
        Fingerprint((self.0 ^ word as u128).wrapping_mul((1 << 88) + 0x13b))
    }

    fn with_lists<'a>(self, lists: impl ExactSizeIterator<Item = &'a [Lit]>) -> Fingerprint {
        let start = self.with(lists.len());
        lists.fold(start, |hash, lits| {
            lits.iter().fold(hash.with(lits.len()), |hash, lit| hash.with(lit.index()))
        })
    }

    fn hex(self) -> String {
        format!("{:032x}", self.0)
    }
}

/// A problem's cubes, and which of them are refuted.
pub struct Ledger {
    cubes: Vec<Vec<Lit>>,
    is_refuted: Vec<bool>,
    progress: Progress,
    /// Of the problem and the cubes.
    fingerprint: Fingerprint,
    file: Option<(File, PathBuf)>,
}

impl Ledger {
    /// Reads the checkpoint at `path`, or starts one with the cubes of `split`.
    pub fn open(
        cnf: &Cnf,
        path: Option<&Path>,
        split: impl FnOnce() -> Result<Vec<Vec<Lit>>, Stop>,
    ) -> Result<Result<Ledger, Stop>, Error> {
        let problem = Fingerprint::of(cnf);
        let Some(path) = path else { return Ok(split().map(|cubes| Ledger::new(problem, cubes))) };
        let is_unused = || fs::metadata(path).map_or(true, |metadata| metadata.len() == 0);
        if is_unused() {
            let staged = StagedFile::new(path)?;
            let ledger = match split() {
                Ok(cubes) => Ledger::new(problem, cubes),
                Err(stop) => return Ok(Err(stop)),
            };
            fs::write(staged.path(), ledger.header(problem)).map_err(Error::in_file(path))?;
            // Another run may have begun meanwhile.
            if is_unused() {
                staged.commit()?;
            }
        }
        Ledger::resume(problem, path).map(Ok)
    }

    fn new(problem: Fingerprint, cubes: Vec<Vec<Lit>>) -> Ledger {
        Ledger {
            is_refuted: vec![false; cubes.len()],
            progress: Progress { cubes: cubes.len(), ..Progress::default() },
            fingerprint: problem.with_lists(cubes.iter().map(Vec::as_slice)),
            cubes,
            file: None,
        }
    }

    fn header(&self, problem: Fingerprint) -> Vec<u8> {
        let mut text = format!("{FORMAT}{VERSION}\nproblem {}\n", problem.hex()).into_bytes();
        for cube in &self.cubes {
            text.extend(b"a ");
            dimacs::push_lits(&mut text, cube);
            text.extend(b"0\n");
        }
        text.extend(format!("end {}\n", self.fingerprint.hex()).bytes());
        text
    }

    fn resume(problem: Fingerprint, path: &Path) -> Result<Ledger, Error> {
        let fail = Error::in_file(path);
        let refuse = |problem: String| Error::Checkpoint { path: path.to_owned(), problem };
        let mut file = File::options().read(true).append(true).open(path).map_err(&fail)?;
        if !file.metadata().map_err(&fail)?.is_file() {
            return Err(refuse("is not a regular file".to_owned()));
        }
        // A file system without locks is no reason to refuse.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(refuse("is in use by another run".to_owned()));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(&fail)?;
        let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        let text = String::from_utf8_lossy(&bytes[..whole]);
        let mut ledger =
            Ledger::parse(problem, text.trim_start_matches('\u{feff}')).map_err(refuse)?;
        if whole < bytes.len() {
            file.set_len(whole as u64).map_err(&fail)?;
        }
        ledger.file = Some((file, path.to_owned()));
        Ok(ledger)
    }

    fn parse(problem: Fingerprint, text: &str) -> Result<Ledger, String> {
        let mut lines = text.lines().zip(1..).peekable();
        match lines.next().and_then(|(line, _)| line.strip_prefix(FORMAT)) {
            Some(VERSION) => {}
            Some(other) => return Err(format!("has version {other:?}, and we read {VERSION}")),
            None => return Err("is some other kind of file".to_owned()),
        }
        if lines.next().is_none_or(|(line, _)| line != format!("problem {}", problem.hex())) {
            return Err("belongs to a different problem".to_owned());
        }
        let damaged = |number: usize| format!("is damaged at line {number}");
        let mut cubes = Vec::new();
        while let Some((line, number)) = lines.next_if(|(line, _)| line.starts_with("a ")) {
            let words = line.split_whitespace().skip(1).take_while(|&word| word != "0");
            let cube = words.map(|word| Lit::from_dimacs(word.parse().ok()?));
            cubes.push(cube.collect::<Option<_>>().ok_or_else(|| damaged(number))?);
        }
        let mut ledger = Ledger::new(problem, cubes);
        if lines.next().is_none_or(|(line, _)| line != format!("end {}", ledger.fingerprint.hex()))
        {
            return Err("has a damaged list of cubes".to_owned());
        }
        for (line, number) in lines {
            let (index, time) = ledger.parse_record(line).ok_or_else(|| damaged(number))?;
            ledger.count(index, time);
        }
        Ok(ledger)
    }

    fn parse_record(&self, line: &str) -> Option<(usize, Duration)> {
        let ["refuted", index, micros, hash] = line.split(' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let index = index.parse().ok().filter(|&index| index < self.cubes.len())?;
        let time = Duration::from_micros(micros.parse().ok()?);
        (hash == self.fingerprint.with(index).hex()).then_some((index, time))
    }

    /// How far the work has come.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// The cubes among the first `count` that are still to do, with their indices.
    pub fn unrefuted(&self, count: usize) -> Vec<(usize, Vec<Lit>)> {
        let first = self.cubes.iter().cloned().enumerate().take(count);
        first.filter(|&(index, _)| !self.is_refuted[index]).collect()
    }

    /// Notes that a cube was refuted in this time.
    pub fn record(&mut self, index: usize, time: Duration) -> Result<(), Error> {
        self.count(index, time);
        let Some((file, path)) = &mut self.file else { return Ok(()) };
        let hash = self.fingerprint.with(index).hex();
        let line = format!("refuted {index} {} {hash}\n", time.as_micros());
        file.write_all(line.as_bytes()).map_err(Error::in_file(path))
    }

    fn count(&mut self, index: usize, time: Duration) {
        if !std::mem::replace(&mut self.is_refuted[index], true) {
            self.progress.refuted += 1;
            self.progress.spent = self.progress.spent.saturating_add(time);
        }
    }
}
