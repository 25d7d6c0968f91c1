use backsolve_budget::Budget;
use backsolve_circuit::{Encoder, Flattener, Gates, Wire};
use backsolve_sat::{ClauseSink, Cnf};
use backsolve_simplify::Rewriter;
use backsolve_term::{Bits, Evaluator, Model, Op, Sort, Term, Terms, Value};

use crate::generator::{PREDICATES, WORD_OPERATORS, values};

/// Simulates the circuit of `term` on every assignment, beside the evaluator.
fn assert_circuit_agrees(terms: &mut Terms, term: Term, [x, y]: [Term; 2]) {
    let budget = Budget::default();
    let meter = &mut budget.meter();
    let spelled_out = Rewriter::without_rules().on(terms).rewrite(term, meter).unwrap();
    let mut flattener = Flattener::default();
    let [xs, ys, outputs] = [x, y, spelled_out]
        .map(|t| flattener.flatten(terms, t, &|_| false, meter).unwrap().to_vec());
    for a in values(terms, terms.sort(x)) {
        for b in values(terms, terms.sort(y)) {
            let inputs = xs.iter().zip(a.as_bits().iter()).chain(ys.iter().zip(b.as_bits().iter()));
            let set: Vec<Wire> = inputs.filter(|input| input.1).map(|input| *input.0).collect();
            let mut levels: Vec<bool> = Vec::new();
            for (wire, gate) in flattener.gates.iter() {
                let level = gate.simulate(|w| u64::from(levels[w.index()] != w.is_negated()));
                levels.push(level & 1 == 1 || set.contains(&wire));
            }
            let simulated =
                Bits::from_bools(outputs.iter().map(|w| levels[w.index()] != w.is_negated()));

            let mut model = Model::default();
            model.assign(x, a.clone());
            model.assign(y, b.clone());
            let expected = match Evaluator::new(terms, &model).value(term) {
                Value::Bool(truth) => Bits::new(1, *truth),
                word => word.as_bits().clone(),
            };
            assert_eq!(simulated, expected, "{:?} on {a:?} and {b:?}", terms.op(term));
        }
    }
}

#[test]
fn every_operator_agrees_with_the_evaluator_on_all_inputs() {
    for width in 1..=5 {
        let mut terms = Terms::default();
        let [x, y] = ["x", "y"].map(|name| terms.variable(name, Sort::BitVec(width)));
        let bit = terms.variable("unused", Sort::BitVec(1));
        for op in WORD_OPERATORS.into_iter().chain(PREDICATES).chain([Op::BvComp, Op::Concat]) {
            let term = terms.make(op, &[x, y]);
            assert_circuit_agrees(&mut terms, term, [x, y]);
            for value in values(&terms, Sort::BitVec(width)) {
                let constant = terms.constant(value);
                for operands in [[x, constant], [constant, x]] {
                    let term = terms.make(op, &operands);
                    assert_circuit_agrees(&mut terms, term, [x, bit]);
                }
            }
        }
        let top = Op::Extract { high: width - 1, low: width / 2 };
        let moves =
            [top, Op::ZeroExtend(2), Op::SignExtend(2), Op::RotateLeft(2), Op::RotateRight(7)];
        for op in moves.into_iter().chain([Op::BvNot, Op::BvNeg, Op::BvNegO, Op::Repeat(3)]) {
            let term = terms.make(op, &[x]);
            assert_circuit_agrees(&mut terms, term, [x, bit]);
        }
    }
}

#[test]
fn a_table_is_a_circuit() {
    let mut terms = Terms::default();
    let [x, y] = [4, 1].map(|width| terms.variable("x", Sort::BitVec(width)));
    let Ok(Sort::Array(sort)) = terms.array_sort(Sort::BitVec(4), Sort::BitVec(8)) else {
        panic!()
    };
    let default = terms.constant(Bits::new(8, 0x5au8));
    let mut table = terms.make(Op::ConstArray(sort), &[default]);
    for index in [3u32, 9, 2, 15, 3, 0, 8] {
        let entry = [Bits::new(4, index), Bits::new(8, index * 37 + table.index() as u32)];
        let [index, element] = entry.map(|bits| terms.constant(bits));
        table = terms.make(Op::Store, &[table, index, element]);
    }
    let read = terms.make(Op::Select, &[table, x]);
    assert_circuit_agrees(&mut terms, read, [x, y]);
}

#[test]
fn a_full_adder_is_two_variables_and_fourteen_clauses() {
    let mut gates = Gates::default();
    let [a, b, c] = [(); 3].map(|()| gates.input());
    let outputs = [gates.parity(a, b, c), gates.majority(a, b, c)];
    gates.and(a, b);
    let (mut cnf, mut encoder) = (Cnf::default(), Encoder::default());
    for output in outputs {
        encoder.literal(&gates, output, &mut cnf, &mut Budget::default().meter()).unwrap();
    }
    assert_eq!((cnf.var_count(), cnf.clauses().len()), (3 + 2, 14));
}
