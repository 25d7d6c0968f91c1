//! Gives each node a linear expression that is congruent to it modulo `2^width`.
//!
//! A node that is not linear becomes a new bounded unknown. Every solution of the facts thus
//! gives values to all unknowns that satisfy all constraints, though not the other way round.

use backsolve_budget::Stop;
use backsolve_term::{Bits, IBig};
use rustc_hash::FxHashMap;

use super::sum::{Bounded, power_of_two};
use super::unknowns::{Origin, Unknowns};
use crate::domain::Range;
use crate::effort::Effort;
use crate::graph::{Id, Kind, Support};
use crate::problem::Problem;

/// A mask with more runs of ones is not worth the two unknowns that each of them takes.
const MOST_RUNS: u32 = 2;

/// A function of one narrow input: for each of its values, the values of the input that give it.
#[derive(Debug)]
pub struct Preimages {
    pub input: usize,
    pub of: FxHashMap<Bits, Vec<Bits>>,
}

/// One way through the choices of a program.
#[derive(Debug, Default)]
pub struct Case {
    /// Whether each choice takes the higher of its two values. Further ones take the lower.
    pub path: Vec<bool>,
    /// What was chosen so far.
    pub chosen: Vec<Bounded>,
}

#[derive(Debug, Default)]
pub struct Translation {
    pub unknowns: Unknowns,
    pub values: FxHashMap<Id, Bounded>,
    pub preimages: FxHashMap<Id, Preimages>,
    /// Nodes that are taken to have these values.
    pub guessed: FxHashMap<Id, Bits>,
    /// With a case, comparisons and choices are translated exactly; without, they are unknowns.
    pub case: Option<Case>,
}

/// The ends of a range as integers; a range that wraps starts below zero.
pub fn ends(range: &Range) -> (IBig, IBig) {
    let wraps = &range.start + &range.span < range.start;
    let turn = if wraps { power_of_two(range.start.width()) } else { IBig::ZERO };
    let low = IBig::from(range.start.unsigned().clone()) - turn;
    (low.clone(), low + range.span.unsigned())
}

fn runs(mask: &Bits) -> u32 {
    (mask & &!&mask.shl(1)).count_ones()
}

impl Translation {
    /// Translates nodes in order. Each comes after its operands, if it is linear in them.
    pub fn visit(
        &mut self,
        problem: &Problem,
        nodes: &[Id],
        effort: &mut Effort,
    ) -> Result<(), Stop> {
        for &id in nodes {
            if let Some(value) = self.guessed.get(&id) {
                self.values.insert(id, Bounded::constant(value.signed()));
                continue;
            }
            let is_entered = self.case.is_some() || looks_linear(problem, id);
            let linear = if is_entered { self.operation(problem, id, effort)? } else { None };
            let value = match linear {
                Some(value) => value,
                None => self.unknown(problem, id, effort)?,
            };
            effort.spend(
                60 + 4 * value.sum.parts.len() * (1 + problem.graph[id].width as usize / 64),
            )?;
            self.values.insert(id, value);
        }
        Ok(())
    }

    /// Lists the values of a function of one narrow input, and returns the least and the greatest.
    fn tabulate(
        &mut self,
        problem: &Problem,
        id: Id,
        effort: &mut Effort,
    ) -> Result<Option<(IBig, IBig)>, Stop> {
        let Some((input, values)) = sole_input(problem, id) else { return Ok(None) };
        let cone = problem.graph.cone([id], |_| true);
        effort.spend((8 + 2 * cone.len()) * values.len() + problem.graph.nodes.len() / 4)?;
        let mut scratch = problem.graph.scratch();
        let mut of: FxHashMap<Bits, Vec<Bits>> = FxHashMap::default();
        for value in values {
            problem.graph.evaluate(cone.iter().copied(), |_| value, &mut scratch);
            of.entry(scratch[id].clone()).or_default().push(value.clone());
        }
        let number = |word: &Bits| IBig::from(word.unsigned().clone());
        let ends = of.keys().min().map(number).zip(of.keys().max().map(number));
        self.preimages.insert(id, Preimages { input, of });
        Ok(ends)
    }

    fn unknown(&mut self, problem: &Problem, id: Id, effort: &mut Effort) -> Result<Bounded, Stop> {
        let Problem { graph, domains, .. } = problem;
        let (low, high) = match &graph[id].kind {
            Kind::Constant(value) => return Ok(Bounded::constant(value.signed())),
            &Kind::Input(input) => ends(&domains.range(graph, input)),
            _ => match self.tabulate(problem, id, effort)? {
                Some(ends) => ends,
                None => ends(domains.ranges.get(&id).unwrap_or(&Range::full(graph[id].width))),
            },
        };
        Ok(self.unknowns.add(Origin::Node(id), low, high))
    }

