//! Splitting formulas into groups that share no variable or function.

use std::collections::BTreeMap;

use backsolve_term::{Function, Model, Op, Sort, Term, TermMap, Terms, Value};

use crate::search::circuit_size;

/// Formulas that are linked, and what they mention.
#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    /// Their positions in the list that was split, in order.
    pub members: Vec<usize>,
    variables: Vec<Term>,
    functions: Vec<Function>,
    /// Roughly how many gates they make.
    pub size: u64,
}

impl Group {
    /// Whether any of its variables is a word or an array.
    pub fn has_words(&self, terms: &Terms) -> bool {
        self.variables.iter().any(|&it| matches!(terms.sort(it), Sort::BitVec(_) | Sort::Array(_)))
    }

    pub fn formulas(&self, all: &[Term]) -> Vec<Term> {
        self.members.iter().map(|&position| all[position]).collect()
    }

    /// Makes `target` agree with `source` on all that the group mentions.
    pub fn copy_values(&self, terms: &Terms, source: &Model, target: &mut Model) {
        for &variable in &self.variables {
            let default = || Value::default_of(terms, terms.sort(variable));
            target.assign(variable, source.get(variable).cloned().unwrap_or_else(default));
        }
        for &function in &self.functions {
            target.set_function(function, source.function(function).cloned().unwrap_or_default());
        }
    }
}

/// The groups, smallest first.
pub(crate) fn split(terms: &Terms, formulas: &[Term]) -> Vec<Group> {
    // Each term belongs to the first formula that reaches it; a second one joins that one's group.
    let mut leaders: Vec<usize> = (0..formulas.len()).collect();
    let mut owners = TermMap::default();
    let mut function_owners = BTreeMap::new();
    let mut stack = Vec::new();
    for (position, &formula) in formulas.iter().enumerate() {
        stack.push(formula);
        while let Some(term) = stack.pop() {
            let owner = match (owners.get(term), terms.op(term)) {
                (_, Op::Const) => continue,
                (Some(&owner), _) => owner,
                (None, op) => {
                    owners.insert(term, position);
                    stack.extend(terms.operands(term));
                    let Op::Apply(function) = op else { continue };
                    *function_owners.entry(function).or_insert(position)
                }
            };
            let (a, b) = (find(&mut leaders, owner), find(&mut leaders, position));
            leaders[a.max(b)] = a.min(b);
        }
    }

    let mut groups: Vec<Group> = Vec::new();
    let mut numbers = Vec::with_capacity(formulas.len());
    for position in 0..formulas.len() {
        let leader = find(&mut leaders, position);
        numbers.push(if leader == position { groups.len() } else { numbers[leader] });
        groups.resize_with(groups.len().max(numbers[position] + 1), Group::default);
        groups[numbers[position]].members.push(position);
    }
    for (term, &owner) in owners.iter() {
        let group = &mut groups[numbers[owner]];
        group.size += circuit_size(terms, term);
        group.variables.extend((terms.op(term) == Op::Var).then_some(term));
    }
    for (function, owner) in function_owners {
        groups[numbers[owner]].functions.push(function);
    }
    groups.sort_by_key(|group| group.size);
    groups
}

fn find(leaders: &mut [usize], mut position: usize) -> usize {
    while leaders[position] != position {
        leaders[position] = leaders[leaders[position]];
        position = leaders[position];
    }
    position
}
