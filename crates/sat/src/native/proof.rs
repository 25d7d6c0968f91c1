//! A DRAT proof: each derived clause, and each deletion, as a line of text.
//!
//! Every clause that we derive follows by unit propagation. What a theory contributes is not
//! written, so checking a proof modulo a theory takes its lemmas as further input.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::trail::Trail;
use crate::dimacs::push_lits;
use crate::{Error, Lit};

pub struct Proof {
    file: File,
    path: PathBuf,
    text: Vec<u8>,
    /// After a failed write the proof has a hole, and nothing more is written.
    failure: Option<io::Error>,
    logged_units: usize,
}

impl Proof {
    pub fn create(path: &Path) -> Result<Proof, Error> {
        let file = File::create(path).map_err(Error::in_file(path))?;
        Ok(Proof { file, path: path.to_owned(), text: Vec::new(), failure: None, logged_units: 0 })
    }

    pub fn add(&mut self, clause: &[Lit]) {
        push_lits(&mut self.text, clause);
        self.text.extend(b"0\n");
        if self.text.len() >= 1 << 16 {
            self.write_out();
        }
    }

    /// First states what holds at level 0, which may have depended on this clause.
    pub fn delete(&mut self, clause: &[Lit], trail: &Trail) {
        for &unit in &trail.lits[self.logged_units..trail.len_at(0)] {
            self.add(&[unit]);
        }
        self.logged_units = trail.len_at(0);
        self.text.extend(b"d ");
        self.add(clause);
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.write_out();
        let copy = |error: &io::Error| io::Error::new(error.kind(), error.to_string());
        self.failure.as_ref().map(copy).map(Error::in_file(&self.path)).map_or(Ok(()), Err)
    }

    fn write_out(&mut self) {
        if self.failure.is_none() {
            self.failure = self.file.write_all(&self.text).err();
        }
        self.text.clear();
    }
}