    /// The value of something that is constant, or that has two values of which the case picks one.
    fn decide(&mut self, value: &Bounded) -> Option<IBig> {
        if let Some(constant) = value.as_constant() {
            return Some(constant.clone());
        }
        let case = self.case.as_mut().filter(|_| value.span().is_one())?;
        if let Some(earlier) = case.chosen.iter().find(|earlier| earlier.sum == value.sum) {
            return Some(earlier.low.clone());
        }
        if case.path.len() == case.chosen.len() {
            case.path.push(false);
        }
        let choice = if case.path[case.chosen.len()] { &value.high } else { &value.low };
        case.chosen.push(value.clone().within(choice.clone(), choice.clone()));
        Some(choice.clone())
    }

    /// One of two operands as a constant, and the other.
    fn decide_either<'a>(&mut self, a: &'a Bounded, b: &'a Bounded) -> Option<(IBig, &'a Bounded)> {
        let (a, b) = if a.span() <= b.span() { (a, b) } else { (b, a) };
        Some((self.decide(a)?, b))
    }

    fn masked(&mut self, word: &Bounded, mask: &Bits) -> Option<Bounded> {
        if runs(mask) > MOST_RUNS {
            return None;
        }
        let (mut total, mut rest) = (Bounded::constant(IBig::ZERO), mask.clone());
        while !rest.is_zero() {
            let low = rest.trailing_zeros();
            let width = (!&rest.lshr(low)).trailing_zeros();
            let mut run = self.unknowns.slice(word, low, width);
            if low + width < mask.width() {
                run = self.unknowns.unsigned(&run, width);
            }
            total = total.plus(power_of_two(low), &run);
            rest = rest.lshr(low + width).shl(low + width);
        }
        Some(total)
    }

    /// XOR with a narrow word changes a wide one by no more than that word.
    fn change(
        &mut self,
        problem: &Problem,
        id: Id,
        effort: &mut Effort,
    ) -> Result<Option<Bounded>, Stop> {
        let node = &problem.graph[id];
        effort.spend(3000)?;
        let mut sides = Vec::new();
        for (narrow, wide) in [(0, 1), (1, 0)].map(|(a, b)| (node.operands[a], node.operands[b])) {
            if self.guessed.contains_key(&narrow) {
                continue;
            }
            sides.extend(
                self.tabulate(problem, narrow, effort)?.map(|(_, most)| (most, narrow, wide)),
            );
        }
        let Some((most, narrow, wide)) = sides.into_iter().min() else { return Ok(None) };
        // The search starts from the middle of the bounds, so they are widened to put it there.
        let likeliest = IBig::from(likeliest_change(self.preimages[&narrow].of.keys()));
        let (low, high) = (-&most, most + 2 * likeliest);
        let change = self.unknowns.add(Origin::Change { wide, narrow }, low, high);
        if node.width > crate::domain::WIDEST_LISTED {
            return Ok(Some(self.values[&wide].plus(1, &change)));
        }
        // A byte is about to be joined to other bits, and the change keeps it a byte.
        let changed = self.unknowns.unsigned(&self.values[&wide], node.width).plus(1, &change);
        Ok(Some(changed.within(IBig::ZERO, power_of_two(node.width) - IBig::ONE)))
    }

    fn operation(
        &mut self,
        problem: &Problem,
        id: Id,
        effort: &mut Effort,
    ) -> Result<Option<Bounded>, Stop> {
        let (graph, node) = (&problem.graph, &problem.graph[id]);
        if node.kind == Kind::Xor && self.case.is_none() && graph.constant_and_other(id).is_none() {
            return self.change(problem, id, effort);
        }
        let values = std::mem::take(&mut self.values);
        let operands: Vec<&Bounded> = node.operands.iter().map(|at| &values[at]).collect();
        let widths: Vec<u32> = node.operands.iter().map(|&at| graph[at].width).collect();
        let value = self.combine(&node.kind, node.width, &operands, &widths);
        self.values = values;
        Ok(value)
    }

    fn combine(
        &mut self,
        kind: &Kind,
        width: u32,
        operands: &[&Bounded],
        widths: &[u32],
    ) -> Option<Bounded> {
        let unknowns = &mut self.unknowns;
        let is_negative = |unknowns: &mut Unknowns, difference: &Bounded| {
            unknowns.quotient(difference, &power_of_two(widths[0])).times(-1)
        };
        Some(match (kind, operands) {
            (Kind::Not, [a]) => a.times(-1).offset(if width == 1 { 1 } else { -1 }),
            (Kind::Add, [a, b]) => a.plus(1, b),
            (Kind::Sub, [a, b]) => a.plus(-1, b),
            (Kind::Mul, [a, b]) => {
                let (factor, other) = self.decide_either(a, b)?;
                self.unknowns.shrink(other.times(factor), width)
            }
            (Kind::Xor, [a, b]) if width == 1 => a.plus(1, b),
            (Kind::And, [a, b]) if width == 1 => {
                let both = unknowns.unsigned(a, 1).plus(1, &unknowns.unsigned(b, 1));
                unknowns.quotient(&both, &IBig::from(2))
            }
            (Kind::And | Kind::Xor, [a, b]) => {
                let (mask, other) = self.decide_either(a, b)?;
                let common = self.masked(other, &Bits::from_signed(width, mask.clone()))?;
                if *kind == Kind::And { common } else { other.offset(mask).plus(-2, &common) }
            }
            (Kind::Quotient | Kind::Remainder, [a, b]) => {
                let divisor = Bits::from_signed(width, b.as_constant()?.clone());
                let divisor =
                    Some(IBig::from(divisor.unsigned().clone())).filter(|d| !d.is_zero())?;
                let dividend = unknowns.unsigned(a, width);
                match kind {
                    Kind::Quotient => unknowns.quotient(&dividend, &divisor),
                    _ => unknowns.remainder(&dividend, &divisor),
                }
            }
            (Kind::Equal, [a, b]) => {
                let distance = unknowns.unsigned(&a.plus(-1, b), widths[0]);
                is_negative(unknowns, &distance.offset(-1))
            }
            (Kind::Less | Kind::LessSigned, [a, b]) => {
                let read = if *kind == Kind::Less { Unknowns::unsigned } else { Unknowns::signed };
                let difference =
                    read(unknowns, a, widths[0]).plus(-1, &read(unknowns, b, widths[0]));
                is_negative(unknowns, &difference)
            }
            (Kind::Choose, &[condition, then, otherwise]) => {
                let condition = unknowns.unsigned(condition, 1);
                match then.plus(-1, otherwise).as_constant() {
                    Some(step) => otherwise.plus(step.clone(), &condition),
                    None if self.decide(&condition)?.is_one() => then.clone(),
                    None => otherwise.clone(),
                }
            }
            (Kind::Concat, &[top, ref lower @ ..]) => {
                lower.iter().zip(&widths[1..]).fold(top.clone(), |high, (part, &width)| {
                    unknowns.unsigned(part, width).plus(power_of_two(width), &high)
                })
            }
            (&Kind::Extract(low), [a]) => unknowns.slice(a, low, width),
            (Kind::SignExtend, [a]) => unknowns.signed(a, widths[0]),
            _ => return None,
        })
    }
}

