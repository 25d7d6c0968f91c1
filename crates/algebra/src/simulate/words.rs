//! Compiles the graph with one candidate to a lane. Bits above a word's width are kept clear.

use backsolve_budget::Stop;
use rustc_hash::FxHashMap;

use super::program::{A, B, Builder, C, Operation, Program, Source};
use crate::effort::Effort;
use crate::graph::{Graph, Id, Kind, small};
use crate::problem::Problem;

/// After facts that give away this many bits, hardly a vector has a lane left.
const BITS_BEFORE_EXIT: u64 = 8;

struct Compiler<'a> {
    graph: &'a Graph,
    builder: Builder,
    sources: FxHashMap<Id, Source>,
    lane_bits: u32,
}

/// The width of the lanes that hold every word, if any do.
pub fn lane_bits(graph: &Graph) -> Option<u32> {
    let widest = graph.nodes.iter().map(|node| node.width).max().unwrap_or(1);
    [32, 64].into_iter().find(|&bits| widest <= bits)
}

/// `input` gives the two parts of the input with a number.
pub fn compile(
    problem: &Problem,
    facts: &[Id],
    builder: Builder,
    input: impl Fn(usize) -> [Source; 2],
    effort: &mut Effort,
) -> Result<Program, Stop> {
    let (graph, lane_bits) = (&problem.graph, builder.program.lane_bits);
    let mut compiler = Compiler { graph, builder, sources: FxHashMap::default(), lane_bits };
    let (mut alive, mut bits) = (Source::Constant(1), 0);
    for &fact in facts {
        for id in graph.cone([fact], |id| !compiler.sources.contains_key(&id)) {
            effort.spend(30)?;
            let source = match graph[id].kind {
                _ if compiler.sources.contains_key(&id) => continue,
                Kind::Input(position) => compiler.builder.logic(A ^ B, &input(position)),
                _ => compiler.operation(id),
            };
            compiler.sources.insert(id, source);
        }
        alive = compiler.builder.logic(A & B, &[alive, compiler.sources[&fact]]);
        bits += problem.bits_of(fact);
        if bits >= BITS_BEFORE_EXIT {
            compiler.builder.push(Operation::Require, &[alive]);
            bits = 0;
        }
    }
    Ok(compiler.builder.finish(alive))
}

fn mask(width: u32) -> u64 {
    u64::MAX >> (64 - width)
}

