//! The examples of Robbins, Howe and King (2013), and cases that random problems seldom hit.

use backsolve_term::{Label, Op, Sort, Term, Tree, Value};

use super::Problem;

#[test]
fn the_lazy_basic_example_has_a_model() {
    for mut problem in Problem::in_each_mode() {
        let minus_one = problem.number(-1);
        for x in problem.variables::<2>(Sort::Real) {
            let sides = [x, problem.apply(Op::RealNeg, &[x])];
            let cases = sides.map(|side| problem.apply(Op::RealLe, &[side, minus_one]));
            problem.assert(Op::Or, &cases);
            assert!(problem.is_satisfiable(&[]));
            assert!(!problem.is_satisfiable(&cases));
        }
    }
}

#[test]
fn two_ordered_bits_add_up_to_one() {
    for mut problem in Problem::in_each_mode() {
        let ([a, b], bits) = (problem.variables(Sort::Real), [0, 1].map(|bit| problem.number(bit)));
        problem.assert(Op::RealLt, &[a, b]);
        for x in [a, b] {
            let cases = bits.map(|bit| problem.equal(x, bit));
            problem.assert(Op::Or, &cases);
        }
        assert!(problem.is_satisfiable(&[]));
        let sum = problem.apply(Op::RealAdd, &[a, b]);
        problem.assert(Op::Distinct, &[sum, bits[1]]);
        assert!(!problem.is_satisfiable(&[]));
    }
}

/// The paper's types. Both lists of a pointer are open, and start next to the byte pointed at.
impl Problem {
    fn any(&mut self) -> Term {
        self.variables::<1>(Sort::Tree)[0]
    }

    fn integer(&mut self) -> Term {
        let parts = [self.any(), self.tree("int", &[]), self.tree("4", &[])];
        self.tree("basic", &parts)
    }

    fn list(&mut self, cells: &[Term], rest: Term) -> Term {
        cells.iter().rev().fold(rest, |rest, &cell| self.tree("cons", &[cell, rest]))
    }

    fn pointer_to(&mut self, target: Term) -> Term {
        let parts = [self.any(), target, self.any()];
        self.tree("ptr", &parts)
    }

    fn is_integer(&mut self, register: Term) -> Term {
        let integer = self.integer();
        self.equal(register, integer)
    }

    fn is_pointer(&mut self, register: Term) -> Term {
        let target = self.any();
        let pointer = self.pointer_to(target);
        self.equal(register, pointer)
    }

    fn load(&mut self, target: Term, address: Term) {
        let pointer = self.pointer_to(target);
        self.assert(Op::Eq, &[address, pointer]);
    }

    fn add_four(&mut self, result: Term, source: Term) {
        let [before, b0, b1, b2, b3, b4, after] = self.variables(Sort::Tree);
        let ahead = self.list(&[b1, b2, b3, b4], after);
        let behind = self.list(&[b3, b2, b1, b0], before);
        let (old, new) =
            (self.tree("ptr", &[before, b0, ahead]), self.tree("ptr", &[behind, b4, after]));
        let cases = [
            [self.is_integer(result), self.equal(source, result)],
            [self.equal(source, old), self.equal(result, new)],
        ];
        let cases = cases.map(|case| self.apply(Op::And, &case));
        self.assert(Op::Or, &cases);
    }

    fn value(&mut self, register: Term) -> Tree {
        self.solver.value(register).unwrap().as_tree().clone()
    }
}

fn child(tree: &Tree, position: usize) -> Tree {
    tree.children().nth(position).unwrap()
}

#[test]
fn the_linked_list_has_two_typings() {
    for mut problem in Problem::in_each_mode() {
        let p = &mut problem;
        let [esp, a1, a2, b, c1, c2, eax1, eax2, eax3, edx1, edx2, edx3] = p.variables(Sort::Tree);
        for sides in [[a1, esp], [eax2, eax1], [eax2, eax3], [edx2, edx1], [edx2, edx3], [edx2, c1]]
        {
            p.assert(Op::Eq, &sides);
        }
        p.add_four(a2, a1);
        p.add_four(c2, c1);
        for (target, address) in [(edx1, a2), (b, edx2), (edx3, c2)] {
            p.load(target, address);
        }
        let zero = [p.is_integer(eax1), p.is_pointer(eax1)];
        p.assert(Op::Or, &zero);
        let sums = [
            [p.is_integer(eax3), p.equal(eax2, eax3), p.equal(b, eax3)],
            [p.is_pointer(eax3), p.is_pointer(eax2), p.is_integer(b)],
            [p.is_pointer(eax3), p.is_integer(eax2), p.is_pointer(b)],
        ];
        let sums = sums.map(|case| p.apply(Op::And, &case));
        p.assert(Op::Or, &sums);

        let mut accumulators = Vec::new();
        for sum in sums {
            if !p.is_satisfiable(&[sum]) {
                continue;
            }
            accumulators.push(p.value(eax1).label().name.to_string());
            let list = p.value(edx1);
            assert_eq!(&*child(&list, 1).label().name, "basic");
            let fourth_cell = (0..3).fold(child(&list, 2), |cells, _| child(&cells, 1));
            assert_eq!(child(&fourth_cell, 0), list);
        }
        assert_eq!(accumulators, ["basic", "ptr"]);
    }
}

