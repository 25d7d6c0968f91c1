//! Lifts a compiled sample, and checks what is found and what it computes.

mod interpreter;

use std::collections::BTreeMap;
use std::process::Command;

use backsolve_budget::Budget;
use backsolve_lift::Slot::{Float, Integer, Stack};
use backsolve_lift::{Decoder, Function, Image, ImportSignature, Op, Program, Slot, lift};

struct Sample {
    folder: tempfile::TempDir,
    image: Image,
    program: Program,
    addresses: BTreeMap<String, u64>,
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

impl Sample {
    fn new(prefix: &str, flags: &[&str]) -> Sample {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sample.exe");
        let tool = |name| Command::new(format!("{prefix}{name}"));
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/lift/sample.c");
        output_of(tool("gcc").args(["-fwrapv", source, "-o"]).arg(&path).args(flags));
        let symbol = |line: &str| {
            let (address, name) = line.split_once(" T ")?;
            Some((name.to_owned(), u64::from_str_radix(address, 16).unwrap()))
        };
        let addresses = output_of(tool("nm").arg(&path)).lines().filter_map(symbol).collect();
        output_of(tool("strip").arg(&path));

        let image = Image::load(&std::fs::read(path).unwrap()).unwrap();
        let exit = |name: &str| {
            (name == "exit").then(|| ImportSignature { never_returns: true, ..Default::default() })
        };
        let program =
            lift(&image, &Decoder::new(&image).unwrap(), &exit, &Budget::default()).unwrap();
        Sample { folder, image, program, addresses }
    }

    fn function(&self, name: &str) -> &Function {
        self.program
            .functions
            .iter()
            .find(|found| found.address == self.addresses[name])
            .expect(name)
    }

    fn slots(&self, name: &str) -> Vec<Slot> {
        self.function(name).parameters.iter().map(|parameter| parameter.slot).collect()
    }

    /// `table` is what the sample prints when it is run.
    fn check_against(&self, table: &str) {
        for line in table.lines() {
            let (name, numbers) = line.split_once(' ').unwrap();
            let numbers: Vec<u32> =
                numbers.split(' ').map(|number| number.parse::<i32>().unwrap() as u32).collect();
            let result = interpreter::run(self.function(name), &self.image, &numbers[..2]);
            assert_eq!(result, numbers[2], "{line}\n{}", self.function(name));
        }
    }

    fn check_discovery(&self) {
        assert!(self.program.skipped.is_empty());
        let has =
            |name, op| self.function(name).values.iter().any(|definition| definition.op == op);
        assert!(!has("fail", Op::Return) && has("guarded", Op::Return));
        assert_eq!(self.slots("forwards"), [Integer(0), Integer(1)]);
        assert_eq!(self.slots("unreferenced"), [Integer(0)]);
        assert_eq!(self.function("mixed").result, Some(Float(0)));
        assert!(self.function("listed").variadic);
        assert_eq!(self.slots("listed"), [Integer(0)]);
    }
}

fn expected_results() -> String {
    let sample = Sample::new("", &["-O1"]);
    output_of(&mut Command::new(sample.folder.path().join("sample.exe")))
}

#[test]
fn system_v() {
    let table = expected_results();
    for flags in [
        &["-O0"][..],
        &["-O2"],
        &["-Os", "-fno-pie", "-no-pie"],
        &["-O2", "-fno-asynchronous-unwind-tables"],
    ] {
        let sample = Sample::new("", flags);
        sample.check_against(&table);
        sample.check_discovery();
        assert_eq!(sample.slots("mixed"), [Integer(0), Float(0), Float(1)], "{flags:?}");
        assert_eq!(sample.slots("many")[5..], [Integer(5), Stack(0)], "{flags:?}");
        assert!(sample.function("pure_switch").values.iter().any(|found| found.op == Op::Switch));
    }
}

#[test]
fn win64_and_aapcs64() {
    let targets = [
        ("x86_64-w64-mingw32-", [Float(0), Integer(1), Float(2)], Stack(2)),
        ("aarch64-linux-gnu-", [Integer(0), Float(0), Float(1)], Integer(6)),
    ];
    let table = expected_results();
    for (prefix, mixed, seventh) in targets {
        if Command::new(format!("{prefix}gcc")).output().is_err() {
            assert!(std::env::var_os("BACKSOLVE_TEST_ALL").is_none(), "{prefix}gcc is missing");
            eprintln!("skipped: {prefix}gcc is missing");
            continue;
        }
        for level in ["-O0", "-O2"] {
            let sample = Sample::new(prefix, &[level]);
            sample.check_against(&table);
            sample.check_discovery();
            assert_eq!(
                (&sample.slots("mixed")[..], sample.slots("many")[6]),
                (&mixed[..], seventh)
            );
        }
    }
}
