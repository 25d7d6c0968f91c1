use backsolve::{Array, Context, Error, Real, Rounding, Tree};

use crate::{solve, value};

#[test]
fn arrays_read_what_was_written() {
    let cx = Context::new();
    let (memory, address) = (cx.var::<Array<u32, u8>>("memory"), cx.var::<u32>("address"));
    let written = memory.store(address, 7);
    let model = solve(written.load(100).eq(7) & memory.load(100).eq(8)).unwrap();
    assert_eq!((model.value(address), *model.value(memory).get(&100)), (100, 8));
    assert!(solve(written.load(address).ne(7)).is_none());
    assert!(value(cx.sort::<Array<u8, bool>>().filled(true).load(3)));
}

#[test]
fn functions_respect_equality() {
    let cx = Context::new();
    let (colour, byte) = (cx.declare_sort("Colour"), cx.sort::<u8>());
    let shade = cx.function("shade", (colour, byte), byte);
    let (a, b) = (colour.var("a"), colour.var("b"));
    let differ = shade.call((a, 1)).ne(shade.call((b, 1)));
    assert!(solve(differ & a.eq(b)).is_none());
    let model = solve(differ).unwrap();
    assert_ne!(model.value(a), model.value(b));
    assert!(model.value(differ));
}

#[test]
fn floats_round_as_the_hardware_does() {
    let cx = Context::new();
    let x = cx.var::<f32>("x");
    let found = solve((x + 1.0).ieee_eq(x) & x.lt(2e7) & x.gt(0.0)).unwrap().value(x);
    assert_eq!(found + 1.0, found);
    assert!(solve(!x.ieee_eq(x)).unwrap().value(x).is_nan());

    let third = 1.0 / cx.constant(3.0f64);
    assert_eq!(value(third), 1.0 / 3.0);
    assert_eq!(value(cx.sort::<f32>().from_float(third, Rounding::NearestEven)), 1.0 / 3.0);
    assert_eq!(value((third * -8.0).to_word(cx.sort::<i8>(), Rounding::Down)), -3);
    assert_eq!(value(cx.sort::<f32>().from_word(cx.constant(-3i8), Rounding::Up)), -3.0);
    assert_eq!(value(cx.constant(1.5f32).to_bits().cast::<u32>()), 1.5f32.to_bits());
    let tiny = cx.float(3, 3).unwrap();
    assert_eq!(value(tiny.constant(1.3) * 2.0).to_f64(), 2.5);
}

#[test]
fn reals_are_exact() {
    let cx = Context::new();
    let (x, y) = (cx.var::<Real>("x"), cx.var::<Real>("y"));
    let model = solve((3 * x + y).eq(1) & (x - y).eq(Real::new(1, 3))).unwrap();
    assert_eq!(model.value(x), "1/3".parse().unwrap());
    assert_eq!(model.value(y).to_fraction(), Some((0, 1)));

    let mut solver = cx.solver();
    solver.assert(x.gt(1) & (2 * x).le(5));
    assert_eq!(solver.maximize(x).unwrap().model().unwrap().value(x), Real::new(5, 2));
    assert_eq!(solver.minimize(x).err(), Some(Error::NoOptimum(Some(1.into()))));
    assert_eq!(solver.minimize(y).err(), Some(Error::NoOptimum(None)));
    assert!("1/0".parse::<Real>().is_err());
}

#[test]
fn a_refused_constraint_fails_checks_until_it_is_popped() {
    let cx = Context::new();
    let x = cx.var::<Real>("x");
    let mut solver = cx.solver();
    solver.push();
    solver.assert((x * x).eq(2));
    assert!(matches!(solver.check(), Err(Error::Unsupported(_))));
    solver.pop();
    assert!(solver.check().unwrap().is_sat());
}

#[test]
fn trees_may_contain_themselves() {
    let cx = Context::new();
    let (pair, pointer) = (cx.functor("pair", 2), cx.functor("pointer", 1));
    let [list, item, other] = ["list", "item", "other"].map(|name| cx.var::<Tree>(name));
    let node = |next| pointer.of([pair.of([item, next])]);
    assert!(solve(list.eq(node(list)) & other.eq(node(node(other))) & list.ne(other)).is_none());

    let found = solve(list.eq(node(list))).unwrap().value(list);
    let fields: Vec<Tree> = found.children().next().unwrap().children().collect();
    assert_eq!((found.functor(), fields[0].functor()), (Some("pointer"), None));
    assert_eq!(fields[1].id(), found.id());
}