#[test]
fn trees_are_equal_when_their_unfoldings_are() {
    for mut problem in Problem::in_each_mode() {
        let [x, y] = problem.variables(Sort::Tree);
        let (fx, fy) = (problem.tree("f", &[x]), problem.tree("f", &[y]));
        let ffy = problem.tree("f", &[fy]);
        problem.assert(Op::Eq, &[x, fx]);
        problem.assert(Op::Distinct, &[x, y]);
        assert!(problem.is_satisfiable(&[]));

        let endless = Tree::from_graph([(Label { name: "f".into(), arity: 1 }, [0])]).remove(0);
        assert_eq!(problem.value(x), endless);
        let constant = problem.solver.terms_mut().constant(Value::from(endless));
        for same in [ffy, constant] {
            let equation = problem.equal(y, same);
            assert!(!problem.is_satisfiable(&[equation]));
        }
    }
}

#[test]
fn deep_terms_need_no_deep_stack() {
    const DEPTH: i64 = 30_000;
    let [mut problem, ..] = Problem::in_each_mode();
    let ([x, y], [r]) = (problem.variables(Sort::Tree), problem.variables(Sort::Real));
    let deep = [x, y].map(|leaf| (0..DEPTH).fold(leaf, |tree, _| problem.tree("f", &[tree])));
    let sum = (1..DEPTH).fold(r, |sum, _| problem.apply(Op::RealAdd, &[sum, r]));
    let (total, one) = (problem.number(DEPTH), problem.number(1));
    problem.assert(Op::Eq, &deep);
    problem.assert(Op::Eq, &[sum, total]);
    assert!(problem.is_satisfiable(&[]));
    let cases = [[x, y], [r, one]].map(|sides| problem.apply(Op::Distinct, &sides));
    problem.assert(Op::Or, &cases);
    assert!(!problem.is_satisfiable(&[]));
}

#[test]
fn a_chain_of_diamonds_is_not_searched() {
    let [mut problem, ..] = Problem::in_each_mode();
    let sort = problem.solver.terms_mut().declare_sort("U");
    let corners = problem.variables::<80>(sort);
    for ends in corners.windows(2) {
        let ways = problem.variables::<2>(sort).map(|middle| {
            let steps = [problem.equal(ends[0], middle), problem.equal(middle, ends[1])];
            problem.apply(Op::And, &steps)
        });
        problem.assert(Op::Or, &ways);
    }
    problem.assert(Op::Distinct, &[corners[0], corners[79]]);
    assert!(!problem.is_satisfiable(&[]));
}

/// Puts each of `PIGEONS` into one of `HOLES` of its own, and returns both.
fn pigeonhole<const PIGEONS: usize, const HOLES: usize>()
-> (Problem, [Term; PIGEONS], [Term; HOLES]) {
    let [mut problem, ..] = Problem::in_each_mode();
    let sort = problem.solver.terms_mut().declare_sort("U");
    let (pigeons, holes) = (problem.variables(sort), problem.variables(sort));
    problem.assert(Op::Distinct, &pigeons);
    problem.assert(Op::Distinct, &holes);
    for pigeon in pigeons {
        let cases = holes.map(|hole| problem.equal(pigeon, hole));
        problem.assert(Op::Or, &cases);
    }
    (problem, pigeons, holes)
}

#[test]
fn broken_symmetry_refutes_pigeonholes_and_loses_no_later_model() {
    assert!(!pigeonhole::<17, 16>().0.is_satisfiable(&[]));

    let (mut problem, pigeons, holes) = pigeonhole::<5, 5>();
    assert!(problem.is_satisfiable(&[]));
    for (&pigeon, &hole) in pigeons.iter().zip(holes.iter().rev()) {
        problem.assert(Op::Eq, &[pigeon, hole]);
        assert!(problem.is_satisfiable(&[]));
    }
}
