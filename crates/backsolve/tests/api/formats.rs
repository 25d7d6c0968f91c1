use backsolve::{Context, Error, XorEncoding};

use crate::solve;

#[test]
fn smtlib_reads_back_into_the_same_variables_and_functions() {
    let cx = Context::new();
    let (x, byte) = (cx.var::<u8>("x"), cx.sort::<u8>());
    let f = cx.function("f", (byte,), byte);
    let mut solver = cx.solver();
    solver.assert((x * 3).eq(f.call((x,))));
    let script = solver.to_smtlib();
    assert_eq!(cx.parse_smtlib(&script).unwrap()[0].id(), solver.assertions()[0].id());

    let other = Context::new();
    let parsed = other.parse_smtlib(&script).unwrap();
    assert_eq!(parsed[0].to_string(), "(= (bvmul x #x03) (f x))");
    assert!(solve(parsed[0] & other.var::<u8>("x").eq(5)).is_some());
    assert!(other.parse_smtlib("(declare-const x Bool)").is_err());
    let Err(Error::Invalid(message)) = other.parse_smtlib("\n(assert y)") else { panic!() };
    assert!(message.contains("line 2"), "{message}");
}

#[test]
fn dimacs_goes_out_and_its_answer_comes_back() {
    let cx = Context::new();
    let (x, y) = (cx.var::<u8>("x"), cx.var::<u8>("y"));
    let mut solver = cx.solver();
    solver.assert((x ^ (x >> 1) ^ y).eq(0x35) & (y * y).eq(9) & y.lt(10));
    for xor in [XorEncoding::Clauses, XorEncoding::Native] {
        let (cnf, mut text) = (solver.to_cnf(xor).unwrap(), Vec::new());
        cnf.write(&mut text).unwrap();

        let other = Context::new();
        let clauses = other.parse_dimacs(str::from_utf8(&text).unwrap()).unwrap();
        assert_eq!(clauses.len(), cnf.clauses());
        let assignment = solve(other.all(clauses)).unwrap();
        let literals = (1..=cnf.variables()).map(|number| {
            let sign = if assignment.value(other.var(&number.to_string())) { "" } else { "-" };
            format!("{sign}{number} ")
        });
        let output = format!("s SATISFIABLE\nv {}0\n", literals.collect::<String>());
        let model = cnf.read_answer(output.as_bytes()).unwrap().model().unwrap();
        assert_eq!((model.value(x), model.value(y)), (0x24, 3));

        assert_eq!(cnf.literals(x).unwrap().len(), 8);
        assert!(cnf.read_answer(b"s SATISFIABLE\nv 0\n").is_err());
        assert!(cnf.read_answer(b"s UNSATISFIABLE\n").unwrap().is_unsat());
    }
}
