//! The types that programs should be given.

use backsolve_types::Options;

use crate::support::{Program, have};

const LIST: &str = "*{0: int32, 8: *^1}";

fn at_every_level(program: &str, expected: &str) {
    for level in ["-O0", "-O1", "-O2", "-O3", "-Os"] {
        let built = Program::build(program, &[level]);
        assert_eq!(built.types(&Options::new()).parameters("subject")[0], expected, "{level}");
    }
}

#[test]
fn iterative_sum() {
    at_every_level("iterative_sum", LIST);
}

#[test]
fn recursive_sum() {
    at_every_level("recursive_sum", LIST);
}

#[test]
fn merge_sort() {
    at_every_level("merge_sort", LIST);
}

#[test]
fn binary_tree() {
    at_every_level("binary_tree", "*{0: int32, 8: *^1, 16: *^1}");
}

#[test]
fn mutually_recursive_structs() {
    at_every_level("mutual_recursion", "*{0: *{0: float64, 8: *^2}, 8: int16}");
}

#[test]
fn array_of_structs() {
    at_every_level("array_of_structs", "*[{0: int32, 4: float32, 8: *int8, 16: int16}]");
}

fn list_for(prefix: &str, flags: &[&str], expected: &str) {
    for level in ["-O0", "-O2"] {
        let program = Program::cross(prefix, "merge_sort", &[flags, &[level]].concat());
        let types = program.types(&Options::new());
        assert_eq!(types.parameters("merge"), [expected; 2], "{level}");
        assert_eq!(types.result("subject"), expected, "{level}");
    }
}

#[test]
fn without_position_independence_or_unwind_tables() {
    list_for("", &["-fno-pie", "-no-pie", "-fno-asynchronous-unwind-tables"], LIST);
}

#[test]
fn for_32_bits() {
    list_for(
        "",
        &["-m32", "-nostdlib", "-ffreestanding", "-shared", "-fPIC"],
        "*{0: int32, 4: *^1}",
    );
}

#[test]
fn for_windows() {
    if have("x86_64-w64-mingw32-gcc") {
        list_for("x86_64-w64-mingw32-", &[], LIST);
    }
}

#[test]
fn for_aarch64() {
    if have("aarch64-linux-gnu-gcc") {
        list_for("aarch64-linux-gnu-", &[], LIST);
    }
}

#[test]
fn generic_functions_do_not_melt_structs() {
    for level in ["-O0", "-O2"] {
        let program = Program::build("generic", &[level]);
        let types = program.types(&Options::new());
        assert_eq!(types.parameters("eat"), ["*int32"], "{level}");
        assert_eq!(types.parameters("sail"), ["*{8: int16}"], "{level}");
        assert_eq!(types.parameters("release"), ["*void"], "{level}");
        assert_eq!(types.result("allocate"), "*void", "{level}");
    }
}

#[test]
fn compilers_idioms() {
    for flags in [&["-O0"][..], &["-O2"], &["-O2", "-fno-pie", "-no-pie"]] {
        let program = Program::build("idioms", flags);
        let types = program.types(&Options::new());
        let check = |function, expected: &[&str]| {
            assert_eq!(types.parameters(function), expected, "{function} {flags:?}")
        };
        check("arithmetic", &["int64", "int64"]);
        check("distance", &["*int32", "*int32"]);
        check("aligned", &["*void"]);
        check("fill", &["*{0: *int64, 8: *int8}", "*int64", "*int8"]);
        check("last", &["*{0: *[int8], 8: int32}"]);
        check("peek", &["*{0: int32, 8: *[int8], 16: int32, 24: int16}"]);
        check("count", &["*{0: int32, 4: [int16], 24: int64}", "int32"]);
        check("ignore", &["*{0: *[int8], 8: int32}", "int32"]);
        assert!(types.result("name").starts_with('*'), "{flags:?}");
        let settings = types.describe(&types.entry("globals", "settings")["type"]);
        assert_eq!(settings, "{0: int32, 8: *int8, 16: float64}", "{flags:?}");
        let signed = |function| {
            &types.json["types"][types.entry("functions", function)["params"][1].as_str().unwrap()]
                ["signed"]
        };
        assert_eq!([signed("halve"), signed("count")], [false, true], "{flags:?}");
    }
}
