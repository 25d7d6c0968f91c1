//! Arrays and functions without refinement, for when that stays small or no refinement can follow:
//! each read becomes a chain of `ite` over reads of variables, and each pair of those gets its
//! lemma at once (Ackermann's reduction).

use std::collections::BTreeMap;

use backsolve_budget::{Meter, Stop};
use backsolve_circuit::{Flattener, Table};
use backsolve_simplify::Builder;
use backsolve_term::{Op, Operands, Term, TermMap, Terms};
use rustc_hash::FxHashMap;

use super::Search;
use super::candidate::Base;
use super::reads::congruence;
use crate::job::Job;

/// The same terms with no read of a `store` or an `ite`, unless that takes over `limit` steps.
pub(crate) fn expand_reads(
    job: &mut Job,
    roots: &[Term],
    limit: usize,
) -> Result<Option<Vec<Term>>, Stop> {
    let (meter, inner_meter) = (&mut job.budget.meter(), job.budget.meter());
    let mut expansion = Expansion { reads: FxHashMap::default(), limit, meter: inner_meter };
    let mut stopped = None;
    let mut step = |builder: &mut Builder, term: Term, operands: &[Term]| match operands {
        &[array, index] if builder.terms.op(term) == Op::Select && stopped.is_none() => {
            expansion.read(builder, array, index).unwrap_or_else(|stop| {
                stopped = Some(stop);
                term
            })
        }
        _ => builder.rebuild(term, operands),
    };
    let mut done = TermMap::default();
    let expanded: Result<Vec<Term>, Stop> = roots
        .iter()
        .map(|&root| job.builder().transform(root, &mut done, meter, &mut step))
        .collect();
    match stopped {
        None => expanded.map(Some),
        Some(Stop::Incomplete) => Ok(None),
        Some(stop) => Err(stop),
    }
}

struct Expansion<'a> {
    reads: FxHashMap<(Term, Term), Term>,
    limit: usize,
    meter: Meter<'a>,
}

impl Expansion<'_> {
    fn read(&mut self, builder: &mut Builder, root: Term, index: Term) -> Result<Term, Stop> {
        let mut stack = vec![root];
        while let Some(&array) = stack.last() {
            self.meter.spend(8)?;
            if self.reads.len() > self.limit {
                return Err(Stop::Incomplete);
            }
            if self.reads.contains_key(&(array, index)) {
                stack.pop();
                continue;
            }
            let operands = Operands::from_slice(builder.terms.operands(array));
            let below = |array: Term| self.reads.get(&(array, index)).copied().ok_or(array);
            let read = match (builder.terms.op(array), &operands[..]) {
                (Op::ConstArray(_), &[element]) => Ok(element),
                (Op::Ite, &[condition, then, otherwise]) => {
                    below(then).and_then(|then| Ok(builder.ite(condition, then, below(otherwise)?)))
                }
                (Op::Store, &[inner, written, element]) if !is_table(builder.terms, array) => {
                    match builder.equal(index, written) {
                        Term::TRUE => Ok(element),
                        hit => below(inner).map(|missed| builder.ite(hit, element, missed)),
                    }
                }
                _ => Ok(builder.build(Op::Select, &[array, index])),
            };
            match read {
                Ok(read) => _ = self.reads.insert((array, index), read),
                Err(needed) => stack.push(needed),
            }
        }
        Ok(self.reads[&(root, index)])
    }
}

fn is_table(terms: &Terms, array: Term) -> bool {
    Table::of(terms, array).is_some()
}

/// The variable or function that a read goes to directly, and its address there.
fn direct_read(terms: &Terms, mut term: Term) -> Option<(Base, Operands)> {
    let mut address = Operands::new();
    while let Some([array, index]) = terms.matching(term, Op::Select) {
        address.insert(0, index);
        term = array;
    }
    address.insert_from_slice(0, terms.operands(term));
    match terms.op(term) {
        Op::Apply(function) => Some((Base::Function(function), address)),
        Op::Var if !address.is_empty() => Some((Base::Array(term), address)),
        _ => None,
    }
}

impl Search {
    /// Requires that direct reads below `roots` agree where their addresses do, unless that takes
    /// over `limit` lemmas.
    pub fn require_congruence(
        &mut self,
        job: &mut Job,
        roots: &[Term],
        limit: usize,
    ) -> Result<(), Stop> {
        let terms = &*job.terms;
        let mut reads: BTreeMap<Base, [Vec<(Term, Operands)>; 2]> = BTreeMap::new();
        for term in terms.post_order(roots) {
            if !terms.sort(term).is_array()
                && let Some((base, address)) = direct_read(terms, term)
                && !Flattener::has_circuit(terms, term)
            {
                let is_constant = address.iter().all(|&part| terms.op(part) == Op::Const);
                reads.entry(base).or_default()[usize::from(is_constant)].push((term, address));
            }
        }
        let pairs = |[open, constant]: &[Vec<_>; 2]| open.len() * (open.len() / 2 + constant.len());
        if reads.values().map(pairs).sum::<usize>() > limit {
            return Ok(());
        }
        for [open, constant] in reads.values() {
            for (position, (a, at)) in open.iter().enumerate() {
                job.budget.check()?;
                let lemmas: Vec<Term> = (open[..position].iter().chain(constant))
                    .map(|(b, other)| {
                        congruence(&mut job.builder(), Vec::new(), [at, other], [*a, *b])
                    })
                    .collect();
                self.require(job, &lemmas)?;
            }
        }
        Ok(())
    }
}
