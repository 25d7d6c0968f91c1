//! What the facts say of single words: every value that a byte may take, and ranges for the rest.

use std::collections::BTreeMap;

use backsolve_budget::Stop;
use backsolve_term::{Bits, UBig};

use crate::effort::Effort;
use crate::graph::{Graph, Id, Kind, Support};

/// Inputs up to this width have their values listed.
pub const WIDEST_LISTED: u32 = 8;
/// A fact about one input that has more nodes is left to the methods.
const LARGEST_TABULATED: usize = 256;

/// The words from `start` to `start + span`, wrapping round, so that signed ranges are ranges too.
#[derive(Clone, Debug)]
pub struct Range {
    pub start: Bits,
    pub span: Bits,
}

impl Range {
    pub fn full(width: u32) -> Range {
        Range { start: Bits::zero(width), span: Bits::ones(width) }
    }

    /// A range that holds every word that both hold; none if there is no such word.
    fn intersect(&self, other: &Range) -> Option<Range> {
        let from = |inner: &Range, outer: &Range| {
            let offset = &inner.start - &outer.start;
            (offset <= outer.span).then(|| Range {
                start: inner.start.clone(),
                span: inner.span.clone().min(&outer.span - &offset),
            })
        };
        match (from(self, other), from(other, self)) {
            (Some(_), Some(_)) => Some(if self.span <= other.span { self } else { other }.clone()),
            (one, another) => one.or(another),
        }
    }

    /// The high bits that all members share, from this position up.
    pub fn first_shared_bit(&self) -> u32 {
        let (width, end) = (self.start.width(), &self.start + &self.span);
        if end < self.start { width } else { width - (&end ^ &self.start).leading_zeros() }
    }
}

#[derive(Debug, Default)]
pub struct Domains {
    /// For each input that is narrow enough, its possible values in order.
    pub listed: Vec<Option<Vec<Bits>>>,
    pub ranges: BTreeMap<Id, Range>,
    /// For each fact, whether `listed` says all that it does.
    pub covers: Vec<bool>,
    /// Some word has no possible value.
    pub is_empty: bool,
}

/// The node that a fact compares with a constant, and where that puts it: nowhere, or in a range.
fn comparison(graph: &Graph, fact: Id) -> Option<(Id, Option<Range>)> {
    let (id, holds) = graph.literal(fact);
    let (bound, mut word) = graph.constant_and_other(id)?;
    let (width, one) = (bound.width(), Bits::one(bound.width()));
    let least = match graph[id].kind {
        Kind::Less => Bits::zero(width),
        Kind::LessSigned => Bits::min_signed(width),
        _ => return None,
    };
    let greatest = &least - &one;
    let ends = match (word == graph[id].operands[0], holds) {
        (true, true) => (*bound != least).then(|| (least, bound - &one)),
        (true, false) => Some((bound.clone(), greatest)),
        (false, true) => (*bound != greatest).then(|| (bound + &one, greatest)),
        (false, false) => Some((least, bound.clone())),
    };
    let mut range = ends.map(|(start, end)| Range { span: &end - &start, start });
    if let (Kind::Add, Some((offset, inner))) = (&graph[word].kind, graph.constant_and_other(word))
    {
        range.iter_mut().for_each(|range| range.start = &range.start - offset);
        word = inner;
    }
    Some((word, range))
}

impl Domains {
    pub fn new(graph: &Graph, effort: &mut Effort) -> Result<Domains, Stop> {
        let mut domains = Domains::default();
        for input in &graph.inputs {
            let width = graph[input.node].width;
            let all = || (0..1u32 << width).map(|value| Bits::new(width, value)).collect();
            domains.listed.push((width <= WIDEST_LISTED).then(all));
            effort.spend(if width <= WIDEST_LISTED { 1 << width } else { 1 })?;
        }
        let mut scratch = graph.scratch();
        for &(fact, _) in &graph.facts {
            let covered = domains.filter(graph, fact, &mut scratch, effort)?;
            domains.covers.push(covered);
            if let (false, Some((word, range))) = (covered, comparison(graph, fact)) {
                let known = domains.ranges.get(&word);
                match range
                    .and_then(|new| known.map_or(Some(new.clone()), |old| old.intersect(&new)))
                {
                    Some(range) => _ = domains.ranges.insert(word, range),
                    None => domains.is_empty = true,
                }
            }
        }
        Ok(domains)
    }

    /// Applies a fact to the list of its only input, if it has one.
    fn filter(
        &mut self,
        graph: &Graph,
        fact: Id,
        scratch: &mut [Bits],
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        if let Some(truth) = graph.constant(fact) {
            self.is_empty |= truth.is_zero();
            return Ok(true);
        }
        let Support::One(input) = graph.support[fact] else { return Ok(false) };
        let Some(values) = &mut self.listed[input] else { return Ok(false) };
        let mut cone = graph.cone([fact], |_| true);
        effort.spend(4 * cone.len())?;
        if cone.len() > LARGEST_TABULATED {
            return Ok(false);
        }
        effort.spend(cone.len() * values.len())?;
        let mut is_first = true;
        values.retain(|value| {
            graph.evaluate(cone.iter().copied(), |_| value, scratch);
            if std::mem::take(&mut is_first) {
                cone.retain(|&id| graph.constant(id).is_none());
            }
            scratch[fact].is_one()
        });
        self.is_empty |= values.is_empty();
        Ok(true)
    }

    /// A range that holds an input.
    pub fn range(&self, graph: &Graph, input: usize) -> Range {
        if let Some([first, .., last] | [first @ last]) = self.listed[input].as_deref() {
            return Range { start: first.clone(), span: last - first };
        }
        let node = graph.inputs[input].node;
        self.ranges.get(&node).cloned().unwrap_or_else(|| Range::full(graph[node].width))
    }

    /// A random value that an input may take.
    pub fn sample(&self, graph: &Graph, input: usize, random: &mut fastrand::Rng) -> Bits {
        if let Some(values) = &self.listed[input] {
            return values[random.u32(..values.len() as u32) as usize].clone();
        }
        let Range { start, span } = self.range(graph, input);
        let offset = random_word(start.width(), random).unsigned() % (span.unsigned() + UBig::ONE);
        &start + &Bits::new(start.width(), offset)
    }
}

pub fn random_word(width: u32, random: &mut fastrand::Rng) -> Bits {
    let mut bytes = vec![0; width.div_ceil(8) as usize];
    random.fill(&mut bytes);
    Bits::new(width, UBig::from_le_bytes(&bytes))
}
