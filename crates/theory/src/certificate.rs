//! Lemmas with their witnesses, in the format that `backsolve check` reads (docs/theories.md).

use std::fmt::{self, Write};

use backsolve_sat::{ClauseList, Lit};

/// All lemmas that the theories gave to the search.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    definitions: String,
    lemmas: ClauseList,
    /// One line for each lemma.
    witnesses: String,
}

impl Certificate {
    /// The lemmas, as clauses. They belong at the end of the CNF, in this order.
    pub fn lemmas(&self) -> &ClauseList {
        &self.lemmas
    }

    /// Writes the witnesses for a CNF in which `encoding_clauses` clauses precede the lemmas.
    pub fn write(
        &self,
        encoding_clauses: usize,
        out: &mut dyn std::io::Write,
    ) -> std::io::Result<()> {
        let Certificate { definitions, witnesses, .. } = self;
        write!(out, "backsolve-lemmas 1\nencoding {encoding_clauses}\n{definitions}{witnesses}")
    }

    /// Adds a line that says what an atom or a node stands for.
    pub(crate) fn define(&mut self, line: fmt::Arguments<'_>) {
        _ = writeln!(self.definitions, "{line}");
    }

    /// Adds the lemma that `contradictory` literals do not all hold.
    pub(crate) fn add(&mut self, contradictory: &[Lit], witness: fmt::Arguments<'_>) {
        self.lemmas.push(&Vec::from_iter(contradictory.iter().map(|&lit| !lit)));
        _ = writeln!(self.witnesses, "{witness}");
    }

    pub(crate) fn append(&mut self, other: &Certificate) {
        other.lemmas.iter().for_each(|lemma| self.lemmas.push(lemma));
        self.witnesses.push_str(&other.witnesses);
    }
}

/// The items, each after `prefix`.
pub(crate) fn words<T: fmt::Display>(prefix: &str, items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| format!("{prefix}{item}")).collect()
}
