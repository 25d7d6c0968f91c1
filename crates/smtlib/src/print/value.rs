//! Values, and the definitions that a model consists of.

use backsolve_term::{Bits, Float, Function, FunctionValue, IBig, RBig, Sort, Term, Value};

use super::{Named, Printer, symbol};

impl Printer<'_> {
    /// Appends a value of the given sort.
    pub fn value(&mut self, value: &Value, sort: Sort) -> &mut Self {
        match (value, sort) {
            (Value::Bool(truth), _) => self.show(truth),
            (Value::Bits(bits), _) if self.binary => self.in_binary(bits),
            (Value::Bits(bits), _) => self.show(bits),
            (Value::Float(float), _) => self.float(float),
            (Value::RoundingMode(mode), _) => self.raw(mode.name()),
            (Value::Real(real), _) => self.real(real),
            (Value::Tree(tree), _) => self.tree(tree),
            (Value::Array(array), Sort::Array(parts)) => {
                let (index_sort, element_sort) = self.terms.array_parts(parts);
                self.raw(&"(store ".repeat(array.entries().count()));
                self.raw("((as const ").sort(sort).raw(") ");
                self.value(array.default(), element_sort).raw(")");
                for (index, element) in array.entries() {
                    self.raw(" ").value(index, index_sort);
                    self.raw(" ").value(element, element_sort).raw(")");
                }
                self
            }
            (Value::Element(number), Sort::Declared(declared)) => {
                let name = format!("@{}_{number}", self.terms.sort_name(declared));
                self.raw("(as ").raw(&symbol(&name)).raw(" ").sort(sort).raw(")")
            }
            _ => panic!("internal error: {value:?} is not of sort {sort:?}"),
        }
    }

    fn in_binary(&mut self, bits: &Bits) -> &mut Self {
        self.raw("#b").text.extend(bits.iter().rev().map(|bit| if bit { '1' } else { '0' }));
        self
    }

    fn float(&mut self, float: &Float) -> &mut Self {
        let (format, bits) = (float.format(), float.bits());
        if float.is_nan() {
            return self.show(format_args!(
                "(_ NaN {} {})",
                format.exponent(),
                format.significand()
            ));
        }
        let (sign, exponent) = (format.width() - 1, format.significand() - 1);
        self.raw("(fp");
        for (high, low) in [(sign, sign), (sign - 1, exponent), (exponent - 1, 0)] {
            self.raw(" ").in_binary(&bits.extract(high, low));
        }
        self.raw(")")
    }

    fn real(&mut self, real: &RBig) -> &mut Self {
        match (real.numerator(), real.denominator()) {
            (numerator, _) if *numerator < IBig::ZERO => self.raw("(- ").real(&-real).raw(")"),
            (numerator, denominator) if denominator.is_one() => self.show(numerator).raw(".0"),
            (numerator, denominator) => {
                self.show(format_args!("(/ {numerator}.0 {denominator}.0)"))
            }
        }
    }

    /// Appends the `define-fun` that gives a variable its value.
    pub fn define_constant(&mut self, variable: Term, value: &Value) -> &mut Self {
        let sort = self.terms.sort(variable);
        self.raw("(define-fun ").name(&Named::Variable(variable));
        self.raw(" () ").sort(sort).raw(" ").value(value, sort).raw(")")
    }

    /// Appends the `define-fun` that gives a function its results.
    pub fn define_function(&mut self, function: Function, results: &FunctionValue) -> &mut Self {
        let declaration = self.terms.declaration(function);
        self.raw("(define-fun ").name(&Named::Function(function)).raw(" (");
        for (position, &sort) in declaration.parameters.iter().enumerate() {
            self.raw(if position == 0 { "(x!" } else { " (x!" }).show(position);
            self.raw(" ").sort(sort).raw(")");
        }
        self.raw(") ").sort(declaration.result).raw(" ");

        let default = Value::default_of(self.terms, declaration.result);
        let several = declaration.parameters.len() > 1;
        let mut cases = 0;
        for (arguments, result) in results.iter().filter(|&(_, result)| *result != default) {
            self.raw(if several { "(ite (and" } else { "(ite" });
            for (position, argument) in arguments.iter().enumerate() {
                self.raw(" (= x!").show(position).raw(" ");
                self.value(argument, declaration.parameters[position]).raw(")");
            }
            self.raw(if several { ") " } else { " " }).value(result, declaration.result).raw(" ");
            cases += 1;
        }
        self.value(&default, declaration.result).raw(&")".repeat(cases + 1))
    }
}
