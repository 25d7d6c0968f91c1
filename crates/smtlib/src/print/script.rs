//! Whole scripts, in the plain SMT-LIB that other solvers read too.

use std::collections::BTreeSet;

use backsolve_term::{Op, Sort, Term, Terms, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::term::Sharing;
use super::tree::Graph;
use super::{Named, Printer};

#[rustfmt::skip]
const BUILTIN_SORTS: &[&str] = &[
    "Array", "BitVec", "Bool", "Float16", "Float32", "Float64", "Float128", "FloatingPoint", "Int",
    "Real", "RoundingMode", "String", "Tree",
];

/// A script that declares what `assertions` use, asserts them, and ends in `(check-sat)`.
/// The variables in `constants` are declared even if they are not used. Names that clash with each
/// other or with a built-in one get a suffix.
pub fn script(terms: &Terms, constants: &[Term], assertions: &[Term]) -> String {
    let sharing = Sharing::of(terms, &[constants, assertions].concat());
    let inventory = Inventory::of(terms, &sharing);
    let mut printer = Printer::new(terms);
    printer.rename(&inventory.named);
    printer.raw("(set-logic ").raw(&inventory.logic()).raw(")\n");
    for named in &inventory.named {
        printer.declaration(named).raw(")\n");
    }
    for (term, ()) in sharing.shared.iter() {
        printer.raw("(define-fun ").reference(term, &sharing).raw(" () ").sort(terms.sort(term));
        printer.raw(" ").definition(term, &sharing).raw(")\n");
    }
    for &assertion in assertions {
        printer.raw("(assert ").reference(assertion, &sharing).raw(")\n");
    }
    printer.raw("(check-sat)\n").take()
}

/// What a script uses.
#[derive(Default)]
struct Inventory {
    named: BTreeSet<Named>,
    sorts: BTreeSet<Sort>,
    has_constant_arrays: bool,
}

impl Inventory {
    fn of(terms: &Terms, sharing: &Sharing) -> Inventory {
        let mut inventory = Inventory::default();
        for (term, _) in sharing.uses.iter() {
            inventory.add_sort(terms, terms.sort(term));
            let named = &mut inventory.named;
            match (terms.op(term), terms.value(term)) {
                (Op::Var, _) => _ = named.insert(Named::Variable(term)),
                (Op::Apply(function), _) => _ = named.insert(Named::Function(function)),
                (Op::Construct(it), _) => _ = named.insert(Named::Functor(terms.label(it).clone())),
                (Op::ConstArray(_), _) => inventory.has_constant_arrays = true,
                (_, Some(Value::Tree(tree))) => {
                    named.extend(Graph::of(tree).labels.into_iter().map(Named::Functor));
                }
                _ => {}
            }
        }
        inventory
    }

    fn add_sort(&mut self, terms: &Terms, sort: Sort) {
        match sort {
            _ if !self.sorts.insert(sort) => {}
            Sort::Declared(declared) => _ = self.named.insert(Named::Sort(declared)),
            Sort::Array(array) => {
                let (index, element) = terms.array_parts(array);
                self.add_sort(terms, index);
                self.add_sort(terms, element);
            }
            _ => {}
        }
    }

    /// The narrowest logic that every solver knows, or else `ALL`.
    fn logic(&self) -> String {
        let part = |name, is_member: fn(&Sort) -> bool| {
            if self.sorts.iter().any(is_member) { name } else { "" }
        };
        let is_free = |named: &Named| matches!(named, Named::Sort(_) | Named::Function(_));
        let theories = [
            part("A", |sort| sort.is_array()),
            if self.named.iter().any(is_free) { "UF" } else { "" },
            part("BV", |sort| matches!(sort, Sort::BitVec(_))),
            part("FP", |sort| matches!(sort, Sort::Float(_) | Sort::RoundingMode)),
            part("LRA", |sort| *sort == Sort::Real),
            part("TREE", |sort| *sort == Sort::Tree),
        ];
        match &*theories.concat() {
            "" => "QF_BV".into(),
            known @ ("BV" | "ABV" | "AUFBV" | "UF" | "UFBV" | "FP" | "BVFP" | "ABVFP" | "LRA"
            | "TREE")
                if !self.has_constant_arrays =>
            {
                format!("QF_{known}")
            }
            _ => "ALL".into(),
        }
    }
}

impl Printer<'_> {
    fn rename(&mut self, all: &BTreeSet<Named>) {
        let builtins = crate::read::builtins().map(|(name, _)| name);
        let mut taken: FxHashSet<String> =
            builtins.chain(BUILTIN_SORTS.iter().copied()).map(String::from).collect();
        let is_forbidden = |letter: char| matches!(letter, '|' | '\\') || letter.is_control();
        // Names that can stay are claimed first, so that no new name takes one of them.
        let must_change: Vec<&Named> = (all.iter())
            .filter(|named| {
                let name = named.name(self.terms);
                name.contains(is_forbidden) || name.starts_with('@') || !taken.insert(name.into())
            })
            .collect();
        let mut suffixes = FxHashMap::<String, usize>::default();
        for named in must_change {
            let name = named.name(self.terms);
            if matches!(named, Named::Functor(_)) && name.starts_with("@leaf") {
                continue;
            }
            let stem = name.replace(|letter| is_forbidden(letter) || letter == '@', "_");
            let suffix = suffixes.entry(stem.clone()).or_default();
            let mut name = stem.clone();
            while !taken.insert(name.clone()) {
                *suffix += 1;
                name = format!("{stem}!{suffix}");
            }
            self.renamed.insert(named.clone(), name);
        }
    }

    /// A declaration, but for its closing parenthesis.
    fn declaration(&mut self, named: &Named) -> &mut Self {
        match named {
            Named::Sort(_) => self.raw("(declare-sort ").name(named).raw(" 0"),
            Named::Functor(label) => {
                self.raw("(declare-functor ").name(named).raw(" ").show(label.arity)
            }
            &Named::Variable(variable) => {
                let sort = self.terms.sort(variable);
                self.raw("(declare-fun ").name(named).raw(" () ").sort(sort)
            }
            &Named::Function(function) => {
                let declaration = self.terms.declaration(function);
                self.raw("(declare-fun ").name(named).raw(" (");
                for (position, &sort) in declaration.parameters.iter().enumerate() {
                    self.raw(if position == 0 { "" } else { " " }).sort(sort);
                }
                self.raw(") ").sort(declaration.result)
            }
        }
    }
}
