//! The whole problem as clauses, for a SAT solver elsewhere. No refinement can follow, so every
//! operator becomes a circuit and every lemma about reads and calls is added at once.

use backsolve_budget::Budget;
use backsolve_sat::{Cnf, Lit};
use backsolve_term::{Op, Sort, Term};

use crate::outcome::Failure;
use crate::prepare::Preparation;
use crate::search::{Search, expand_reads};
use crate::{Encoding, Error, Solver};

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
        self.encode(keep, &Encoding { xor, ..Encoding::default() })
    }

    /// Likewise, in any encoding.
    pub fn encode(&mut self, keep: &[Term], encoding: &Encoding) -> Result<Flattened, Error> {
        let budget = self.start_budget();
        self.export(keep, encoding, &budget).map_err(Failure::into_error)
    }

    pub(crate) fn export(
        &mut self,
        keep: &[Term],
        encoding: &Encoding,
        budget: &Budget,
    ) -> Result<Flattened, Failure> {
        let named = [keep, &self.branching, &encoding.terms(self.terms())?].concat();
        named.iter().try_for_each(|&term| self.admit(term))?;
        let job = &mut self.workshop.job(budget);
        let mut preparation = Preparation::new(&self.support.without_congruence());
        preparation.catch_up(job, &self.assertions, std::iter::empty())?;
        let (named, conditions) = preparation.express(job, &named)?;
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
        let (branching, tabulated) = branching.split_at(self.branching.len());
        let mut search = Search::for_export(job, &encoding.with_terms(tabulated), &all)?;
        search.require(job, facts)?;
        search.branch_first(job, branching)?;
        let bits: Result<Vec<_>, _> = kept.iter().map(|&term| search.literals(job, term)).collect();
        search.require_congruence(job, &all, usize::MAX)?;
        Ok(Flattened { bits: bits?, cnf: search.into_cnf() })
    }
}
