//! Weighted MaxSMT by cores (OLL, as in RC2). A core proves that its lightest weight must be paid;
//! its members are then replaced by "at most one fails", "at most two fail", and so on. Heavy
//! constraints go first, and all disjoint cores are found before any is replaced, so each phase
//! ends in a model: the best of them stands if the budget ends.

use backsolve_budget::Budget;
use backsolve_term::{Op, Term, TermMap, Terms};

use crate::check::Route;
use crate::outcome::Failure;
use crate::solver::CheckedModel;
use crate::{Error, Goal, Solver};

/// "At most `failures` of `members` fail."
#[derive(Clone, Debug)]
struct Bound {
    members: Vec<Term>,
    failures: usize,
}

#[derive(Debug, Default)]
struct Relaxation {
    /// What each formula still costs if it fails.
    weights: TermMap<u128>,
    bounds: TermMap<Bound>,
    /// What cores have asked for, to come in once no further core is found.
    pending: Vec<(Bound, u128)>,
}

impl Relaxation {
    fn at_least(&self, weight: u128) -> impl Iterator<Item = Term> {
        self.weights.iter().filter(move |&(_, &own)| own >= weight).map(|(formula, _)| formula)
    }

    /// The least weight of the next stratum, which spans a factor of two.
    fn next_threshold(&self, threshold: u128) -> Option<u128> {
        let lighter = self.weights.iter().map(|(_, &w)| w).filter(|&w| 0 < w && w < threshold);
        lighter.max().map(|weight| weight / 2 + 1)
    }

    fn pay(&mut self, core: Vec<Term>) {
        let paid = core.iter().map(|&member| self.weights[member]).min().expect("a member");
        for &member in &core {
            self.weights[member] -= paid;
            if let Some(Bound { members, failures }) = self.bounds.get(member).cloned() {
                self.pending.push((Bound { members, failures: failures + 1 }, paid));
            }
        }
        self.pending.push((Bound { members: core, failures: 1 }, paid));
    }

    /// Brings in what is pending, and says whether there was any.
    fn relax(&mut self, terms: &mut Terms) -> bool {
        self.pending.retain(|(bound, _)| bound.failures < bound.members.len());
        let any = !self.pending.is_empty();
        for (bound, weight) in self.pending.drain(..) {
            let too_many =
                count_failures(terms, &bound.members, bound.failures + 1)[bound.failures + 1];
            // A formula of its own, since two bounds that mean the same have different successors.
            let tag = terms.variable("@bound", backsolve_term::Sort::Bool);
            let never = terms.make(Op::Xor, &[tag, tag]);
            let violated = terms.make(Op::Or, &[too_many, never]);
            let formula = terms.make(Op::Not, &[violated]);
            self.weights.insert(formula, weight);
            self.bounds.insert(formula, bound);
        }
        any
    }
}

/// A totaliser: entry `k` says that at least `k` members fail, for `k` up to `limit`.
fn count_failures(terms: &mut Terms, members: &[Term], limit: usize) -> Vec<Term> {
    if let &[only] = members {
        return vec![Term::TRUE, terms.make(Op::Not, &[only])];
    }
    let (left, right) = members.split_at(members.len() / 2);
    let (left, right) = (count_failures(terms, left, limit), count_failures(terms, right, limit));
    (0..=members.len().min(limit))
        .map(|count| {
            let splits = (0..=count).filter_map(|k| Some([*left.get(k)?, *right.get(count - k)?]));
            let ways: Vec<Term> = splits.map(|both| terms.make(Op::And, &both)).collect();
            terms.apply(Op::Or, &ways).expect("formulas")
        })
        .collect()
}

impl Solver {
    /// Makes the last model one of least cost among those of `optimal`, and extends `optimal` to
    /// hold only in such models.
    pub(crate) fn maximize_weight(
        &mut self,
        constraints: &[(Term, u64)],
        optimal: &mut Vec<Term>,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let mut best = (self.cost(constraints), self.last.model.clone());
        let result = self.relax_cores(constraints, optimal, &mut best, budget);
        if result.is_err() {
            self.last = CheckedModel::new(best.1);
        }
        result
    }

    fn relax_cores(
        &mut self,
        constraints: &[(Term, u64)],
        optimal: &mut Vec<Term>,
        best: &mut (u128, backsolve_term::Model),
        budget: &Budget,
    ) -> Result<(), Failure> {
        let mut relaxation = Relaxation::default();
        for &(formula, weight) in constraints {
            *relaxation.weights.get_or_insert_with(formula, || 0) += u128::from(weight);
        }
        let Some(mut threshold) = relaxation.next_threshold(u128::MAX) else { return Ok(()) };
        loop {
            let wanted: Vec<Term> = relaxation.at_least(threshold).collect();
            if !self.solve(&[optimal, &wanted[..]].concat(), Route::Probe, budget)? {
                let core = self.trimmed_core(optimal, budget)?;
                relaxation.pay(core);
                continue;
            }
            let cost = self.cost(constraints);
            if cost < best.0 {
                *best = (cost, self.last.model.clone());
            }
            if !relaxation.relax(self.terms_mut()) {
                let Some(lower) = relaxation.next_threshold(threshold) else {
                    optimal.extend(wanted);
                    return Ok(());
                };
                threshold = lower;
            }
        }
    }

    /// The last core without `background`, solved again for as long as that shrinks it.
    fn trimmed_core(&mut self, background: &[Term], budget: &Budget) -> Result<Vec<Term>, Failure> {
        let mut size = usize::MAX;
        loop {
            let mut core = std::mem::take(&mut self.core);
            core.retain(|member| !background.contains(member));
            if core.is_empty() {
                return Err(Error::Internal("satisfiable constraints have a core".into()).into());
            }
            if core.len() <= 8 || core.len() >= size {
                return Ok(core);
            }
            size = core.len();
            core.reverse();
            self.solve(&[background, &core].concat(), Route::Probe, budget)?;
        }
    }

    fn cost(&mut self, constraints: &[(Term, u64)]) -> u128 {
        let failed = constraints.iter().filter(|&&(formula, _)| !self.holds(formula));
        failed.map(|&(_, weight)| u128::from(weight)).sum()
    }

    /// Why the last model gave up a soft constraint: a minimal set of those that it kept, which
    /// contradicts `dropped`. It is empty if the assertions alone do, and also if nothing does
    /// because `dropped` lost to an assumption or another goal.
    pub fn explain_dropped(&mut self, dropped: Term) -> Result<Vec<Term>, Error> {
        self.admit_formula(dropped)?;
        let mut kept = Vec::new();
        for goal in self.goals() {
            if let Goal::Soft { constraints, .. } = goal {
                kept.extend(constraints.iter().map(|constraint| constraint.0));
            }
        }
        kept.retain(|&formula| self.holds(formula));
        kept.push(dropped);

        let (budget, model) = (self.start_budget(), self.last.model.clone());
        let explained = self.solve(&kept, Route::Probe, &budget).and_then(|satisfiable| {
            if satisfiable {
                self.core.clear();
            }
            self.shrink_core(&[dropped], &budget)
        });
        self.last = CheckedModel::new(model);
        explained.map(|()| std::mem::take(&mut self.core)).map_err(Failure::into_error)
    }
}
