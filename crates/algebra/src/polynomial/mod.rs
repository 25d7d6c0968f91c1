//! Normal forms for polynomials and mixed Boolean-arithmetic, and the deobfuscator built on them.

mod basis;
mod bits;
mod formulas;
mod normal;
mod ring;
mod spell;

use backsolve_budget::{Budget, Stop};
use backsolve_simplify::{Rewriter, conjuncts};
use backsolve_term::{Evaluator, Model, Op, Sort, Term, TermMap, Terms};
use rustc_hash::FxHashMap;

use self::bits::BitPolynomials;
use self::normal::Normaliser;
use crate::domain::random_word;
use crate::effort::{Effort, MILLISECOND};
use crate::graph::{Graph, Id, Kind, Node};
use crate::method::{Context, Finding, Method};
use crate::problem::Problem;

/// An equality is worth an attempt at a proof in bits if it holds on this many random inputs.
const SAMPLES: usize = 6;
/// Narrower words are the search's own ground.
const NARROWEST: u32 = 4;
const DEOBFUSCATOR_SHARE: u64 = 2000 * MILLISECOND;

/// A term that equals `term` and is no larger. Mixed Boolean-arithmetic gets its short form.
pub fn deobfuscate(terms: &mut Terms, term: Term, budget: &Budget) -> Term {
    let shorten = |terms: &mut Terms, term| {
        let effort = &mut Effort::new(budget, DEOBFUSCATOR_SHARE);
        Normaliser::default().shorten(terms, term, effort).unwrap_or(term)
    };
    // The rewriter knows more rules, but it cuts words up at masks and spells `or` out.
    let short = shorten(terms, term);
    let rewritten =
        Rewriter::default().on(terms).rewrite(short, &mut budget.meter()).unwrap_or(short);
    let forms = [rewritten, shorten(terms, rewritten), short, term];
    let size = |&form: &Term| {
        terms.post_order(&[form]).iter().map(|&part| terms.operands(part).len() + 1).sum::<usize>()
    };
    forms.into_iter().min_by_key(size).unwrap_or(term)
}

#[derive(Debug, Default)]
pub struct Polynomials;

/// How often two words meet in a bitwise operator and in another operator as well. That is the
/// mark of mixed Boolean-arithmetic, and is rare in hashes and ciphers.
fn repeated_pairs(graph: &Graph) -> u64 {
    let mut pairs: FxHashMap<(Id, Id), bool> = FxHashMap::default();
    let is_repeated = |node: &&Node| {
        let is_bitwise = matches!(node.kind, Kind::And | Kind::Xor);
        (is_bitwise || matches!(node.kind, Kind::Add | Kind::Sub)) && node.width >= NARROWEST && {
            let [a, b] = [0, 1].map(|side| graph.literal(node.operands[side]).0);
            pairs
                .insert((a.min(b), a.max(b)), is_bitwise)
                .is_some_and(|earlier| earlier || is_bitwise)
        }
    };
    graph.nodes.iter().filter(is_repeated).count() as u64
}

impl Method for Polynomials {
    fn share(&self, problem: &Problem) -> u64 {
        let graph = &problem.graph;
        let is_arithmetic = |node: &Node| {
            node.width >= NARROWEST && matches!(node.kind, Kind::Add | Kind::Sub | Kind::Mul)
        };
        let denies_equality = |&(fact, _): &(Id, Term)| {
            let (id, holds) = graph.literal(fact);
            !holds && matches!(graph[id].kind, Kind::Equal | Kind::And)
        };
        if !graph.nodes.iter().any(is_arithmetic) {
            return 0;
        }
        // A small problem that denies an equality is likely to be an identity to prove.
        let for_proof = match graph.facts.iter().any(denies_equality) {
            true if graph.nodes.len() <= 2000 => 10 * MILLISECOND,
            true => 2 * MILLISECOND,
            false => 0,
        };
        for_proof + (repeated_pairs(graph) * MILLISECOND / 2).min(40 * MILLISECOND)
    }

    fn run(&mut self, context: &mut Context, effort: &mut Effort) -> Result<Finding, Stop> {
        let facts = Vec::from_iter(context.problem.graph.facts.iter().map(|&(_, fact)| fact));
        let size = context.terms.post_order(&facts).len();
        effort.spend(4 * size)?;
        let mut normaliser = Normaliser::default();
        let short = facts.iter().map(|&fact| normaliser.shorten(context.terms, fact, effort));
        let short = short.collect::<Result<Vec<_>, _>>()?;
        // A search is often better off with the terms that the author wrote, so a small gain is none.
        if short != facts {
            let short = canonical(context.terms, &short, TermMap::default(), effort)?;
            if short == [Term::FALSE] || 4 * context.terms.post_order(&short).len() <= 3 * size {
                return Ok(Finding::Facts(short));
            }
        }
        let mut bits = BitPolynomials::default();
        let mut proved = TermMap::default();
        for (equality, sides) in likely_identities(context, &facts, effort)? {
            if bits.are_equal(context.terms, sides, effort)? {
                proved.insert(equality, Term::TRUE);
            }
        }
        if proved.is_empty() {
            return Ok(Finding::Nothing);
        }
        canonical(context.terms, &facts, proved, effort).map(Finding::Facts)
    }
}

/// The facts in canonical form, with some terms replaced.
fn canonical(
    terms: &mut Terms,
    facts: &[Term],
    mut replaced: TermMap<Term>,
    effort: &mut Effort,
) -> Result<Vec<Term>, Stop> {
    let mut rewriter = Rewriter::default();
    let mut builder = rewriter.on(terms);
    let mut rewritten = Vec::new();
    for &fact in facts {
        rewritten.push(builder.transform(
            fact,
            &mut replaced,
            effort.meter(),
            |builder, term, operands| {
                if operands.is_empty() {
                    term
                } else {
                    builder.build(builder.terms.op(term), operands)
                }
            },
        )?);
    }
    Ok(conjuncts(terms, &rewritten))
}

/// The equalities between compound words that hold on a few random inputs, with their sides.
fn likely_identities(
    context: &mut Context,
    facts: &[Term],
    effort: &mut Effort,
) -> Result<Vec<(Term, [Term; 2])>, Stop> {
    let terms = &*context.terms;
    let order = terms.post_order(facts);
    let is_word = |term| matches!(terms.sort(term), Sort::BitVec(2..=ring::WIDEST));
    let sides =
        |&term: &Term| Some((term, terms.matching(term, Op::Eq).filter(|&[a, _]| is_word(a))?));
    let mut equalities: Vec<(Term, [Term; 2])> = order.iter().filter_map(sides).collect();
    for _ in 0..SAMPLES {
        if equalities.is_empty() {
            break;
        }
        effort.spend(10 * order.len())?;
        let mut model = Model::default();
        for &variable in order.iter().filter(|&&term| terms.op(term) == Op::Var) {
            match terms.sort(variable) {
                Sort::Bool => model.assign(variable, context.random.bool().into()),
                Sort::BitVec(width) => {
                    model.assign(variable, random_word(width, context.random).into())
                }
                _ => {}
            }
        }
        let mut evaluator = Evaluator::new(terms, &model);
        equalities.retain(|&(equality, _)| evaluator.holds(equality));
    }
    Ok(equalities)
}
