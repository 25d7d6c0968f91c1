use std::time::Duration;

use backsolve::{Context, Error, Expr, Flatten, Interrupt, Options, Outcome, Reason, SatSolver};

fn ids(formulas: &[Expr<'_, bool>]) -> Vec<backsolve::ExprId> {
    formulas.iter().map(|formula| formula.id()).collect()
}

#[test]
fn scopes_forget_and_models_outlive_them() {
    let cx = Context::new();
    let x = cx.var::<u32>("x");
    let mut solver = cx.solver();
    solver.assert(x.lt(100_000));
    let mut models = Vec::new();
    // Enough terms that the solver collects its garbage on the way.
    for round in 0..400 {
        let y = cx.fresh::<u32>();
        solver.push();
        solver.assert(x.eq(round) & y.eq((0..60).fold(x, |sum, _| sum + round)));
        models.push((solver.check().unwrap().model().unwrap(), y));
        solver.pop();
    }
    for (round, (model, y)) in (0..).zip(models) {
        assert_eq!((model.value(x), model.value(y)), (round, 61 * round));
    }
    assert_eq!(solver.assertions().len(), 1);
}

#[test]
fn a_minimal_core_leaves_out_what_does_not_matter() {
    let cx = Context::new();
    let (x, y) = (cx.var::<u8>("x"), cx.var::<u8>("y"));
    let mut solver = cx.solver();
    solver.assert(y.gt(x));
    let assumptions = [x.gt(10), y.ne(3), y.lt(5), x.ne(77)];
    assert!(solver.check_assuming(&assumptions).unwrap().is_unsat());
    assert_eq!(ids(&solver.minimal_core().unwrap()), ids(&[assumptions[0], assumptions[2]]));
    assert!(solver.check().unwrap().is_sat());
}

#[test]
fn soft_constraints_drop_the_least_weight_and_say_why() {
    let cx = Context::new();
    let x = cx.var::<u8>("x");
    let mut solver = cx.solver();
    for (formula, weight) in [(x.eq(1), 3), (x.gt(5), 2), (x.eq(9), 2), (x.ne(0), 1)] {
        solver.assert_soft(formula, weight);
    }
    assert_eq!(solver.check().unwrap().model().unwrap().value(x), 9);
    let why = ids(&solver.explain_dropped(x.eq(1)).unwrap());
    assert!(why == [x.gt(5).id()] || why == [x.eq(9).id()]);
}

#[test]
fn extremes_follow_the_signedness_and_leave_no_trace() {
    let cx = Context::new();
    let x = cx.var::<i8>("x");
    let mut solver = cx.solver();
    solver.assert((x % 10).eq(0));
    for _ in 0..2 {
        assert_eq!(solver.maximize(x).unwrap().model().unwrap().value(x), 120);
        assert_eq!(solver.minimize(x).unwrap().model().unwrap().value(x), -120);
        assert_eq!(solver.maximize(x.cast::<u8>()).unwrap().model().unwrap().value(x), -10);
    }
}

fn factors(cx: &Context, product: u32) -> Expr<'_, bool> {
    let [p, q] = ["p", "q"].map(|name| cx.var::<u16>(name).cast::<u32>());
    (p * q).eq(product) & p.gt(1) & p.lt(q)
}

#[test]
fn solvers_share_a_context_across_threads() {
    let cx = Context::new();
    let choices = [
        (SatSolver::Native, Flatten::Eager),
        (SatSolver::Cadical, Flatten::Incremental),
        (SatSolver::Kissat, Flatten::Auto),
    ];
    std::thread::scope(|scope| {
        for (sat, flatten) in choices {
            let mut solver = cx.solver_with(Options::new().sat(sat).flatten(flatten).seed(7));
            let cx = &cx;
            scope.spawn(move || {
                solver.assert(factors(cx, 101 * 103));
                solver.set_branching_order(&[cx.var::<u16>("p")]);
                assert_eq!(solver.check().unwrap().model().unwrap().value(cx.var::<u16>("p")), 101);
                assert!(solver.statistics().to_json().contains("\"checks\":1"));
            });
        }
    });
}

#[test]
fn limits_are_never_taken_for_an_answer() {
    let (cx, interrupt) = (Context::new(), Interrupt::new());
    let mut solver = cx.solver_with(Options::new().interrupt(interrupt.clone()));
    solver.assert(factors(&cx, 101 * 103));
    interrupt.raise();
    assert!(matches!(solver.check(), Ok(Outcome::Unknown(Reason::Interrupted))));
    interrupt.clear();

    solver.set_timeout(Some(Duration::ZERO));
    let listed: Vec<_> = solver.models(&[cx.var::<u16>("p")]).unwrap().collect();
    assert!(matches!(listed[..], [Err(Error::Undecided(Reason::Timeout))]));
    solver.set_timeout(None);
    assert!(solver.check().unwrap().is_sat());
}
