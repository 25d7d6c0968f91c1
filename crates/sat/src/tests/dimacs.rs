//! Reading and writing problems and answers.

use backsolve_budget::{Budget, Stop};
use fastrand::Rng;

use super::problems::*;
use crate::dimacs::{self, Answer, Document};
use crate::{ClauseSink, Var};

fn read(text: &[u8]) -> Result<Document, String> {
    dimacs::read(text, &Budget::default()).map(Result::unwrap).map_err(|error| error.to_string())
}

#[test]
fn problems_and_answers_read_back() {
    let random = &mut Rng::with_seed(3);
    let mut cnf = random_3sat(random, 100_000, 9000);
    cnf.add_clause(&[]);
    cnf.add_xor(&random_lits(random, 50, 7));
    cnf.branch_first(Var::from_index(4));
    let mut text = Vec::new();
    dimacs::write(&cnf, &mut text).unwrap();
    let document = read(&text).unwrap();
    assert_eq!((document.cnf, document.warnings), (cnf, vec![]));
    let spent = Budget::default().with_memory(1);
    assert_eq!(dimacs::read(&text[..], &spent).unwrap().err(), Some(Stop::Memory));

    let model = (0..500).map(|_| random.bool()).collect();
    for answer in [Answer::Sat(model), Answer::Sat(vec![]), Answer::Unsat, Answer::Unknown] {
        text.clear();
        dimacs::write_answer(&answer, &mut text).unwrap();
        assert_eq!(dimacs::read_answer(&text).unwrap(), answer);
    }
}

#[test]
fn files_as_people_save_them_mean_the_same() {
    let clean = read(b"p cnf 3 3\n1 -2 0\n2 3 0\nx1 -3 0\nb 2 0\n").unwrap().cnf;
    let variants: [&[u8]; 5] = [
        b"\xEF\xBB\xBFc caf\xE9\r\np cnf 3 3\r\n1 -2 0\r\n2 3 0\r\nx 1 -3 0\r\nb 2 0",
        b"c old Mac\rp cnf 3 3\r1 -2 0\r2 3 0\rx1 -3 0\rb 2 0\r",
        b"p cnf 3 3\r1 -2 0\r2 3 0\rx1 -3 0\rb 2 0\r",
        b"p  cnf\t3  3 \n 1\n-2\nc between\n0 2 3 0\nx1\n-3 0\nb 2 0\n%\n0\n",
        b"p cnf 3 4\nb 2 0\nx1 -3 0\n1 -2 0 2 3 0\n\n",
    ];
    for text in variants {
        let document = read(text).unwrap();
        assert_eq!((document.cnf, document.warnings), (clean.clone(), vec![]));
    }
}

#[test]
fn oddities_are_warnings() {
    for (text, warning) in [
        ("p cnf 1 1\n1 2 0\n", "the header declares 1 variables, but 2 is used"),
        ("p cnf 2 5\n1 2 0\n", "the header declares 5 clauses, but there are 1"),
        ("p cnf 2 1\n1 2", "the last clause does not end with 0"),
        ("1 2 0\n", "there is no `p cnf` line"),
    ] {
        let document = read(text.as_bytes()).unwrap();
        assert_eq!(document.warnings, [warning]);
        assert_eq!(document.cnf.clauses().literal_count(), 2);
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    for (text, message) in [
        ("p cnf 2 1\n1 two 0\n", "line 2: expected a literal or 0, found `two`"),
        ("1 2-3 0\n", "line 1: expected a literal or 0, found `2-3`"),
        ("1 - 2 0\n", "line 1: expected a literal or 0, found `-`"),
        ("99999999999999999999 0", "line 1: variable `99999999999999999999` is past the limit"),
        ("p wcnf 2 1\n", "line 1: expected `p cnf VARIABLES CLAUSES`, found `p wcnf 2 1`"),
        ("p cnf 999999999 1\n", "line 1: 999999999 variables are more than the limit"),
        ("p cnf 1 1\np cnf 1 1\n", "line 2: expected a clause, found a second `p` line"),
        ("1 2\nx1 2 0\n", "line 2: expected 0 to end the clause, found `x`"),
        ("p cnf 2 9\n1 2 0\n-1", "line 3: the file is cut off in clause 2 of 9"),
    ] {
        let error = read(text.as_bytes()).unwrap_err();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn damaged_input_never_panics() {
    let alphabet = b"pcnfxbsv%-0129 \t\r\n\xFF\xFE";
    for seed in seeds(3000) {
        let random = &mut Rng::with_seed(seed);
        let mut text = b"c hi\np cnf 3 2\n1 -2 0\nx1 3 0\nb 2 0\n".to_vec();
        for _ in 0..3 {
            let at = random.usize(..text.len());
            text[at] = *random.choice(alphabet).unwrap();
        }
        assert!(dimacs::read_answer(&text).is_err());
        if let Ok(document) = read(&text) {
            let mut lits =
                document.cnf.clauses().iter().chain(document.cnf.xors().iter()).flatten();
            assert!(lits.all(|lit| lit.var().index() < document.cnf.var_count()));
        }
    }
}

#[test]
fn solver_output_in_each_convention() {
    let model = Answer::Sat(vec![true, false, true]);
    for text in ["SAT\n1 -2 3 0\n", "c 1\r\ns SATISFIABLE\r\nv 1 -2\r\nv 3 0\r\n"] {
        assert_eq!(dimacs::read_answer(text.as_bytes()).unwrap(), model);
    }
    for text in ["", "hello", "s SATISFIABLE\nv 1 -1 0", "SAT\n1 x 0", "SAT\nUNSAT"] {
        assert!(dimacs::read_answer(text.as_bytes()).is_err(), "{text}");
    }
}