impl Compiler<'_> {
    fn masked(&mut self, word: Source, mask: u64) -> Source {
        self.builder.logic(A & B, &[word, Source::Constant(mask)])
    }

    fn shifted(&mut self, operation: Operation, word: Source, by: u32) -> Source {
        if by == 0 {
            word
        } else {
            self.builder.push(operation, &[word, Source::Constant(by.into())])
        }
    }

    fn fill_with_sign(&mut self, word: Source, width: u32) -> Source {
        let at_top = self.shifted(Operation::ShiftLeft, word, self.lane_bits - width);
        self.shifted(Operation::ShiftRightSigned, at_top, self.lane_bits - width)
    }

    fn operation(&mut self, id: Id) -> Source {
        let node = &self.graph[id];
        let mut operands =
            Vec::from_iter(node.operands.iter().map(|operand| self.sources[operand]));
        let operand_width = node.operands.first().map_or(0, |&operand| self.graph[operand].width);
        let all = Source::Constant(mask(node.width));
        let (operation, may_overflow) = match &node.kind {
            Kind::Constant(value) => return Source::Constant(small(value)),
            Kind::Input(_) | Kind::Opaque => unreachable!("a leaf has no operation"),
            Kind::Not => return self.builder.logic(A ^ B, &[operands[0], all]),
            Kind::And => return self.builder.logic(A & B, &operands),
            Kind::Xor => return self.builder.logic(A ^ B, &operands),
            Kind::Concat => return self.place(&node.operands),
            Kind::Extract(_) => return self.place(&[id]),
            Kind::Choose => {
                operands[0] =
                    self.builder.push(Operation::Sub, &[Source::Constant(0), operands[0]]);
                return self.builder.logic(A & B | !A & C, &operands);
            }
            Kind::SignExtend => {
                let filled = self.fill_with_sign(operands[0], operand_width);
                return self.masked(filled, mask(node.width));
            }
            Kind::Add => (Operation::Add, true),
            Kind::Sub => (Operation::Sub, true),
            Kind::Mul => (Operation::Mul, true),
            Kind::Quotient => (Operation::Quotient, true),
            Kind::Remainder => (Operation::Remainder, false),
            Kind::ShiftLeft => (Operation::ShiftLeft, true),
            Kind::ShiftRight => (Operation::ShiftRight, false),
            Kind::ShiftRightSigned => {
                operands[0] = self.fill_with_sign(operands[0], node.width);
                (Operation::ShiftRightSigned, true)
            }
            Kind::Equal | Kind::Less | Kind::LessSigned => {
                let sign = Source::Constant(
                    u64::from(node.kind == Kind::LessSigned) << (operand_width - 1),
                );
                operands
                    .iter_mut()
                    .for_each(|word| *word = self.builder.logic(A ^ B, &[*word, sign]));
                operands.push(Source::Constant(1));
                (if node.kind == Kind::Equal { Operation::Equal } else { Operation::Less }, false)
            }
            Kind::Table(entries) => {
                let table = entries.iter().map(small).collect();
                let tables = &mut self.builder.program.tables;
                let number =
                    tables.iter().position(|other| *other == table).unwrap_or(tables.len());
                tables.extend((number == tables.len()).then_some(table));
                (Operation::Lookup(number), false)
            }
        };
        let result = self.builder.push(operation, &operands);
        if may_overflow { self.masked(result, mask(node.width)) } else { result }
    }

    /// Puts parts side by side. Slices of one word that move by one distance move together, so a
    /// rotation is one instruction again.
    fn place(&mut self, parts: &[Id]) -> Source {
        let (graph, lane_bits) = (self.graph, self.lane_bits);
        // Each word with its rotation to the left, and the bits that are then kept.
        let mut moves: Vec<(Id, u32, u64)> = Vec::new();
        let (mut position, mut flipped) = (0, 0);
        for &part in parts.iter().rev() {
            let kept = mask(graph[part].width) << position;
            let (plain, is_plain) = graph.literal(part);
            flipped ^= if is_plain { 0 } else { kept };
            let (word, low) = match graph[plain].kind {
                Kind::Extract(low) => (graph[plain].operands[0], low),
                _ => (plain, 0),
            };
            let rotation = (position + lane_bits - low) % lane_bits;
            match (
                graph.constant(plain),
                moves.iter_mut().find(|at| (at.0, at.1) == (word, rotation)),
            ) {
                (Some(value), _) => flipped ^= small(value) << position,
                (None, Some((.., others))) => *others |= kept,
                (None, None) => moves.push((word, rotation, kept)),
            }
            position += graph[part].width;
        }
        moves.into_iter().fold(Source::Constant(flipped), |all, (word, rotation, kept)| {
            let (source, own) = (self.sources[&word], mask(graph[word].width));
            let (up, down) =
                (own << rotation & mask(lane_bits), own.unbounded_shr(lane_bits - rotation));
            let (moved, present) = match (kept & up != 0, kept & down != 0) {
                (true, false) => (self.shifted(Operation::ShiftLeft, source, rotation), up),
                (false, true) => {
                    (self.shifted(Operation::ShiftRight, source, lane_bits - rotation), down)
                }
                _ => (self.builder.push(Operation::RotateLeft(rotation), &[source]), up | down),
            };
            let kept = Source::Constant(if kept == present { mask(lane_bits) } else { kept });
            self.builder.logic(A ^ B & C, &[all, moved, kept])
        })
    }
}
