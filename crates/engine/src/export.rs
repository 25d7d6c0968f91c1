//! The whole problem as clauses, for a SAT solver elsewhere. No refinement can follow, so every
//! operator becomes a circuit and every lemma about reads and calls is added at once.

use backsolve_budget::Budget;
use backsolve_sat::{Cnf, Lit};
use backsolve_term::{Op, Sort, Term};

use crate::outcome::Failure;
use crate::prepare::Preparation;
use crate::search::{Search, expand_reads};
use crate::{Error, Solver};

/// Clauses that are satisfiable exactly if the assertions are.
#[derive(Clone, Debug)]
pub struct Flattened {
    /// The clauses.
    pub cnf: Cnf,
    /// For each term that was to be kept, its literals, least significant first.
    pub bits: Vec<Vec<Lit>>,
}

impl Solver {
    /// Flattens the assertions, with literals for the Booleans, words and floats in `keep`.
    /// With `xor`, XOR gates become XOR constraints.
    pub fn flatten(&mut self, keep: &[Term], xor: bool) -> Result<Flattened, Error> {
        for term in [keep, &self.branching].concat() {
            self.admit(term)?;
        }
        let budget = self.start_budget();
        self.export(keep, xor, &budget).map_err(Failure::into_error)
    }

    pub(crate) fn export(
        &mut self,
        keep: &[Term],
        xor: bool,
        budget: &Budget,
    ) -> Result<Flattened, Failure> {
        let job = &mut self.workshop.job(budget);
        let mut preparation = Preparation::new(&self.support.without_congruence());
        preparation.catch_up(job, &self.assertions, std::iter::empty())?;
        let (named, conditions) = preparation.express(job, &[keep, &self.branching].concat())?;
        let all = [&named, preparation.facts().0, &conditions].concat();
        for term in job.terms.post_order(&all) {
            let is_array = |&operand: &Term| job.terms.sort(operand).is_array();
            let what = match (job.terms.op(term), job.terms.sort(term)) {
                (_, Sort::Real | Sort::Tree) => "reals or trees",
                (Op::Eq | Op::Apply(_), _) if job.terms.operands(term).iter().any(is_array) => {
                    "comparisons of whole arrays"
                }
                _ => continue,
            };
            return Err(Error::Unsupported(format!("writing {what} as clauses")).into());
        }

        let all = expand_reads(job, &all, usize::MAX)?.expect("no limit");
        let (named, facts) = all.split_at(named.len());
        let (kept, branching) = named.split_at(keep.len());
        let mut search = Search::for_export(xor);
        search.require(job, facts)?;
        search.branch_first(job, branching)?;
        let bits: Result<Vec<_>, _> = kept.iter().map(|&term| search.literals(job, term)).collect();
        search.require_congruence(job, &all, usize::MAX)?;
        Ok(Flattened { bits: bits?, cnf: search.into_cnf() })
    }
}
