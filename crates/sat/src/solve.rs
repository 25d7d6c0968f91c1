//! Solving a whole problem in one call: XOR elimination, search, the proof, and the model's check.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::thread;

use backsolve_budget::{Budget, Interrupt};

use crate::dimacs::{self, Answer};
use crate::gauss::Reduction;
use crate::{BackendChoice, ClauseSink, Cnf, Config, Error, Outcome, StagedFile};

/// The result of [`solve`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    /// What was found.
    pub outcome: Outcome,
    /// After `Sat`, a checked model, by variable. Empty otherwise.
    pub model: Vec<bool>,
    /// The conflicts that it took.
    pub conflicts: u64,
}

impl Solution {
    /// An outcome alone.
    pub fn without_model(outcome: Outcome) -> Solution {
        Solution { outcome, model: Vec::new(), conflicts: 0 }
    }
}

impl From<Solution> for Answer {
    fn from(solution: Solution) -> Answer {
        match solution.outcome {
            Outcome::Sat => Answer::Sat(solution.model),
            Outcome::Unsat => Answer::Unsat,
            Outcome::Unknown(_) => Answer::Unknown,
        }
    }
}

/// Decides `cnf`.
///
/// The file [`Config::proof`] is written only for `Unsat`, and refutes [`Cnf::plain`]. DRAT cannot
/// follow Gaussian elimination, so a proof turns that off.
pub fn solve(
    cnf: &Cnf,
    choice: &BackendChoice,
    config: &Config,
    budget: &Budget,
) -> Result<Solution, Error> {
    let Some(path) = &config.proof else {
        return match Reduction::new(cnf, budget) {
            Ok(reduction) => search(cnf, Some(&reduction), choice, config, budget),
            Err(stop) => Ok(Solution::without_model(Outcome::Unknown(stop))),
        };
    };
    let proof = StagedFile::new(path)?;
    let config = Config { proof: Some(proof.path().to_owned()), ..config.clone() };
    // One solver must write all of it, since a pipe cannot be started again.
    let needs_native = config.lookahead || !cnf.branching_order().is_empty();
    let is_free = *choice == BackendChoice::Auto && !needs_native;
    let choice = if is_free { &BackendChoice::Kissat } else { choice };
    let solution = search(cnf, None, choice, &config, budget).map_err(|error| match error {
        Error::File { source, .. } => Error::in_file(path)(source),
        other => other,
    })?;
    if solution.outcome == Outcome::Unsat {
        proof.commit()?;
    }
    Ok(solution)
}

fn search(
    cnf: &Cnf,
    reduction: Option<&Reduction>,
    choice: &BackendChoice,
    config: &Config,
    budget: &Budget,
) -> Result<Solution, Error> {
    let mut solver = choice.start(config)?;
    let xors = reduction.map_or(cnf.xors(), |reduction| &reduction.xors);
    let loaded = cnf.load_with_xors(xors, solver.as_mut(), budget);
    let outcome = match loaded {
        Ok(()) => solver.solve(&[], None, budget)?,
        Err(stop) => Outcome::Unknown(stop),
    };
    let mut model = Vec::new();
    if outcome == Outcome::Sat {
        model = solver.model();
        model.truncate(cnf.var_count());
        reduction.inspect(|reduction| reduction.complete(&mut model));
        if !cnf.is_satisfied_by(&model) {
            return Err(Error::WrongModel);
        }
    }
    Ok(Solution { outcome, model, conflicts: solver.conflicts() })
}

/// Decides `cnf` with `threads` solvers side by side, each with a seed of its own, and takes the
/// first answer. With `Auto` they also differ in kind. A proof needs a single solver.
pub fn race(
    cnf: &Cnf,
    choice: &BackendChoice,
    config: &Config,
    threads: usize,
    budget: &Budget,
) -> Result<Solution, Error> {
    if threads <= 1 || config.proof.is_some() || matches!(choice, BackendChoice::Command(_)) {
        return solve(cnf, choice, config, budget);
    }
    let decided = Interrupt::default();
    let budget = &budget.clone().with_interrupt(decided.clone());
    let run = |lane: usize| {
        let config = Config { seed: config.seed.wrapping_add(lane as u64), ..config.clone() };
        let choice = match (choice, lane % 3) {
            (BackendChoice::Auto, 1) => &BackendChoice::Cadical,
            (BackendChoice::Auto, 2) => &BackendChoice::Native,
            _ => choice,
        };
        let result = solve(cnf, choice, &config, budget);
        if is_final(&result) {
            decided.raise();
        }
        result
    };
    thread::scope(|scope| {
        // A thread that cannot be started is only one runner fewer.
        let start = |lane| thread::Builder::new().spawn_scoped(scope, move || run(lane)).ok();
        let others: Vec<_> = (1..threads).filter_map(start).collect();
        others.into_iter().fold(run(0), |best, other| {
            let other = other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            if !is_final(&best) && is_final(&other) { other } else { best }
        })
    })
}

fn is_final(result: &Result<Solution, Error>) -> bool {
    !matches!(result, Ok(Solution { outcome: Outcome::Unknown(_), .. }))
}

/// Where the clauses that a proof refutes are kept: its path with `.cnf` added.
pub fn refuted_path(proof: &Path) -> PathBuf {
    proof.with_added_extension("cnf")
}

/// Writes the clauses that the proof at `proof` refutes to its [`refuted_path`].
pub fn write_refuted(cnf: &Cnf, proof: &Path) -> Result<(), Error> {
    let path = refuted_path(proof);
    let staged = StagedFile::new(&path)?;
    let written = File::create(staged.path()).and_then(|file| dimacs::write(&cnf.plain(), file));
    written.map_err(Error::in_file(&path))?;
    staged.commit()
}
