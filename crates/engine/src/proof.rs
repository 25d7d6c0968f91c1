//! A certificate for an `unsat`. The check's own search is spread over groups, refinements and
//! solvers, so the whole problem is flattened and refuted once more, in one run that is recorded.

use std::path::Path;

use backsolve_budget::Budget;
use backsolve_sat::{ClauseSink, Config, Outcome};
use backsolve_term::Term;

use crate::outcome::Failure;
use crate::{Error, Flattened, Solver};

impl Solver {
    /// Writes a DRAT proof to `path`, and the clauses that it refutes beside it.
    pub(crate) fn prove(
        &mut self,
        assumptions: &[Term],
        path: &Path,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let Flattened { mut cnf, bits } = self.export(assumptions, &Default::default(), budget)?;
        bits.iter().for_each(|assumption| cnf.add_clause(assumption));
        let options = &self.workshop.options;
        let config = Config { proof: Some(path.to_owned()), ..options.sat_config() };
        match backsolve_sat::solve(&cnf, &options.sat, &config, budget)?.outcome {
            Outcome::Unsat => Ok(backsolve_sat::write_refuted(&cnf, path)?),
            Outcome::Unknown(stop) => Err(stop.into()),
            Outcome::Sat => Err(Error::Internal("the flattened problem has a model".into()).into()),
        }
    }
}
