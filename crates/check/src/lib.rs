//! Checks the theory lemmas of a proof against their witnesses. It shares no code with the solver,
//! and searches for nothing: each witness names every step.
//!
//! Internal to Backsolve: this crate's interface may change in any release.
//!
//! ```
//! // Clause 3 says that x <= 0 implies x <= 1.
//! let cnf = "p cnf 2 3\n1 0\n-2 0\n-1 2 0\n";
//! let lemmas = "backsolve-lemmas 1\nencoding 2\nbound 1 <= 0 1 x\nbound 2 <= 1 1 x\nfarkas 1 1\n";
//! assert_eq!(backsolve_check::check(cnf, lemmas)?.lemmas, 1);
//! assert!(backsolve_check::check(cnf, &lemmas.replace("<= 1", "<= -1")).is_err());
//! # Ok::<(), backsolve_check::Rejection>(())
//! ```

mod chain;
mod farkas;

use std::fmt;

/// What an accepted CNF consists of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Summary {
    /// Leading clauses that encode the problem, and are taken on trust.
    pub encoding_clauses: usize,
    /// The other clauses, each of which holds in its theory.
    pub lemmas: usize,
}

/// Why a proof was not accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection(String);

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Rejection {}

/// Checks that each clause of `cnf` past its encoding has a valid witness in `lemmas`.
pub fn check(cnf: &str, lemmas: &str) -> Result<Summary, Rejection> {
    let clauses = read_clauses(cnf).map_err(Rejection)?;
    let mut lines = lemmas.lines().map(|line| Vec::from_iter(line.split_whitespace()));
    let encoding_clauses = match (lines.next().as_deref(), lines.next().as_deref()) {
        (Some(["backsolve-lemmas", "1"]), Some(["encoding", count])) => count.parse().ok(),
        _ => None,
    };
    let Some(encoding_clauses) = encoding_clauses.filter(|&count| count <= clauses.len()) else {
        return Err(Rejection(
            "the lemmas must start with `backsolve-lemmas 1` and `encoding N`, \
             where the CNF has at least N clauses"
                .into(),
        ));
    };

    let (mut graph, mut bounds) = (chain::Graph::default(), farkas::Bounds::default());
    let mut unchecked = clauses[encoding_clauses..].iter();
    for (number, words) in (3..).zip(lines) {
        // A clause holds if the negations of its literals contradict each other.
        let mut negated_lemma = || match unchecked.next() {
            Some(clause) => Ok(Vec::from_iter(clause.iter().map(|literal| -literal))),
            None => Err("the CNF has no clause left for this witness".to_owned()),
        };
        let verdict = match &words[..] {
            [] => Ok(()),
            ["node", name, shape @ ..] => graph.define_node(name, shape),
            ["atom", variable, node] => {
                literal(variable).and_then(|it| graph.define_atom(it, node))
            }
            ["bound", name, bound @ ..] => literal(name).and_then(|it| bounds.define(it, bound)),
            ["chain", steps @ ..] => negated_lemma().and_then(|all| graph.refute(&all, steps)),
            ["farkas", weights @ ..] => {
                negated_lemma().and_then(|all| bounds.refute(&all, weights))
            }
            _ => Err("expected `node`, `atom`, `bound`, `chain` or `farkas`".into()),
        };
        verdict.map_err(|cause| Rejection(format!("line {number} of the lemmas: {cause}")))?;
    }
    match unchecked.len() {
        0 => Ok(Summary { encoding_clauses, lemmas: clauses.len() - encoding_clauses }),
        left => Err(Rejection(format!("clause {} has no witness", clauses.len() - left + 1))),
    }
}

fn literal(word: &str) -> Result<i64, String> {
    word.parse::<i32>().map(i64::from).map_err(|_| format!("{word:?} is no literal"))
}

fn read_clauses(cnf: &str) -> Result<Vec<Vec<i64>>, String> {
    let (mut clauses, mut open) = (Vec::new(), Vec::new());
    for line in cnf.lines().filter(|line| !line.starts_with(['c', 'p'])) {
        for word in line.split_whitespace() {
            match literal(word).map_err(|cause| format!("in the CNF, {cause}"))? {
                0 => clauses.push(std::mem::take(&mut open)),
                literal => open.push(literal),
            }
        }
    }
    if open.is_empty() { Ok(clauses) } else { Err("the CNF ends inside a clause".into()) }
}
