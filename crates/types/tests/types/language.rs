//! Rules and hints.

use backsolve_types::{Error, Format, Options, recover};

use crate::support::Program;

fn hints(program: &Program) -> String {
    let subject = program.address("subject");
    format!(
        "version 1;\n// caf\u{e9}\nstruct cell {{ unsigned count; struct cell *link; char tag[4] @ 16; }};\n\
         unsigned total(struct cell *first) @ {subject:#x};"
    )
}

#[test]
fn a_hint_reaches_the_rest_of_the_program() {
    let program = Program::build("punned", &["-O1"]);
    let hint = format!(
        "version 1; double sub_{:x}(double *values, char tag);",
        program.address("subject")
    );
    assert_eq!(
        program.types(&Options::new().hints("hints", hint)).parameters("subject"),
        ["*float64", "int8"]
    );

    let program = Program::build("recursive_sum", &["-O0"]);
    let hints = hints(&program).replace("char tag[4] @ 16; ", "");
    let header = recover(&program.stripped, &Options::new().hints("hints", hints))
        .unwrap()
        .render(Format::C);
    let builder = format!("struct cell *sub_{:x}(", program.address("build"));
    for expected in [
        "unsigned int total(struct cell *first);",
        "struct cell *link;",
        "unsigned int count;",
        &builder,
    ] {
        assert!(header.contains(expected), "{expected} in {header}");
    }
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let program = Program::build("recursive_sum", &["-O1"]);
    let text = hints(&program);
    let windows = format!("\u{feff}{}\r\n", text.replace('\n', "\r\n"));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let header = |bytes: Vec<u8>| {
        recover(&program.stripped, &Options::new().hints("hints", bytes)).unwrap().render(Format::C)
    };
    let expected = header(text.clone().into());
    assert!(expected.contains("char tag[4];"), "{expected}");
    let latin1 = text.chars().map(|character| character as u8).collect();
    let variants =
        [utf16(&windows, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), windows.into(), latin1];
    for variant in variants {
        assert_eq!(header(variant), expected);
    }
}

#[test]
fn rules_can_be_replaced_and_dropped() {
    let program = Program::build("iterative_sum", &["-O1"]);
    let with =
        |rules: &str| program.types(&Options::new().rules("rules", format!("version 1; {rules}")));
    assert!(!with("drop held_target;").parameters("subject")[0].contains('^'));
    assert_eq!(
        with("guess narrow_integer on narrow_slot weight 999: a = real;").result("subject"),
        "float32"
    );
}

#[test]
fn mistakes_are_named_with_their_line() {
    let program = Program::build("iterative_sum", &["-O1"]);
    let deep = format!("version 1; int {}x;", "(".repeat(100_000));
    let stars = format!("version 1; int {}x;", "*".repeat(100_000));
    let cases = [
        ("", "hints:1: expected `version 1;`"),
        ("version 2;", "reads version 1, not 2"),
        ("version 1;\n\nint f(", "hints:3: expected a type, found the end"),
        ("version 1; rule x on jump weight 1: a = b;", "no event `jump`"),
        ("version 1; rule x on phi weight 0: a = b;", "a weight is from 1"),
        ("version 1; merge x on number weight 1: a = b;", "needs an event that copies"),
        ("version 1; type int = f(int, int);", "refer to itself"),
        ("version 1; rule x on phi weight 1: a = to;", "`to` takes 1 arguments, not 0"),
        ("version 1; drop nothing;", "no rule or declaration `nothing`"),
        ("version 1; int nowhere(void);", "no symbol `nowhere`"),
        ("version 1; int f(void) @ 3;", "no function begins at 0x3"),
        ("version 1; struct s { struct s inner; };", "size of `inner` is not known"),
        ("version 1; struct s { long a; int b @ 2; };", "overlaps"),
        ("version 1; struct s { long a[0xffffffffffffffff]; };", "larger than"),
        ("version 1; void *f(int) allocates(1);", "no parameter 1"),
        ("version 1; /* open", "never ends"),
        ("version 1; int \u{201c}x;", "only allowed in comments"),
        (&deep, "nested more than"),
        (&stars, "nested more than"),
    ];
    for (text, expected) in cases {
        match recover(&program.stripped, &Options::new().hints("hints", text)) {
            Err(error @ Error::Source { .. }) => {
                assert!(error.to_string().contains(expected), "{error}")
            }
            other => panic!("{expected}: {other:?}"),
        }
    }
}
