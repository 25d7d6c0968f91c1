//! From facts to programs: one for each group of facts that shares inputs and involves floats.

use std::collections::BTreeMap;

use backsolve_term::{Float, FloatOp, Op, RoundingMode, Sort, Term, TermMap, Terms, Value};

use super::grid::{Grid, NEAREST};
use super::program::{Kind, Node, Program, SOFTWARE_STEPS, to_cell};
use super::range::Range;

pub(super) fn parts(terms: &Terms, facts: &[Term]) -> Vec<Program> {
    let mut graph = Graph { terms, readings: TermMap::default() };
    for term in terms.post_order(facts) {
        if let (Op::Float(FloatOp::FromBits(_)), &[word]) = (terms.op(term), terms.operands(term))
            && fits_a_cell(terms.sort(term))
            && is_free_word(terms, word)
        {
            graph.readings.get_or_insert_with(word, || term);
        }
    }
    let programs = graph.groups(facts).into_iter().map(|group| graph.compile(&group));
    programs.filter(|program| program.nodes.iter().any(|node| node.as_grid().is_some())).collect()
}

fn fits_a_cell(sort: Sort) -> bool {
    match sort {
        Sort::Bool | Sort::RoundingMode | Sort::BitVec(..=64) => true,
        Sort::Float(format) => Grid::new(format).is_some(),
        _ => false,
    }
}

/// Whether a word can most likely take any value, as one that is read from memory can.
fn is_free_word(terms: &Terms, word: Term) -> bool {
    let is_read = |&term: &Term| matches!(terms.op(term), Op::Var | Op::Select | Op::Apply(_));
    is_read(&word) || terms.op(word) == Op::Concat && terms.operands(word).iter().all(is_read)
}

/// The terms as the search sees them.
struct Graph<'a> {
    terms: &'a Terms,
    /// Free words with the float that they encode. The float is the input, and the word follows.
    readings: TermMap<Term>,
}

impl Graph<'_> {
    /// The terms from which this one is computed. An input has none.
    fn operands(&self, term: Term) -> &[Term] {
        let operands = self.terms.operands(term);
        match (self.readings.get(term), self.terms.op(term)) {
            (Some(float), _) => std::slice::from_ref(float),
            (_, Op::Apply(_)) => &[],
            (_, Op::Float(FloatOp::FromBits(_)))
                if self.readings.get(operands[0]) == Some(&term) =>
            {
                &[]
            }
            (_, Op::Float(FloatOp::FromReal(_))) if self.terms.op(operands[1]) == Op::Const => {
                &operands[..1]
            }
            _ if operands.iter().all(|&operand| fits_a_cell(self.terms.sort(operand))) => operands,
            _ => &[],
        }
    }

    /// Visits each term that `root` needs and `done` lacks, after its operands.
    fn visit<T>(
        &self,
        root: Term,
        done: &mut TermMap<T>,
        mut step: impl FnMut(Term, &TermMap<T>) -> T,
    ) {
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            let depth = stack.len();
            if !done.contains(term) {
                stack
                    .extend(self.operands(term).iter().filter(|&&operand| !done.contains(operand)));
            }
            if stack.len() == depth && !done.contains(stack.pop().expect("a term")) {
                done.insert(term, step(term, done));
            }
        }
    }

    /// The facts, in groups that share no input.
    fn groups(&self, facts: &[Term]) -> Vec<Vec<Term>> {
        fn find(parents: &mut [usize], mut member: usize) -> usize {
            while parents[member] != member {
                parents[member] = parents[parents[member]];
                member = parents[member];
            }
            member
        }
        let mut parents = Vec::new();
        let mut members = TermMap::default();
        for &fact in facts {
            self.visit(fact, &mut members, |term, members| {
                let own = parents.len();
                parents.push(own);
                for &operand in self.operands(term) {
                    if self.terms.op(operand) != Op::Const {
                        let other = find(&mut parents, members[operand]);
                        parents[other] = own;
                    }
                }
                own
            });
        }
        let mut groups: BTreeMap<usize, Vec<Term>> = BTreeMap::new();
        for &fact in facts {
            groups.entry(find(&mut parents, members[fact])).or_default().push(fact);
        }
        groups.into_values().collect()
    }

    fn compile(&self, facts: &[Term]) -> Program {
        let mut program = Program::default();
        let mut nodes = TermMap::default();
        for &fact in facts {
            self.visit(fact, &mut nodes, |term, nodes| {
                let operands: Vec<usize> =
                    self.operands(term).iter().map(|&part| nodes[part]).collect();
                self.translate(&mut program, term, &operands)
            });
            program.facts.push(nodes[fact]);
        }
        program
    }

    fn translate(&self, program: &mut Program, term: Term, operands: &[usize]) -> usize {
        let (terms, sort) = (self.terms, self.terms.sort(term));
        let kind = match terms.op(term) {
            _ if self.readings.contains(term) => Kind::Encode,
            Op::Const => return program.constant(terms.value(term).expect("a constant")),
            op if operands.is_empty() => {
                let is_reading = matches!(op, Op::Float(FloatOp::FromBits(_)));
                let source = if is_reading { terms.operands(term)[0] } else { term };
                program.inputs.push(program.nodes.len());
                program.sources.push((source, terms.sort(source)));
                Kind::Input
            }
            Op::Not => Kind::Not,
            Op::And => Kind::And,
            Op::Ite => Kind::Ite,
            Op::Xor => {
                let negation = program.push(Kind::Not, sort, &operands[1..]);
                return program.push(Kind::Ite, sort, &[operands[0], negation, operands[1]]);
            }
            Op::Eq if program.nodes[operands[0]].sort != Sort::Bool => Kind::Same,
            Op::Float(FloatOp::FromReal(format)) => {
                let real = terms.value(terms.operands(term)[1]).expect("a constant").as_real();
                let choices = RoundingMode::ALL.map(|mode| Float::from_real(format, mode, real));
                return program.by_mode(operands[0], choices);
            }
            Op::Float(op) => return program.float_operation(op, sort, operands),
            op => Kind::Other(op),
        };
        program.push(kind, sort, operands)
    }
}

