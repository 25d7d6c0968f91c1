//! A certificate for an `unsat`. The check's own search is spread over groups, refinements and
//! solvers, so the whole problem is flattened and refuted once more, in one run that is recorded.
//! With theories, a search first collects the lemmas that make the clauses contradictory.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use backsolve_budget::Budget;
use backsolve_sat::{ClauseSink, Cnf, Config, Outcome, StagedFile};
use backsolve_term::Term;
use backsolve_theory::Certificate;

use crate::outcome::{Failure, Verdict};
use crate::prepare::Preparation;
use crate::search::Search;
use crate::{Error, Flattened, Solver};

/// Where the witnesses for the theory lemmas of the proof at `proof` go.
pub fn lemmas_path(proof: &Path) -> PathBuf {
    proof.with_added_extension("lemmas")
}

fn has_a_model() -> Failure {
    Error::Internal("the flattened problem has a model".into()).into()
}

impl Solver {
    /// Writes a DRAT proof to `path`, and the clauses that it refutes beside it.
    pub(crate) fn prove(
        &mut self,
        assumptions: &[Term],
        path: &Path,
        budget: &Budget,
    ) -> Result<(), Failure> {
        if !self.support.theories() {
            let Flattened { mut cnf, bits } =
                self.export(assumptions, &Default::default(), budget)?;
            bits.iter().for_each(|assumption| cnf.add_clause(assumption));
            self.refute(&cnf, path, budget)?;
            // Witnesses from an earlier check would not fit these clauses.
            _ = fs::remove_file(lemmas_path(path));
            return Ok(());
        }
        let (mut cnf, certificate) = self.collect_lemmas(assumptions, budget)?;
        let lemmas_path = lemmas_path(path);
        let staged = StagedFile::new(&lemmas_path)?;
        File::create(staged.path())
            .and_then(|mut file| certificate.write(cnf.clauses().len(), &mut file))
            .map_err(backsolve_sat::Error::in_file(&lemmas_path))?;
        certificate.lemmas().iter().for_each(|lemma| cnf.add_clause(lemma));
        self.refute(&cnf, path, budget)?;
        Ok(staged.commit()?)
    }

    fn refute(&self, cnf: &Cnf, path: &Path, budget: &Budget) -> Result<(), Failure> {
        let options = &self.workshop.options;
        let config = Config { proof: Some(path.to_owned()), ..options.sat_config() };
        match backsolve_sat::solve(cnf, &options.sat, &config, budget)?.outcome {
            Outcome::Unsat => Ok(backsolve_sat::write_refuted(cnf, path)?),
            Outcome::Unknown(stop) => Err(stop.into()),
            Outcome::Sat => Err(has_a_model()),
        }
    }

    /// The clauses that encode the problem, and the lemmas that a search needed to refute them.
    fn collect_lemmas(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<(Cnf, Certificate), Failure> {
        let job = &mut self.workshop.job(budget);
        let mut preparation = Preparation::new(&self.support);
        preparation.catch_up(job, &[&self.assertions, assumptions].concat(), std::iter::empty())?;
        let (_, conditions) = preparation.express(job, &[])?;
        let facts = [preparation.facts().0, &conditions].concat();

        let copy = Arc::default();
        let mut search = Search::certifying(job.options, Arc::clone(&copy))?;
        search.require(job, &facts)?;
        let Verdict::Unsat(_) = search.solve(job, &facts, &[], None)? else {
            return Err(has_a_model());
        };
        let mut cnf: Cnf = std::mem::take(&mut copy.lock().expect("no panic so far"));
        cnf.ensure_vars(search.variables() as usize);
        Ok((cnf, search.certificate().expect("certifying theories")))
    }
}
