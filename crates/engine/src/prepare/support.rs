//! Which theories a problem uses, and whether the solver decides that mix.

use backsolve_term::{Op, Sort, Term, TermMap, TermSet, Terms, Value, operate};

use crate::Error;

/// What all terms seen so far need. It only grows: `pop` takes nothing back.
#[derive(Clone, Debug, Default)]
pub(crate) struct Support {
    seen: TermSet,
    /// The real terms that hold no variable.
    constants: TermMap<Value>,
    pub floats: bool,
    reals_or_trees: bool,
    /// Whether there is any sort but `Bool` and `Tree`.
    beyond_trees: bool,
    /// Enough members for every declared sort, if the problem is satisfiable at all.
    members: u64,
    /// Whether a declared sort meets words or arrays, which congruence closure cannot follow.
    mixed: bool,
}

impl Support {
    /// The width of the words that must stand for members of declared sorts, if any must.
    pub fn member_width(&self) -> Option<u32> {
        // Steps of four, since each change of width starts the translation afresh.
        self.mixed.then(|| (self.members + 2).ilog2().next_multiple_of(4) + 4)
    }

    /// Whether the search needs theories.
    pub fn theories(&self) -> bool {
        self.reals_or_trees || self.members > 0 && !self.mixed
    }

    /// Whether the problem is Boolean structure over trees, and nothing else.
    pub fn only_trees(&self) -> bool {
        self.reals_or_trees && !self.beyond_trees
    }

    /// The same needs, with every declared sort as words.
    pub fn without_congruence(&self) -> Support {
        Support { mixed: self.members > 0, ..self.clone() }
    }

    pub fn admit(&mut self, terms: &Terms, root: Term) -> Result<(), Error> {
        for term in terms.post_order_until(&[root], |term| self.seen.contains(term)) {
            self.admit_one(terms, term).map_err(|what| Error::Unsupported(what.into()))?;
            self.seen.insert(term);
        }
        Ok(())
    }

    fn admit_one(&mut self, terms: &Terms, term: Term) -> Result<(), &'static str> {
        let operands = terms.operands(term);
        match terms.op(term) {
            // What `fp.to_real` leaves open becomes a variable.
            Op::Apply(function) if terms.is_shared(function) => {}
            Op::Apply(function) => {
                let declaration = terms.declaration(function);
                let sorts = || declaration.parameters.iter().chain([&declaration.result]);
                if sorts().any(|sort| matches!(sort, Sort::Real | Sort::Tree)) {
                    return Err("functions over reals or trees");
                }
                let is_plain = |sort: &Sort| matches!(sort, Sort::Bool | Sort::Declared(_));
                self.mixed |=
                    sorts().any(|sort| matches!(sort, Sort::Declared(_))) && !sorts().all(is_plain);
            }
            // Two arrays may need an index and two elements on each level to tell them apart.
            Op::Eq | Op::Distinct if self.mixed => {
                let levels = terms.array_nesting(terms.sort(operands[0]));
                self.members += (levels * operands.len() * operands.len()) as u64;
            }
            _ => {}
        }
        if terms.sort(term) == Sort::Real {
            self.admit_real(terms, term)?;
            // The literal in a `to_fp` needs no theory.
            if self.constants.contains(term) {
                return Ok(());
            }
        }
        self.admit_sort(terms, terms.sort(term), false)
    }

    fn admit_sort(
        &mut self,
        terms: &Terms,
        sort: Sort,
        in_array: bool,
    ) -> Result<(), &'static str> {
        self.beyond_trees |= !matches!(sort, Sort::Bool | Sort::Tree);
        match sort {
            Sort::Bool | Sort::BitVec(_) => {}
            Sort::Float(_) | Sort::RoundingMode => self.floats = true,
            Sort::Real | Sort::Tree if in_array => return Err("arrays over reals or trees"),
            Sort::Real | Sort::Tree => self.reals_or_trees = true,
            Sort::Declared(_) => {
                self.members += 1;
                self.mixed |= in_array;
            }
            Sort::Array(array) => {
                let (index, element) = terms.array_parts(array);
                self.admit_sort(terms, index, true)?;
                self.admit_sort(terms, element, true)?;
            }
        }
        Ok(())
    }

    fn admit_real(&mut self, terms: &Terms, term: Term) -> Result<(), &'static str> {
        let known: Vec<_> = terms.operands(term).iter().map(|&t| self.constants.get(t)).collect();
        let value = match (terms.op(term), &known[..]) {
            (Op::RealMul, [None, None]) => return Err("non-linear multiplication of reals"),
            (Op::RealDiv, [_, None]) => return Err("non-linear division of reals"),
            (Op::RealDiv, [_, Some(divisor)]) if divisor.as_real().is_zero() => {
                return Err("division of reals by zero");
            }
            (Op::Const, _) => terms.value(term).cloned(),
            (Op::Var, _) => None,
            (op, _) => {
                known.into_iter().collect::<Option<Vec<_>>>().map(|all| operate(terms, op, &all))
            }
        };
        if let Some(value) = value {
            self.constants.insert(term, value);
        }
        Ok(())
    }
}
