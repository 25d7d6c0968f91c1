//! What a script has declared and defined so far, scope by scope.

use std::collections::BTreeMap;

use backsolve_term::{Function, Functor, Sort, Term};

use super::builtin::{self, Builtin};
use super::macros::{Expander, Macro};
use super::sort::SortBinding;
use super::table::Table;
use super::term::Stacks;

/// The most scopes that may be open at once.
pub const MAX_SCOPES: u64 = 1 << 20;

/// What a symbol stands for in a term.
pub(crate) enum Binding {
    Builtin(Builtin),
    /// A constant that the script declared.
    Declared(Term),
    /// A constant that the caller supplied, and that the script may declare as well.
    Given(Term),
    /// A name from `define-const` or `let`, or a parameter.
    Defined(Term),
    /// A name from `:named`.
    Named(Term),
    Function(Function),
    Functor(Functor),
    Macro(Box<Macro>),
}

impl Binding {
    /// The term that the symbol stands for on its own.
    #[inline]
    pub fn term(&self) -> Option<Term> {
        match *self {
            Self::Declared(term) | Self::Given(term) | Self::Defined(term) | Self::Named(term) => {
                Some(term)
            }
            _ => None,
        }
    }
}

/// A state of an [`Environment`] to return to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub symbols: usize,
    pub sorts: usize,
}

pub(crate) struct Environment {
    pub symbols: Table<Binding>,
    pub sorts: Table<SortBinding>,
    /// The instances of sorts with parameters, by their spelling.
    pub instances: BTreeMap<String, Sort>,
    pub expander: Expander,
    pub stacks: Stacks,
    /// Whether declarations outlive their scope.
    pub global: bool,
    /// Entries older than this may be declared again: built-in and given ones, and those from
    /// before a `reset-assertions`.
    pub replaceable: Mark,
    initial: Mark,
    scopes: Vec<Mark>,
}

impl Default for Environment {
    fn default() -> Self {
        let mut symbols = Table::default();
        for (name, builtin) in builtin::all() {
            symbols.push(name.as_bytes(), Binding::Builtin(builtin));
        }
        let initial = Mark { symbols: symbols.len(), sorts: 0 };
        Environment {
            initial,
            replaceable: initial,
            symbols,
            sorts: Table::default(),
            instances: BTreeMap::new(),
            expander: Expander::default(),
            stacks: Stacks::default(),
            global: false,
            scopes: Vec::new(),
        }
    }
}

impl Environment {
    /// Makes a constant known for good. Call this before the first command.
    pub fn give_constant(&mut self, name: &str, term: Term) {
        self.symbols.push(name.as_bytes(), Binding::Given(term));
        (self.initial, self.replaceable) = (self.mark(), self.mark());
    }

    /// Makes a sort known for good. Call this before the first command.
    pub fn give_sort(&mut self, name: &str, sort: Sort) {
        self.sorts.push(name.as_bytes(), SortBinding::Given(sort));
        (self.initial, self.replaceable) = (self.mark(), self.mark());
    }

    pub fn mark(&self) -> Mark {
        Mark { symbols: self.symbols.len(), sorts: self.sorts.len() }
    }

    pub fn restore(&mut self, mark: Mark) {
        self.symbols.truncate(mark.symbols);
        self.sorts.truncate(mark.sorts);
    }

    pub fn depth(&self) -> usize {
        self.scopes.len()
    }

    pub fn push(&mut self) {
        self.scopes.push(self.mark());
    }

    pub fn pop(&mut self) {
        if let Some(mark) = self.scopes.pop().filter(|_| !self.global) {
            self.restore(mark);
        }
    }

    /// Closes every scope. The standard also drops the outermost declarations, and Z3 keeps them.
    /// To suit the clients of both, they stay but may be declared again.
    pub fn reset_assertions(&mut self) {
        self.scopes.truncate(1);
        self.pop();
        if !self.global {
            self.replaceable = self.mark();
        }
    }

    pub fn reset(&mut self) {
        self.restore(self.initial);
        (self.replaceable, self.global, self.scopes) = (self.initial, false, Vec::new());
    }

    /// The names and meanings that the script has introduced and that still stand, oldest first.
    pub fn current(&self) -> impl Iterator<Item = (&[u8], &Binding)> {
        self.symbols.iter_from(self.replaceable.symbols)
    }

    /// What was declared before a `reset-assertions`, and not again since.
    pub fn left_over(&self) -> impl Iterator<Item = &Binding> {
        (self.initial.symbols as u32..self.replaceable.symbols as u32).filter_map(|entry| {
            let (newest, binding) = self.symbols.lookup(self.symbols.name(entry)).next()?;
            (newest == entry).then_some(binding)
        })
    }

    /// The declared constants, oldest first.
    pub fn constants(&self) -> impl Iterator<Item = Term> {
        self.current().filter_map(|(_, binding)| match binding {
            Binding::Declared(term) => Some(*term),
            _ => None,
        })
    }

    /// Visits every handle that must survive a collection of the arena, and forgets the others.
    pub fn for_each_root(&mut self, mut visit: impl FnMut(&mut Term)) {
        self.expander.for_each_root(&mut visit);
        for binding in self.symbols.meanings_mut() {
            match binding {
                Binding::Declared(term)
                | Binding::Given(term)
                | Binding::Defined(term)
                | Binding::Named(term) => visit(term),
                Binding::Macro(definition) => visit(&mut definition.body),
                Binding::Builtin(_) | Binding::Function(_) | Binding::Functor(_) => {}
            }
        }
    }
}
