//! Seeded random problems, built up clause by clause in scopes, against the naive oracles.

use backsolve_engine::lemmas_path;
use backsolve_term::{Op, Sort, Term};
use fastrand::Rng;

use super::oracle::{self, Assignment};
use super::{Problem, proofs};

const ATOMS: usize = 7;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Trees,
    Reals,
    Functions,
}

/// Makes atoms of one kind over a pool of terms that grows as it goes.
struct Generator {
    kind: Kind,
    pool: Vec<Term>,
    functions: Vec<Op>,
}

impl Generator {
    fn new(problem: &mut Problem, kind: Kind) -> Self {
        let terms = problem.solver.terms_mut();
        let set = terms.declare_sort("U");
        let signatures = [
            (&[set][..], set),
            (&[set, set], set),
            (&[set, Sort::Bool, set], set),
            (&[set, set], Sort::Bool),
        ];
        let declare =
            |(parameters, result)| Op::Apply(terms.declare_function("f", parameters, result));
        let functions = signatures.map(declare).to_vec();
        let sort = [Sort::Tree, Sort::Real, set][kind as usize];
        Generator { kind, pool: problem.variables::<3>(sort).to_vec(), functions }
    }

    fn term(&mut self, problem: &mut Problem, random: &mut Rng, atoms: &[Term]) -> Term {
        let [a, b] = [(); 2].map(|()| *random.choice(&self.pool).unwrap());
        let term = match (self.kind, random.u8(..12), random.choice(atoms)) {
            (_, 0, Some(&condition)) => problem.apply(Op::Ite, &[condition, a, b]),
            (Kind::Trees, 1..=3, _) => problem.tree("f", &[a]),
            (Kind::Trees, 4, _) => problem.tree("g", &[a, b]),
            (Kind::Trees, 5, None) => problem.tree("nil", &[]),
            (Kind::Reals, 1..=3, _) => problem.apply(Op::RealAdd, &[a, b]),
            (Kind::Reals, 4..=5, _) => {
                let factor = problem.number(*random.choice(&[-3, -1, 2, 5, i64::MAX]).unwrap());
                problem.apply(Op::RealMul, &[factor, a])
            }
            (Kind::Reals, 6..=7, _) => problem.number(random.i64(-2..3)),
            (Kind::Functions, 1..=3, _) => problem.apply(self.functions[0], &[a]),
            (Kind::Functions, 4, _) => problem.apply(self.functions[1], &[a, b]),
            (Kind::Functions, 5, Some(&atom)) => problem.apply(self.functions[2], &[a, atom, b]),
            _ => return a,
        };
        self.pool.push(term);
        term
    }

    fn atom(&mut self, problem: &mut Problem, random: &mut Rng, atoms: &[Term]) -> Term {
        let sides = [(); 2].map(|()| self.term(problem, random, atoms));
        let op = match (self.kind, random.u8(..4)) {
            (Kind::Reals, 0) => Op::RealLt,
            (Kind::Reals, 1..=2) => Op::RealLe,
            (Kind::Functions, 0) => self.functions[3],
            _ => Op::Eq,
        };
        problem.apply(op, &sides)
    }
}

type Clause = Vec<(Term, bool)>;

fn formula(problem: &mut Problem, clause: &Clause) -> Term {
    let mut cases = vec![Term::FALSE];
    for &(atom, value) in clause {
        cases.push(if value { atom } else { problem.apply(Op::Not, &[atom]) });
    }
    problem.apply(Op::Or, &cases)
}

/// Returns how many checks were unsatisfiable and how many satisfiable.
fn compare(mut problem: Problem, kinds: &[Kind], seed: u64) -> [usize; 2] {
    let random = &mut Rng::with_seed(seed);
    let mut generators =
        Vec::from_iter(kinds.iter().map(|&kind| Generator::new(&mut problem, kind)));
    let mut atoms = Vec::new();
    while atoms.len() < ATOMS {
        let atom = generators[atoms.len() % kinds.len()].atom(&mut problem, random, &atoms);
        if !atoms.contains(&atom) {
            atoms.push(atom);
        }
    }
    let row =
        |bits: u32| (0..).zip(&atoms).map(|(at, &atom)| (atom, bits >> at & 1 == 1)).collect();
    let mut possible: Vec<Assignment> = (0..1 << ATOMS).map(row).collect();
    possible.retain(|row| oracle::is_consistent(problem.solver.terms(), row));

    let mut counts = [0; 2];
    let mut scopes: Vec<Vec<Clause>> = vec![Vec::new()];
    for _ in 0..16 {
        let literals = |random: &mut Rng, count| {
            Vec::from_iter(
                (0..count).map(|_| (*random.choice(&atoms).unwrap(), random.u8(..5) > 1)),
            )
        };
        match random.u8(..6) {
            0 | 1 => {
                problem.solver.push();
                scopes.push(Vec::new());
            }
            2 if scopes.len() > 1 => {
                problem.solver.pop();
                scopes.pop();
            }
            _ => {
                let length = random.usize(1..4);
                let clause = literals(random, length);
                let formula = formula(&mut problem, &clause);
                problem.solver.assert(formula).unwrap();
                scopes.last_mut().unwrap().push(clause);
            }
        }
        let length = random.usize(..5);
        let units = Vec::from_iter(literals(random, length).into_iter().map(|unit| vec![unit]));
        let assumptions = Vec::from_iter(units.iter().map(|unit| formula(&mut problem, unit)));
        let expected = possible.iter().any(|row| {
            let holds = |clause: &Clause| clause.iter().any(|(atom, value)| row[atom] == *value);
            scopes.iter().flatten().chain(&units).all(holds)
        });
        assert_eq!(problem.is_satisfiable(&assumptions), expected, "{kinds:?}, seed {seed}");
        counts[usize::from(expected)] += 1;
        if let Some(proof) = &problem.solver.options().proof
            && !expected
            && lemmas_path(proof).exists()
        {
            let [cnf, lemmas] = proofs::read(proof);
            assert_eq!(backsolve_check::check(&cnf, &lemmas).err(), None, "{cnf}{lemmas}");
        }
    }
    counts
}

fn agrees_with_oracle(kinds: &[Kind]) {
    let (mut totals, directory) = ([0; 2], tempfile::tempdir().unwrap());
    for seed in crate::generator::seeds(60) {
        for (mode, mut problem) in (0..).zip(Problem::in_each_mode()) {
            problem.solver.options_mut().proof =
                (seed % 3 == 0).then(|| directory.path().join("proof"));
            let counts = compare(problem, kinds, 4 * seed + mode);
            totals = [totals[0] + counts[0], totals[1] + counts[1]];
        }
    }
    assert!(totals.iter().all(|&count| count > 500), "both answers are common: {totals:?}");
}

#[test]
fn trees() {
    agrees_with_oracle(&[Kind::Trees]);
}

#[test]
fn reals() {
    agrees_with_oracle(&[Kind::Reals]);
}

#[test]
fn functions() {
    agrees_with_oracle(&[Kind::Functions]);
}

#[test]
fn all_three_together() {
    agrees_with_oracle(&[Kind::Trees, Kind::Reals, Kind::Functions]);
}
