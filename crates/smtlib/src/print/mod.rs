//! From sorts, values and terms to text whose size is linear in theirs.

mod script;
mod symbol;
mod term;
mod tree;
mod value;

use std::collections::BTreeMap;

use backsolve_term::{DeclaredSort, Function, Label, Sort, Term, Terms, Value};
pub use script::script;
pub use symbol::{string, symbol};

/// Something that has a name.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Named {
    Sort(DeclaredSort),
    Functor(Label),
    Function(Function),
    Variable(Term),
}

/// Collects text about the terms of one arena.
pub struct Printer<'a> {
    terms: &'a Terms,
    text: String,
    binary: bool,
    /// What goes by another name than its own.
    renamed: BTreeMap<Named, String>,
}

/// A term on one line, with `let` for what it uses more than once.
pub fn term(terms: &Terms, term: Term) -> String {
    Printer::new(terms).term(term).take()
}

/// A value of the given sort, on one line.
pub fn value(terms: &Terms, value: &Value, sort: Sort) -> String {
    Printer::new(terms).value(value, sort).take()
}

/// A sort.
pub fn sort(terms: &Terms, sort: Sort) -> String {
    Printer::new(terms).sort(sort).take()
}

impl<'a> Printer<'a> {
    /// A printer that has no text yet.
    pub fn new(terms: &'a Terms) -> Self {
        Printer { terms, text: String::new(), binary: false, renamed: BTreeMap::new() }
    }

    /// Whether words are written in binary even where their width allows hexadecimal.
    pub fn binary(mut self, binary: bool) -> Self {
        self.binary = binary;
        self
    }

    /// Hands over the text so far.
    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.text)
    }

    /// Appends text as it is.
    pub fn raw(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn show(&mut self, item: impl std::fmt::Display) -> &mut Self {
        use std::fmt::Write;
        write!(self.text, "{item}").expect("a string takes any text");
        self
    }

    /// Appends a sort.
    pub fn sort(&mut self, sort: Sort) -> &mut Self {
        match sort {
            Sort::Declared(declared) => self.name(&Named::Sort(declared)),
            Sort::Array(array) => {
                let (index, element) = self.terms.array_parts(array);
                self.raw("(Array ").sort(index).raw(" ").sort(element).raw(")")
            }
            _ => self.raw(&self.terms.describe_sort(sort)),
        }
    }

    fn name(&mut self, named: &Named) -> &mut Self {
        let name = self.renamed.get(named).map_or_else(|| named.name(self.terms), String::as_str);
        self.text.push_str(&symbol(name));
        self
    }
}

impl Named {
    fn name<'a>(&'a self, terms: &'a Terms) -> &'a str {
        match self {
            Named::Sort(sort) => terms.sort_name(*sort),
            Named::Functor(label) => &label.name,
            Named::Function(function) => &terms.declaration(*function).name,
            Named::Variable(variable) => terms.name(*variable).unwrap_or_default(),
        }
    }
}