/// The increase that XOR with one of some bytes most often makes. It is not zero for text, since
/// small changes come of control characters.
fn likeliest_change<'a>(bytes: impl Iterator<Item = &'a Bits>) -> usize {
    let mut counts = [0u32; 256];
    for byte in bytes.filter_map(|byte| u8::try_from(byte.unsigned()).ok()) {
        let changes = (0..=u8::MAX).filter_map(|before| (before ^ byte).checked_sub(before));
        changes.for_each(|change| counts[usize::from(change)] += 1);
    }
    let nearby =
        |centre: usize| counts[centre.saturating_sub(4)..(centre + 5).min(256)].iter().sum::<u32>();
    (0..256).rev().max_by_key(|&centre| nearby(centre)).unwrap_or(0)
}

/// The only input of a node, with its values, if they are listed.
pub fn sole_input(problem: &Problem, id: Id) -> Option<(usize, &[Bits])> {
    let Support::One(input) = problem.graph.support[id] else { return None };
    Some((input, problem.domains.listed[input].as_deref()?))
}

/// Whether the inputs can be read off a node's value only by running the program backwards.
pub fn is_deep(problem: &Problem, id: Id) -> bool {
    !matches!(problem.graph[id].kind, Kind::Constant(_) | Kind::Input(_))
        && sole_input(problem, id).is_none()
}

/// Whether a node can be translated without cases.
pub fn looks_linear(problem: &Problem, id: Id) -> bool {
    let (graph, node) = (&problem.graph, &problem.graph[id]);
    let constant = graph.constant_and_other(id).map(|(constant, _)| constant);
    match node.kind {
        Kind::Not | Kind::Add | Kind::Sub | Kind::Concat | Kind::Extract(_) | Kind::SignExtend => {
            true
        }
        Kind::Mul | Kind::Quotient | Kind::Remainder => constant.is_some(),
        Kind::And | Kind::Xor if sole_input(problem, id).is_some() || node.width == 1 => false,
        Kind::And => constant.is_some_and(|mask| runs(mask) <= MOST_RUNS),
        Kind::Xor => node.operands.iter().any(|&side| sole_input(problem, side).is_some()),
        _ => false,
    }
}
