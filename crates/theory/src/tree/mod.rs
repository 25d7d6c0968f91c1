//! The theory of rational trees (Robbins, Howe and King, 2013).
//!
//! A true atom is unified. Any other atom watches a free variable at which its sides differ, and
//! is looked at again only when that variable is bound. So the work follows what changed, and
//! every entailed atom is found. Functors never run out, so nothing else can break a disequality.

mod certify;
mod compare;
mod translate;
mod unifier;

use std::ops::Range;

use backsolve_sat::{Halt, Lit, Search, Theory};
use backsolve_term::TermMap;

use crate::Certificate;
use crate::partition::Node;
use crate::skeleton::{AtomNumbers, close_levels};
use compare::{Comparison, Verdict};
pub use unifier::{Clash, Unifier};

#[derive(Clone, Debug)]
enum Status {
    /// The sides differ at `witness`. Watches older than `first_watch` are stale.
    Open { witness: [Node; 2], first_watch: u32 },
    /// Asserted, and so unified.
    Unified,
    /// Entailed or refuted by these premises.
    Decided { holds: bool, premises: Range<u32> },
}

#[derive(Debug)]
struct Atom {
    literal: Lit,
    sides: [Node; 2],
    status: Status,
    is_woken: bool,
}

/// An entry in the list of atoms that wait for the free class of `root` to be bound.
#[derive(Clone, Copy, Debug)]
struct Watch {
    atom: u32,
    root: Node,
    earlier: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Mark {
    changes: usize,
    watches: usize,
    premises: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Trees {
    store: Unifier<Lit>,
    nodes: TermMap<Node>,
    atoms: Vec<Atom>,
    numbers: AtomNumbers,
    /// By root.
    latest_watch: Vec<Option<u32>>,
    watches: Vec<Watch>,
    woken: Vec<u32>,
    premises: Vec<[Node; 2]>,
    /// Atoms with the status that they had before.
    changes: Vec<(u32, Status)>,
    levels: Vec<Mark>,
    comparison: Comparison,
    pub certificate: Option<Certificate>,
}

impl Trees {
    pub fn owns(&self, lit: Lit) -> bool {
        self.numbers.get(lit.var()).is_some()
    }

    fn add_atom(&mut self, literal: Lit, sides: [Node; 2]) {
        self.latest_watch.resize(self.store.node_count(), None);
        self.numbers.insert(literal.var(), self.atoms.len());
        self.woken.push(self.atoms.len() as u32);
        let status = Status::Open { witness: sides, first_watch: 0 };
        self.atoms.push(Atom { literal, sides, status, is_woken: true });
    }

    fn set_status(&mut self, atom: usize, status: Status) {
        let earlier = std::mem::replace(&mut self.atoms[atom].status, status);
        if !self.levels.is_empty() {
            self.changes.push((atom as u32, earlier));
        }
    }

    fn unify(&mut self, atom: usize, search: &mut Search<'_>) -> Result<(), Halt> {
        let Atom { literal, sides: [left, right], .. } = self.atoms[atom];
        let merge_count = self.store.merge_count();
        if let Err(Clash(pair)) = self.store.unify(left, right, literal) {
            self.certify_clash(pair);
            let mut reasons = Vec::new();
            self.store.explain([pair], &mut reasons);
            return Err(search.conflict(reasons));
        }
        for root in self.store.bound_since(merge_count) {
            let mut next = self.latest_watch[root.index()];
            while let Some(position) = next {
                let watch = self.watches[position as usize];
                let atom = &mut self.atoms[watch.atom as usize];
                if matches!(atom.status, Status::Open { first_watch, .. } if first_watch <= position)
                    && !std::mem::replace(&mut atom.is_woken, true)
                {
                    self.woken.push(watch.atom);
                }
                next = watch.earlier;
            }
        }
        Ok(())
    }

    /// Decides an open atom, or finds it a new witness.
    fn examine(&mut self, atom: usize, search: &mut Search<'_>) -> Result<(), Halt> {
        let Atom { literal, sides, status: Status::Open { witness, .. }, .. } = self.atoms[atom]
        else {
            return Ok(());
        };
        // Going on below the old witness keeps a list that grows cell by cell from being rewalked.
        let mut verdict = self.comparison.run(&self.store, witness);
        if witness != sides && !matches!(verdict, Verdict::Open(_)) {
            verdict = self.comparison.run(&self.store, sides);
        }
        if let Verdict::Open(witness) = verdict {
            self.watch(atom, witness);
            return Ok(());
        }
        let (holds, start) = (matches!(verdict, Verdict::Equal), self.premises.len() as u32);
        self.comparison.premises(&self.store, verdict, &mut self.premises);
        let premises = start..self.premises.len() as u32;
        self.set_status(atom, Status::Decided { holds, premises });
        let implied = literal ^ !holds;
        if self.certificate.is_some() {
            self.certify_verdict(implied, verdict, start as usize);
        }
        if !search.imply(implied) && search.value(implied) == Some(false) {
            return Err(self.contradict(implied, search));
        }
        Ok(())
    }

    fn watch(&mut self, atom: usize, witness: [Node; 2]) {
        self.set_status(atom, Status::Open { witness, first_watch: self.watches.len() as u32 });
        for root in witness.map(|node| self.store.root(node)) {
            if self.store.construction(root).is_none() {
                let earlier = self.latest_watch[root.index()].replace(self.watches.len() as u32);
                self.watches.push(Watch { atom: atom as u32, root, earlier });
            }
        }
    }

    /// The conflict of a false literal that the equations entail.
    fn contradict(&mut self, entailed: Lit, search: &mut Search<'_>) -> Halt {
        let mut reasons = vec![!entailed];
        self.explain(entailed, &mut reasons);
        search.conflict(reasons)
    }
}

impl Theory for Trees {
    fn push_level(&mut self) {
        self.store.push_level();
        self.levels.push(Mark {
            changes: self.changes.len(),
            watches: self.watches.len(),
            premises: self.premises.len(),
        });
    }

    fn backtrack(&mut self, level: usize) {
        let Some(mark) = close_levels(&mut self.levels, level) else { return };
        self.store.backtrack(level);
        for (atom, status) in self.changes.drain(mark.changes..).rev() {
            self.atoms[atom as usize].status = status;
        }
        for watch in self.watches.drain(mark.watches..).rev() {
            self.latest_watch[watch.root.index()] = watch.earlier;
        }
        self.premises.truncate(mark.premises);
        self.woken.drain(..).for_each(|atom| self.atoms[atom as usize].is_woken = false);
    }

    fn assert(&mut self, lit: Lit, search: &mut Search<'_>) -> Result<(), Halt> {
        let Some(atom) = self.numbers.get(lit.var()) else { return Ok(()) };
        let is_equation = lit == self.atoms[atom].literal;
        match self.atoms[atom].status {
            Status::Decided { holds, .. } if holds != is_equation => {
                Err(self.contradict(!lit, search))
            }
            Status::Open { .. } if is_equation => {
                self.set_status(atom, Status::Unified);
                self.unify(atom, search)
            }
            // Unifying what is entailed changes no solution, but lets the model share the nodes.
            Status::Decided { .. } if is_equation => self.unify(atom, search),
            _ => Ok(()),
        }
    }

    fn propagate(&mut self, search: &mut Search<'_>) -> Result<(), Halt> {
        let mut meter = search.budget().meter();
        while let Some(atom) = self.woken.pop() {
            self.atoms[atom as usize].is_woken = false;
            self.examine(atom as usize, search)?;
            meter.spend(1 + self.comparison.step_count())?;
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, reasons: &mut Vec<Lit>) {
        let status = self.numbers.get(lit.var()).map(|atom| &self.atoms[atom].status);
        let Some(Status::Decided { premises, .. }) = status else {
            unreachable!("only a decided atom is implied");
        };
        let premises = &self.premises[premises.start as usize..premises.end as usize];
        self.store.explain(premises.iter().copied(), reasons);
    }

    fn final_check(&mut self, search: &mut Search<'_>) -> Result<(), Halt> {
        self.propagate(search)
    }
}
