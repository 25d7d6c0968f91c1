//! The search keeps the contract of `Theory`, against a theory that is as awkward as it may be.

use backsolve_budget::{Budget, Stop};
use fastrand::Rng;

use super::problems::*;
use crate::{BackendChoice, ClauseSink, Cnf, Config, Halt, Lit, Outcome, Search, Theory};
use crate::{TheoryMode, Var};

/// Hides clauses from the search, and reveals them by chance: early or late, and as conflicts,
/// implications or lemmas.
struct HiddenClauses {
    hidden: Cnf,
    asserted: Vec<Lit>,
    level_starts: Vec<usize>,
    /// Each implied literal, with its level and its clause.
    implied: Vec<(Lit, usize, usize)>,
    may_make_atoms: bool,
    random: Rng,
}

impl HiddenClauses {
    fn inspect(&mut self, search: &mut Search<'_>, is_final: bool) -> Result<(), Halt> {
        let mut is_false = vec![false; 2 * self.hidden.var_count()];
        for &lit in self.asserted.iter().filter(|lit| lit.var().index() < self.hidden.var_count()) {
            is_false[(!lit).index()] = true;
        }
        for (index, clause) in self.hidden.clauses().iter().enumerate() {
            let mut open = clause.iter().filter(|lit| !is_false[lit.index()]);
            match (open.next(), open.next(), self.random.u8(..40)) {
                (None, _, 0) => search.add_lemma(clause),
                (None, _, 1) if self.may_make_atoms => {
                    let link = search.new_atom().positive();
                    search.add_lemma(&[link, clause[0]]);
                    search.add_lemma(&[&[!link], &clause[1..]].concat());
                }
                (None, _, 2) => return Err(Halt::Stop(Stop::Interrupted)),
                (None, _, chance) if is_final || chance < 30 => {
                    return Err(search.conflict(clause.iter().map(|&lit| !lit)));
                }
                (Some(&lit), None, ..20) if search.imply(lit) => {
                    self.implied.push((lit, self.level_starts.len(), index));
                }
                (Some(_), None, 20) if self.random.u8(..50) == 0 && !is_final => {
                    search.add_lemma(clause);
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl Theory for HiddenClauses {
    fn push_level(&mut self) {
        self.level_starts.push(self.asserted.len());
    }

    fn backtrack(&mut self, level: usize) {
        self.asserted.truncate(self.level_starts.get(level).copied().unwrap_or(usize::MAX));
        self.level_starts.truncate(level);
        self.implied.retain(|&(_, since, _)| since <= level);
    }

    fn assert(&mut self, lit: Lit, search: &mut Search<'_>) -> Result<(), Halt> {
        assert_eq!(search.value(lit), Some(true));
        assert!(self.asserted.iter().all(|known| known.var() != lit.var()));
        self.asserted.push(lit);
        Ok(())
    }

    fn propagate(&mut self, search: &mut Search<'_>) -> Result<(), Halt> {
        assert!(self.asserted.iter().all(|&lit| search.value(lit) == Some(true)));
        self.inspect(search, false)
    }

    fn explain(&mut self, lit: Lit, reasons: &mut Vec<Lit>) {
        let &(_, _, index) = self.implied.iter().find(|entry| entry.0 == lit).unwrap();
        let others = self.hidden.clauses().get(index).iter().filter(|&&other| other != lit);
        reasons.extend(others.map(|&other| !other));
    }

    fn final_check(&mut self, search: &mut Search<'_>) -> Result<(), Halt> {
        self.inspect(search, true)
    }

    fn phase(&mut self, _atom: Var) -> Option<bool> {
        self.random.bool().then(|| self.random.bool())
    }
}

#[test]
fn hidden_clauses_give_the_answers_of_visible_ones() {
    for seed in seeds(250) {
        let random = &mut Rng::with_seed(seed);
        let (mode, choice) = match seed % 10 {
            0 => (TheoryMode::Lazy, BackendChoice::Native),
            1 => (TheoryMode::Lazy, BackendChoice::Cadical),
            _ => (TheoryMode::Propagate, BackendChoice::Auto),
        };
        let config = Config { seed, lookahead: seed % 10 == 2, ..Config::default() };
        let mut solver = mode.start(&choice, &config).unwrap();
        let vars = random.usize(20..50);
        let mut whole = random_3sat(random, vars, 2 * vars);
        (0..vars / 2).for_each(|_| add_gate(random, &mut whole));
        whole.copy_to(solver.as_mut());
        let mut theory = HiddenClauses {
            hidden: Cnf::default(),
            asserted: Vec::new(),
            level_starts: Vec::new(),
            implied: Vec::new(),
            may_make_atoms: random.bool(),
            random: random.fork(),
        };
        for round in 0..10 {
            // Later rounds turn variables into atoms that may be fixed or eliminated by now.
            for _ in 0..vars / 3 {
                let clause = random_lits(random, whole.var_count() * (round + 10) / 19, 3);
                clause.iter().for_each(|lit| solver.mark_atom(lit.var()));
                theory.hidden.add_clause(&clause);
                whole.add_clause(&clause);
            }
            let mut oracle = loaded(&BackendChoice::Cadical, &Config::default(), &whole);
            let mut assumptions = random_lits(random, whole.var_count(), 4);
            while assumptions.pop().is_some() {
                let mut solve =
                    || solver.solve_with(&mut theory, &assumptions, Some(20), &Budget::default());
                let is_decided = |outcome: &Outcome| !matches!(outcome, Outcome::Unknown(_));
                if std::iter::repeat_with(|| solve().unwrap()).find(is_decided)
                    == Some(Outcome::Sat)
                {
                    assert!(whole.is_satisfied_by(&solver.model()), "seed {seed}");
                    assert!(assumptions.iter().all(|&lit| solver.value(lit)), "seed {seed}");
                    let is_current = theory.asserted.iter().all(|&lit| solver.value(lit));
                    let is_told = |lit: &Lit| theory.asserted.contains(lit);
                    let is_whole = theory.hidden.clauses().iter().all(|c| c.iter().any(is_told));
                    assert!(is_current && is_whole, "seed {seed}");
                } else {
                    let failed = solver.failed_assumptions();
                    assert_eq!(decide(oracle.as_mut(), failed), Outcome::Unsat, "seed {seed}");
                }
            }
        }
    }
}
