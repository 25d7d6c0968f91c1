//! Naive decision procedures for conjunctions of literals, which share nothing with the real ones.

use std::collections::BTreeMap;

use backsolve_term::{Op, RBig, Sort, Term, Terms};

/// A truth value for each atom. The condition of every `ite` is among them.
pub type Assignment = BTreeMap<Term, bool>;

pub fn is_consistent(terms: &Terms, atoms: &Assignment) -> bool {
    trees_agree(terms, atoms) && functions_agree(terms, atoms) && reals_agree(terms, atoms)
}

/// A relation on terms, as a full table.
struct Relation {
    nodes: Vec<Term>,
    holds: Vec<Vec<bool>>,
}

impl Relation {
    fn get(&self, left: Term, right: Term) -> bool {
        self.holds[self.position(left)][self.position(right)]
    }

    fn position(&self, term: Term) -> usize {
        self.nodes.binary_search(&term).unwrap()
    }

    fn pairs(&self) -> Vec<(Term, Term)> {
        self.nodes.iter().flat_map(|&a| self.nodes.iter().map(move |&b| (a, b))).collect()
    }

    /// Joins two classes, and says whether they were apart.
    fn join(&mut self, left: Term, right: Term) -> bool {
        if self.get(left, right) {
            return false;
        }
        let (left, right) = (self.position(left), self.position(right));
        let is_member = |&node: &usize| self.holds[left][node] || self.holds[right][node];
        let members: Vec<usize> = (0..self.nodes.len()).filter(is_member).collect();
        for &a in &members {
            members.iter().for_each(|&b| self.holds[a][b] = true);
        }
        true
    }

    /// The equivalence that the true equalities and the conditions give, on the terms of a sort.
    fn given(terms: &Terms, atoms: &Assignment, is_wanted: fn(Sort) -> bool) -> Relation {
        let mut nodes = terms.post_order(&Vec::from_iter(atoms.keys().copied()));
        nodes.retain(|&term| is_wanted(terms.sort(term)));
        nodes.sort();
        let holds = (0..nodes.len()).map(|a| (0..nodes.len()).map(|b| a == b).collect()).collect();
        let mut relation = Relation { nodes: nodes.clone(), holds };
        for [left, right] in relation.equalities(terms, atoms, true) {
            relation.join(left, right);
        }
        for node in nodes {
            if let Some([condition, then, otherwise]) = terms.matching(node, Op::Ite) {
                relation.join(node, if atoms[&condition] { then } else { otherwise });
            }
        }
        relation
    }

    fn equalities(&self, terms: &Terms, atoms: &Assignment, value: bool) -> Vec<[Term; 2]> {
        let sides = atoms.iter().filter(|atom| *atom.1 == value);
        let sides = sides.filter_map(|(&atom, _)| terms.matching::<2>(atom, Op::Eq));
        sides.filter(|sides| self.nodes.contains(&sides[0])).collect()
    }

    fn keeps_apart(&self, terms: &Terms, atoms: &Assignment) -> bool {
        self.equalities(terms, atoms, false).iter().all(|&[left, right]| !self.get(left, right))
    }
}

fn operand_pairs(terms: &Terms, left: Term, right: Term) -> impl Iterator<Item = (Term, Term)> {
    terms.operands(left).iter().copied().zip(terms.operands(right).iter().copied())
}

fn trees_agree(terms: &Terms, atoms: &Assignment) -> bool {
    let mut unified = Relation::given(terms, atoms, |sort| sort == Sort::Tree);
    let is_built = |term| matches!(terms.op(term), Op::Construct(_));
    let pairs = unified.pairs();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &(a, b) in pairs.iter().filter(|&&(a, b)| is_built(a) && is_built(b)) {
            if unified.get(a, b) {
                if terms.op(a) != terms.op(b) {
                    return false;
                }
                operand_pairs(terms, a, b).for_each(|(c, d)| has_changed |= unified.join(c, d));
            }
        }
    }
    // Equal unfoldings are the greatest fixed point: start from all pairs and strike out.
    let nodes = unified.nodes.clone();
    let shape = |term| nodes.iter().copied().find(|&n| is_built(n) && unified.get(term, n));
    let shapes: BTreeMap<Term, Option<Term>> = nodes.iter().map(|&n| (n, shape(n))).collect();
    let mut same = Relation { holds: vec![vec![true; nodes.len()]; nodes.len()], nodes };
    has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &(a, b) in pairs.iter().filter(|&&(a, b)| !unified.get(a, b)) {
            let is_alike = shapes[&a].zip(shapes[&b]).is_some_and(|(s, t)| {
                terms.op(s) == terms.op(t)
                    && operand_pairs(terms, s, t).all(|(c, d)| same.get(c, d))
            });
            let (a, b) = (same.position(a), same.position(b));
            has_changed |= !is_alike && std::mem::take(&mut same.holds[a][b]);
        }
    }
    same.keeps_apart(terms, atoms)
}

