//! The facts of one function's operations, loads and stores.

use std::collections::BTreeMap;

use backsolve_lift::{Function, Op, Opcode, Value};

use super::places::{Base, MAX_OFFSET, Place, Places};
use super::{Area, DirectAccess, Event, Fact, Gatherer, Move, Sharing, Var};

/// A pass over the function with index `index`.
pub(super) struct Walk<'a, 'b> {
    pub gatherer: &'a mut Gatherer<'b>,
    pub index: usize,
    pub function: &'a Function,
    pub places: &'a Places<'a>,
    vars: Vec<Option<Var>>,
    frame: Area,
    stack_objects: BTreeMap<i64, (Var, u64)>,
    /// The pointers that accesses go through, each with the first such instruction.
    pointers: BTreeMap<Var, u64>,
    /// The instruction at hand.
    pub address: u64,
}

impl<'a, 'b> Walk<'a, 'b> {
    pub fn new(gatherer: &'a mut Gatherer<'b>, index: usize, places: &'a Places<'a>) -> Self {
        let function = places.function;
        let mut vars = vec![None; function.values.len()];
        for port in &gatherer.facts.signatures[index].parameters {
            let parameter =
                function.parameters.iter().find(|parameter| parameter.slot == port.slot);
            if let Some(value) = parameter.and_then(|parameter| parameter.value) {
                vars[value.index()] = Some(port.var);
            }
        }
        let (frame, stack_objects, pointers) = Default::default();
        Walk {
            gatherer,
            index,
            function,
            places,
            vars,
            frame,
            stack_objects,
            pointers,
            address: function.address,
        }
    }

    pub fn run(mut self) {
        for (value, definition) in self.function.definitions() {
            self.address = definition.address;
            let is_copy = self.places.source(value) != value;
            match definition.op {
                Op::Spill(position) | Op::Reload(position) => self.frame_access(value, position),
                _ if is_copy => {}
                Op::Phi if self.is_string_cursor(value) => {}
                Op::Phi => self.phi(value),
                Op::Compute(opcode) => self.operation(value, opcode),
                Op::Extract(_) => self.operation(value, Opcode::Subpiece),
                Op::Load => self.load(value),
                Op::Store => self.store(value),
                Op::Call(callee) => self.call(value, callee),
                Op::Result(slot) => self.result(value, slot),
                Op::Return => self.leave(value),
                _ => {}
            }
        }
        self.finish_frame();
        self.gatherer.facts.signatures[self.index].pointers = self.pointers.into_iter().collect();
    }

    pub fn add(&mut self, event: Event, a: Option<Var>, b: Option<Var>) -> Option<usize> {
        self.gatherer.add(Fact::new(event, self.address, a, b))
    }

    /// The type of a value. A plain number has none, since it would tie unrelated uses together.
    pub fn var(&mut self, value: Value) -> Option<Var> {
        let value = self.places.source(value);
        let place = self.places.place(value);
        match place.base {
            Base::Value(base) if base == value || place.offset != 0 => Some(self.own_var(value)),
            _ => self.base_var(place),
        }
    }

    fn own_var(&mut self, value: Value) -> Var {
        *self.vars[value.index()].get_or_insert_with(|| self.gatherer.facts.variable())
    }

    fn base_var(&mut self, place: Place) -> Option<Var> {
        let image = self.gatherer.image;
        match place.base {
            Base::Value(base) => Some(self.own_var(base)),
            Base::Stack(position) => {
                let fresh = || (self.gatherer.facts.variable(), self.address);
                Some(self.stack_objects.entry(position).or_insert_with(fresh).0)
            }
            Base::Global(entry) if image.is_code(entry) => {
                self.gatherer.code_pointer(entry, self.address)
            }
            Base::Global(address) if image.is_mapped(address) => {
                Some(self.gatherer.global(address, self.address))
            }
            Base::Global(_) | Base::Nothing => None,
        }
    }

    /// Notes that `value` is copied to or from `hub`, and returns the index of that fact.
    pub fn flow(
        &mut self,
        event: Event,
        hub: Var,
        value: Value,
        sharing: Sharing,
    ) -> Option<usize> {
        let source = self.places.source(value);
        let (place, op) = (self.places.place(source), self.function[source].op);
        // Zero is also null.
        if let (Base::Nothing, Op::Constant(1..)) = (place.base, op) {
            self.add(Event::Number, Some(hub), None);
        }
        let other = self.var(source).filter(|&other| other != hub)?;
        let sharing = if self.places.is_word(source) { sharing } else { Sharing::Never };
        self.gatherer.add(Fact { sharing, ..Fact::between(event, self.address, hub, other) })
    }

