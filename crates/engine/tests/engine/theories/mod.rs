//! The three theories, through the whole engine.

mod examples;
mod objectives;
mod oracle;
mod proofs;
mod random;

use backsolve_engine::{Answer, Options, Solver, TheoryMode};
use backsolve_term::{Label, Op, RBig, Sort, Term};

/// A solver, with short ways to build terms in it.
struct Problem {
    solver: Solver,
}

impl Problem {
    /// The same empty problem in each way of searching.
    fn in_each_mode() -> [Problem; 4] {
        let modes = [
            Options::default(),
            Options { simplify: false, ..Options::default() },
            Options { theory_mode: TheoryMode::Lazy, ..Options::default() },
            Options { lookahead: true, ..Options::default() },
        ];
        modes.map(|options| Problem { solver: Solver::new(options) })
    }

    fn variables<const N: usize>(&mut self, sort: Sort) -> [Term; N] {
        std::array::from_fn(|index| self.solver.terms_mut().variable(&format!("x{index}"), sort))
    }

    fn apply(&mut self, op: Op, operands: &[Term]) -> Term {
        self.solver.terms_mut().apply(op, operands).unwrap()
    }

    fn equal(&mut self, left: Term, right: Term) -> Term {
        self.apply(Op::Eq, &[left, right])
    }

    fn number(&mut self, value: i64) -> Term {
        self.solver.terms_mut().constant(RBig::from(value))
    }

    fn tree(&mut self, name: &str, children: &[Term]) -> Term {
        let label = Label { name: name.into(), arity: children.len() as u32 };
        let functor = self.solver.terms_mut().functor(label);
        self.apply(Op::Construct(functor), children)
    }

    fn assert(&mut self, op: Op, operands: &[Term]) {
        let formula = self.apply(op, operands);
        self.solver.assert(formula).unwrap();
    }

    fn is_satisfiable(&mut self, assumptions: &[Term]) -> bool {
        match self.solver.check(assumptions).unwrap() {
            Answer::Sat => true,
            Answer::Unsat => false,
            Answer::Unknown(stop) => panic!("no answer: {stop}"),
        }
    }
}
