//! The events that typing rules can respond to. docs/type-rules.md says what each means.

use backsolve_lift::Opcode;

macro_rules! events {
    ($($name:ident $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Event {
            /// `r` is the result of a p-code operation on `a` and `b`.
            Operation(Opcode),
            $($name,)*
        }

        impl Event {
            pub fn named(name: &str) -> Option<Event> {
                match name {
                    $($text => Some(Event::$name),)*
                    _ => Opcode::ALL.iter().find(|opcode| opcode.name() == name).copied().map(Event::Operation),
                }
            }
        }
    };
}

events! {
    Access "access", WeakAccess "weak_access", Allocation "allocation", StackObject "stack_object",
    Called "called",
    Phi "phi", Argument "argument", Result "result", Load "load", Store "store", Compare "compare",
    Offset "offset", Index "index", Align "align",
    Number "number", AddressOf "address_of",
    DeclaredInt "declared_int", DeclaredSigned "declared_signed",
    DeclaredUnsigned "declared_unsigned", DeclaredFloat "declared_float",
    DeclaredPointer "declared_pointer", DeclaredCode "declared_code",
    FloatSlot "float_slot", NarrowSlot "narrow_slot", IntSlot "int_slot", WideSlot "wide_slot",
}

impl Event {
    /// Whether `a` and `b` are one value, or are compared as if they might be.
    pub fn is_flow(self) -> bool {
        use Event::*;
        matches!(self, Phi | Argument | Result | Load | Store | Compare)
    }

    pub fn is_access(self) -> bool {
        matches!(self, Event::Access | Event::WeakAccess)
    }
}