    /// The pointer that `rep movs` and its kin step on says nothing about what it runs over.
    fn is_string_cursor(&self, phi: Value) -> bool {
        let definition = &self.function[phi];
        let is_within = |operand: &Value| {
            let step = &self.function[*operand];
            step.address == definition.address
                && step.op == Op::Compute(Opcode::Add)
                && step.block > definition.block
        };
        definition.op == Op::Phi
            && definition.operands.iter().any(is_within)
            && self.function.blocks[definition.block as usize].successors.len() == 2
    }

    fn phi(&mut self, phi: Value) {
        let hub = self.own_var(phi);
        let mut operands = self.function[phi].operands.clone();
        operands.sort_unstable();
        operands.dedup();
        for operand in operands {
            self.flow(Event::Phi, hub, operand, Sharing::Always);
        }
    }

    fn operation(&mut self, value: Value, opcode: Opcode) {
        use Opcode::*;
        let operands = &self.function[value].operands;
        let (left, right) = (operands[0], operands[operands.len() - 1]);
        let place = self.places.place(value);
        if place.base != Base::Value(value) {
            return self.address_sum(value, place, [left, right]);
        }
        let constant = self.places.signed_constant(right);
        let is_word = self.places.is_word(left) && self.places.is_word(value);
        let event = match (opcode, constant) {
            (BoolNot | BoolAnd | BoolOr | BoolXor | Carry | SignedCarry | SignedBorrow, _) => {
                return;
            }
            (Add, Some(_)) => Event::Offset,
            (And, Some(-4096..0)) if is_word => Event::Align,
            (Equal | NotEqual | Less | LessEqual | Subtract, _) => {
                self.compare(left, right, opcode);
                Event::Operation(opcode)
            }
            (Piece, _) => return self.note_pair(value, left, right),
            _ => Event::Operation(opcode),
        };
        let (r, a) = (self.var(value), self.var(left));
        let b =
            if event == Event::Offset { r } else { self.var(right).filter(|_| operands.len() > 1) };
        let index = self.gatherer.add(Fact { r, ..Fact::new(event, self.address, a, b) });
        if is_word && event == Event::Operation(Add) {
            self.gatherer.facts.sums.extend(index);
        } else if !is_word && matches!(event, Event::Operation(Add | Subtract)) {
            self.add(Event::Number, r, None);
        }
    }

    /// A sum that [`Places`] has taken apart.
    fn address_sum(&mut self, value: Value, place: Place, operands: [Value; 2]) {
        for operand in operands {
            if self.places.place(operand).base != place.base
                && self.places.place(operand).stride == 0
                && matches!(self.places.place(operand).base, Base::Value(_))
            {
                let index = self.var(operand);
                self.add(Event::Index, index, None);
            }
        }
        let is_cursor = matches!(place.base, Base::Value(base) if self.is_string_cursor(base));
        if self.places.escapes(value)
            && !is_cursor
            && let (Some(from), Some(to)) = (self.base_var(place), self.var(value))
        {
            if from != to {
                self.add(Event::Offset, Some(from), Some(to));
            }
            self.gatherer.add_move(Move {
                from,
                by: place.offset,
                stride: place.stride,
                to,
                address: self.address,
            });
        }
    }

    fn compare(&mut self, left: Value, right: Value, opcode: Opcode) {
        let is_plain = |value| self.places.place(value).offset == 0;
        let is_constant = |value| matches!(self.places.place(value).base, Base::Nothing);
        // A pointer just past an object is compared with those within it.
        let sharing =
            if is_plain(left) && is_plain(right) { Sharing::IfAlike } else { Sharing::Never };
        let (left, right) = if is_constant(left) { (right, left) } else { (left, right) };
        if opcode != Opcode::Subtract
            && let Some(hub) = self.var(left)
        {
            self.flow(Event::Compare, hub, right, sharing);
        }
    }

    /// Two words of the stack that are used as one value are one parameter.
    fn note_pair(&mut self, whole: Value, high: Value, low: Value) {
        let [high, low] = [high, low].map(|part| self.vars[self.places.source(part).index()]);
        let whole = self.var(whole);
        let ports = &mut self.gatherer.facts.signatures[self.index].parameters;
        if let Some(first) =
            ports.windows(2).position(|pair| Some(pair[0].var) == low && Some(pair[1].var) == high)
        {
            ports[first].pair = whole;
        }
    }

