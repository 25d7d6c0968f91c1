//! In eight bits, `200 + 98` is 42: the solver finds each `a` for which `a + 98 > a` fails.

use backsolve::{Context, Error};

fn overflowing_inputs() -> Result<Vec<u8>, Error> {
    let cx = Context::new();
    let a = cx.var::<u8>("a");
    let b = a + 98;

    let mut solver = cx.solver();
    solver.assert(!b.gt(a));
    let mut inputs = Vec::new();
    for model in solver.models(&[a])? {
        inputs.push(model?.value(a));
    }
    inputs.sort();
    Ok(inputs)
}

fn main() -> Result<(), Error> {
    for a in overflowing_inputs()? {
        println!("{a} + 98 = {}", a.wrapping_add(98));
    }
    Ok(())
}

#[test]
fn finds_exactly_the_inputs_that_overflow() {
    assert_eq!(overflowing_inputs().unwrap(), Vec::from_iter(158..=255));
}