fn functions_agree(terms: &Terms, atoms: &Assignment) -> bool {
    let mut equal = Relation::given(terms, atoms, |sort| matches!(sort, Sort::Declared(_)));
    let are_congruent = |equal: &Relation, a: Term, b: Term| {
        let is_same = |(c, d)| match terms.sort(c) {
            Sort::Bool => atoms[&c] == atoms[&d],
            _ => equal.get(c, d),
        };
        let is_call = matches!(terms.op(a), Op::Apply(_));
        is_call && terms.op(a) == terms.op(b) && operand_pairs(terms, a, b).all(is_same)
    };
    let pairs = equal.pairs();
    while pairs.iter().any(|&(a, b)| are_congruent(&equal, a, b) && equal.join(a, b)) {}
    let is_function = |(&a, value): (&Term, &bool)| {
        atoms.iter().all(|(&b, other)| value == other || !are_congruent(&equal, a, b))
    };
    atoms.iter().all(is_function) && equal.keeps_apart(terms, atoms)
}

/// Coefficients by variable, with the constant under `None`.
type Linear = BTreeMap<Option<Term>, RBig>;

fn combine(parts: [(&Linear, &RBig); 2]) -> Linear {
    let mut sum = Linear::new();
    for (linear, factor) in parts {
        linear.iter().for_each(|(&key, value)| *sum.entry(key).or_default() += value * factor);
    }
    sum.retain(|_, value| !value.is_zero());
    sum
}

fn linear(terms: &Terms, atoms: &Assignment, term: Term) -> Linear {
    let of = |term| linear(terms, atoms, term);
    let number = |term| terms.value(term).unwrap().as_real();
    match (terms.op(term), terms.operands(term)) {
        (Op::Var, _) => [(Some(term), RBig::ONE)].into(),
        (Op::Const, _) => [(None, number(term).clone())].into(),
        (Op::Ite, &[condition, a, b]) => of(if atoms[&condition] { a } else { b }),
        (Op::RealAdd, &[a, b]) => combine([(&of(a), &RBig::ONE), (&of(b), &RBig::ONE)]),
        (Op::RealMul, &[a, b]) => combine([(&of(b), number(a)), (&of(b), &RBig::ZERO)]),
        (_, sides) => combine([(&of(sides[0]), &RBig::ONE), (&of(sides[1]), &RBig::NEG_ONE)]),
    }
}

fn reals_agree(terms: &Terms, atoms: &Assignment) -> bool {
    let negated = |sum: &Linear| combine([(sum, &RBig::NEG_ONE), (sum, &RBig::ZERO)]);
    let (mut inequalities, mut unequal) = (Vec::new(), Vec::new());
    for (&atom, &holds) in atoms {
        if terms.sort(terms.operands(atom)[0]) == Sort::Real {
            let sum = linear(terms, atoms, atom);
            match (terms.op(atom), holds) {
                (Op::Eq, true) => inequalities.extend([(negated(&sum), false), (sum, false)]),
                (Op::Eq, false) => unequal.push(sum),
                (op, true) => inequalities.push((sum, op == Op::RealLt)),
                (op, false) => inequalities.push((negated(&sum), op != Op::RealLt)),
            }
        }
    }
    // A convex set that lies in a union of hyperplanes lies in one of them.
    let allows = |sum: Linear| eliminate([&inequalities[..], &[(sum, true)]].concat());
    eliminate(inequalities.clone()) && unequal.into_iter().all(|s| allows(negated(&s)) || allows(s))
}

/// Fourier–Motzkin on sums that are at most zero, or below it where the flag says so.
fn eliminate(mut rows: Vec<(Linear, bool)>) -> bool {
    while let Some(key) = rows.iter().flat_map(|row| row.0.keys()).copied().find(Option::is_some) {
        let (with, without): (Vec<_>, _) = rows.into_iter().partition(|r| r.0.contains_key(&key));
        let (above, below): (Vec<_>, Vec<_>) = with.iter().partition(|r| r.0[&key] > RBig::ZERO);
        rows = without;
        for (a, b) in above.iter().flat_map(|a| below.iter().map(move |b| (a, b))) {
            rows.push((combine([(&a.0, &-&b.0[&key]), (&b.0, &a.0[&key])]), a.1 || b.1));
        }
    }
    rows.iter().all(|(sum, is_strict)| sum.get(&None).map_or(!is_strict, |c| *c < RBig::ZERO))
}