    /// Records an access `skip` bytes past `address`, and returns the type of the field.
    fn field(&mut self, address: Value, skip: u16, size: u16, is_weak: bool) -> Option<Var> {
        let mut place = self.places.place(address);
        match &mut place.base {
            Base::Value(base) if self.is_string_cursor(*base) => return None,
            Base::Global(slot) if self.gatherer.image.import_at(*slot).is_some() => return None,
            Base::Global(start) => *start = start.wrapping_add(skip.into()),
            _ => place.offset += i64::from(skip),
        }
        let pointer = self.base_var(place).filter(|_| size <= 16)?;
        let is_misaligned = place.offset % i64::from(size.clamp(1, self.gatherer.word())) != 0;
        let event = if is_weak || is_misaligned { Event::WeakAccess } else { Event::Access };
        let fact = Fact {
            offset: place.offset,
            size,
            stride: place.stride,
            ..Fact::new(event, self.address, None, None)
        };
        let field = self.gatherer.access(pointer, fact);
        match place.base {
            Base::Global(start) => {
                let access = DirectAccess {
                    position: start as i64,
                    size,
                    value: Some(field),
                    address: self.address,
                    is_initial: false,
                };
                self.gatherer.statics.accesses.push(access);
            }
            _ => drop(self.pointers.entry(pointer).or_insert(self.address)),
        }
        Some(field)
    }

    fn load(&mut self, load: Value) {
        let definition = &self.function[load];
        let is_weak =
            definition.is_bulk || (definition.size == 1 && !self.places.is_used_whole(load));
        if let Some(field) = self.field(definition.operands[0], 0, definition.size, is_weak) {
            self.flow(Event::Load, field, load, Sharing::Always);
        }
    }

    fn store(&mut self, store: Value) {
        let definition = &self.function[store];
        let mut parts = vec![(0, definition.operands[1])];
        while let Some((skip, part)) = parts.pop() {
            let source = &self.function[self.places.source(part)];
            let size = self.function[part].size;
            if let (Op::Compute(Opcode::Piece), &[high, low]) = (source.op, &source.operands[..])
                && source.size == size
            {
                parts.extend([(skip, low), (skip + self.function[low].size, high)]);
                continue;
            }
            let is_unsized = matches!(source.op, Op::Constant(_) | Op::Undefined | Op::Intrinsic)
                || source.is_bulk;
            let is_weak = (is_unsized && size > 1) || !size.is_power_of_two();
            if let Some(field) = self.field(definition.operands[0], skip, size, is_weak) {
                self.gatherer.facts.written.insert(field);
                self.flow(Event::Store, field, part, Sharing::Always);
            }
        }
    }

    fn frame_access(&mut self, value: Value, position: i64) {
        let definition = &self.function[value];
        if self.places.source(value) == value {
            let hub = self.own_var(value);
            self.flow(Event::Phi, hub, definition.operands[0], Sharing::Always);
        }
        let is_saved_register = self.function[self.places.source(value)].op == Op::Undefined;
        let size = if is_saved_register { 0 } else { definition.size };
        let access = DirectAccess {
            position,
            size,
            value: self.var(value),
            address: self.address,
            is_initial: false,
        };
        if !self.gatherer.is_dropped(self.address) {
            self.frame.accesses.push(access);
        }
    }

    /// An object on the stack ends below the saved registers and the return address.
    fn finish_frame(&mut self) {
        let saved = self
            .frame
            .accesses
            .iter()
            .filter(|access| access.size == 0 && access.address < self.function.address + 64);
        let mut limits: Vec<i64> = saved.map(|access| access.position).chain([0]).collect();
        limits.sort_unstable();
        self.frame.accesses.retain(|access| access.size > 0);
        for (&position, &(var, address)) in &self.stack_objects {
            self.gatherer.add(Fact::about(Event::AddressOf, address, var));
            if let Some(end) = limits
                .iter()
                .find(|&&limit| limit > position)
                .filter(|&&end| end - position < MAX_OFFSET)
            {
                self.gatherer.add(Fact {
                    offset: end - position,
                    ..Fact::about(Event::StackObject, address, var)
                });
            }
            self.frame.objects.push((position, var));
        }
        if !self.frame.objects.is_empty() {
            self.gatherer.facts.areas.push(std::mem::take(&mut self.frame));
        }
    }
}
