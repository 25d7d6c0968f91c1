//! Solving a whole problem in one call: XOR elimination, search, the proof, and the model's check.

use backsolve_budget::Budget;

use crate::dimacs::Answer;
use crate::gauss::Reduction;
use crate::{BackendChoice, ClauseSink, Cnf, Config, Error, Outcome, StagedFile, Var};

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
    pub(crate) fn without_model(outcome: Outcome) -> Solution {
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
        model.extend((0..cnf.var_count()).map(|at| solver.value(Var::from_index(at).positive())));
        reduction.inspect(|reduction| reduction.complete(&mut model));
        if !cnf.is_satisfied_by(&model) {
            return Err(Error::WrongModel);
        }
    }
    Ok(Solution { outcome, model, conflicts: solver.conflicts() })
}
