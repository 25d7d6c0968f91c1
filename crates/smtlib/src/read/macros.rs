//! Functions from `define-fun`, which are expanded where they are called.
//!
//! All definitions share one variable for each parameter position and sort. A definition that
//! passes its parameters on to another, as those of model checkers do, then needs no copy, and
//! what was copied for one list of arguments serves every definition called with it.

use std::collections::BTreeMap;

use backsolve_term::{Op, Operands, Sort, SortError, Term, TermMap, Terms};
use rustc_hash::FxHashMap;

/// Nested definitions can double in size at each level, so one call copies at most this many terms.
const MAX_EXPANSION: usize = 1 << 20;

/// Copies are remembered until there are this many.
const MAX_REMEMBERED: usize = 1 << 20;

pub(crate) struct Macro {
    pub parameters: Box<[Sort]>,
    pub body: Term,
}

#[derive(Default)]
pub(crate) struct Expander {
    parameters: BTreeMap<(usize, Sort), Term>,
    /// Whether a term holds a parameter. Those that do not are never copied.
    open: TermMap<bool>,
    argument_lists: FxHashMap<Operands, u32>,
    copies: FxHashMap<(u32, Term), Term>,
}

impl Expander {
    /// The variable for a parameter.
    pub fn parameter(&mut self, terms: &mut Terms, position: usize, sort: Sort) -> Term {
        let new = || terms.variable("@parameter", sort);
        let parameter = *self.parameters.entry((position, sort)).or_insert_with(new);
        self.open.insert(parameter, true);
        parameter
    }

    /// Whether `root` holds a parameter.
    pub fn is_open(&mut self, terms: &Terms, root: Term) -> bool {
        if let Some(&open) = self.open.get(root) {
            return open;
        }
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            let (depth, operands) = (stack.len(), terms.operands(term));
            if !self.open.contains(term) {
                stack.extend(operands.iter().filter(|&&operand| !self.open.contains(operand)));
                if stack.len() > depth {
                    continue;
                }
                let open = operands.iter().any(|&operand| self.open[operand]);
                self.open.insert(term, open);
            }
            stack.pop();
        }
        self.open[root]
    }

    /// The body with `arguments`, which have the right sorts, for its parameters.
    pub fn expand(
        &mut self,
        terms: &mut Terms,
        body: Term,
        arguments: &[Term],
    ) -> Result<Term, SortError> {
        let parameters: Operands = (arguments.iter().enumerate())
            .map(|(position, &argument)| self.parameter(terms, position, terms.sort(argument)))
            .collect();
        if *parameters == *arguments || !self.is_open(terms, body) {
            return Ok(body);
        }
        if self.copies.len() > MAX_REMEMBERED {
            self.forget_copies();
        }
        let count = self.argument_lists.len() as u32;
        let list = *self.argument_lists.entry(arguments.into()).or_insert(count);
        self.copies.extend(parameters.iter().zip(arguments).map(|(&old, &new)| ((list, old), new)));

        let limit = self.copies.len() + MAX_EXPANSION;
        let mut stack = vec![body];
        while let Some(&term) = stack.last() {
            let depth = stack.len();
            let mut operands = Operands::new();
            if !self.copies.contains_key(&(list, term)) {
                for &operand in terms.operands(term) {
                    let closed = (!self.open[operand]).then_some(operand);
                    match closed.or_else(|| self.copies.get(&(list, operand)).copied()) {
                        Some(copy) => operands.push(copy),
                        None => stack.push(operand),
                    }
                }
                if stack.len() > depth {
                    continue;
                }
                if self.copies.len() >= limit {
                    let feature = "a call that expands to more than 1,048,576 terms";
                    return Err(SortError::Unsupported(feature));
                }
                debug_assert_ne!(terms.op(term), Op::Var);
                self.copies.insert((list, term), terms.make(terms.op(term), &operands));
            }
            stack.pop();
        }
        Ok(self.copies[&(list, body)])
    }

    fn forget_copies(&mut self) {
        self.argument_lists = FxHashMap::default();
        self.copies = FxHashMap::default();
    }

    pub fn for_each_root(&mut self, visit: impl FnMut(&mut Term)) {
        self.parameters.values_mut().for_each(visit);
        self.open = self.parameters.values().map(|&parameter| (parameter, true)).collect();
        self.forget_copies();
    }
}