impl Program {
    fn push(&mut self, kind: Kind, sort: Sort, operands: &[usize]) -> usize {
        let steps = match (kind, sort) {
            (Kind::Other(_), _) => SOFTWARE_STEPS,
            (Kind::Rounded(_), Sort::Float(format)) => match self.nodes[operands[0]].kind {
                _ if !Grid(format).is_native() => SOFTWARE_STEPS,
                Kind::Constant(NEAREST) => 1,
                _ => SOFTWARE_STEPS,
            },
            _ => 1 + operands.len() as u64 / 8,
        };
        self.nodes.push(Node { kind, sort, operands: operands.into(), steps });
        self.nodes.len() - 1
    }

    fn constant(&mut self, value: &Value) -> usize {
        self.push(Kind::Constant(to_cell(value)), value.literal_sort().expect("a literal"), &[])
    }

    /// The node that has the value which `choices` lists for the value of `mode`.
    fn by_mode(&mut self, mode: usize, choices: [Float; 5]) -> usize {
        let mut result = self.constant(&choices[0].clone().into());
        for (one, choice) in RoundingMode::ALL.into_iter().zip(&choices) {
            if *choice != choices[0] {
                let [one, value] =
                    [one.into(), choice.clone().into()].map(|value| self.constant(&value));
                let is_one = self.push(Kind::Same, Sort::Bool, &[mode, one]);
                result =
                    self.push(Kind::Ite, Sort::Float(choice.format()), &[is_one, value, result]);
            }
        }
        result
    }

    fn float_operation(&mut self, op: FloatOp, sort: Sort, operands: &[usize]) -> usize {
        use FloatOp::*;
        let grid = || self.nodes[operands[0]].grid();
        let class = |low, high| Kind::Class { range: Range::between(low, high), signed: false };
        let side = |low, high| Kind::Class { range: Range::between(low, high), signed: true };
        let kind = match op {
            Eq | Le | Ge if operands[0] == operands[1] => class(0, grid().infinity()),
            Gt | Ge => {
                return self.push(
                    Kind::Less { strict: op == Gt },
                    sort,
                    &[operands[1], operands[0]],
                );
            }
            Lt | Le => Kind::Less { strict: op == Lt },
            Eq => Kind::Equal,
            IsZero => class(0, 0),
            IsSubnormal => class(1, grid().least_normal() - 1),
            IsNormal => class(grid().least_normal(), grid().infinity() - 1),
            IsInfinite => class(grid().infinity(), grid().infinity()),
            IsNan => Kind::Class { range: Range::NAN, signed: true },
            IsNegative => side(!grid().infinity(), -1),
            IsPositive => side(0, grid().infinity()),
            Neg => Kind::Neg,
            Abs => Kind::Abs,
            Add | Sub | Mul | Div | Fma | Sqrt | RoundToIntegral | FromFloat(_) => {
                Kind::Rounded(op)
            }
            _ => Kind::Other(Op::Float(op)),
        };
        self.push(kind, sort, operands)
    }
}
