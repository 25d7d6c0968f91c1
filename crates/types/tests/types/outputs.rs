//! The four formats.

use std::process::Command;

use backsolve_types::{Error, Format, Options, Recovery, recover};
use serde_json::Value;

use crate::support::{Program, have, run};

/// A name that would end a comment, a string or a script if it were taken for anything but text.
const ODD_NAME: &str = "*/\"}];</script><img/src=x/onerror=document.write('broken')>\\";

fn with_odd_names() -> (Program, Recovery) {
    let program = Program::build("idioms", &["-O2"]);
    let renamed = [
        format!("peek={ODD_NAME}"),
        "count=while".into(),
        "fill=__int128".into(),
        "settings=1st".into(),
    ];
    let flags = renamed.iter().flat_map(|pair| ["--redefine-sym", pair]);
    run(Command::new("objcopy").args(flags).arg(&program.with_symbols));
    let binary = std::fs::read(&program.with_symbols).unwrap();
    let recovery = recover(&binary, &Options::new().conflicts(true)).unwrap();
    (program, recovery)
}

fn compile_with_assertions(program: &Program, recovery: &Recovery, flags: &[&str]) {
    let json: Value = serde_json::from_str(&recovery.render(Format::Json)).unwrap();
    let mut source = recovery.render(Format::C);
    for record in json["types"]
        .as_object()
        .unwrap()
        .values()
        .filter(|ty| ty["name"].is_string() && ty["size"] != 0)
    {
        let name = record["name"].as_str().unwrap();
        source += &format!("_Static_assert(sizeof(struct {name}) == {}, \"\");\n", record["size"]);
        for field in record["fields"].as_array().unwrap() {
            let place =
                format!("__builtin_offsetof(struct {name}, {})", field["name"].as_str().unwrap());
            source += &format!("_Static_assert({place} == {}, \"\");\n", field["offset"]);
        }
    }
    assert!(source.contains("offsetof"));
    let path = program.folder.path().join("check.c");
    std::fs::write(&path, source).unwrap();
    run(Command::new("gcc").arg("-fsyntax-only").args(flags).arg(path));
}

#[test]
fn gcc_puts_every_field_at_its_offset() {
    let (program, recovery) = with_odd_names();
    compile_with_assertions(&program, &recovery, &["-Werror"]);
    let header = recovery.render(Format::C);
    assert!(header.contains("int last(struct ignore_a1 *a1);"), "{header}");

    let program = Program::build("array_of_structs", &["-O2", "-m32", "-nostdlib", "-shared"]);
    compile_with_assertions(
        &program,
        &recover(&program.stripped, &Options::new()).unwrap(),
        &["-m32"],
    );
}

#[test]
fn names_stay_text() {
    let (program, recovery) = with_odd_names();
    let json: Value = serde_json::from_str(&recovery.render(Format::Json)).unwrap();
    assert!(
        json["functions"].as_array().unwrap().iter().any(|function| function["symbol"] == ODD_NAME)
    );
    let (dot, page) = (recovery.render(Format::Dot), recovery.render(Format::Html));
    assert!(dot.starts_with("digraph") && !dot.contains("script>"), "{dot}");
    assert_eq!(page.matches("</script>").count(), 2);

    if have("chromium") {
        let path = program.folder.path().join("page.html");
        std::fs::write(&path, page).unwrap();
        let profile =
            format!("--user-data-dir={}", program.folder.path().join("profile").display());
        let flags = [
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--disable-background-networking",
            "--dump-dom",
        ];
        let shown = run(Command::new("chromium").args(flags).arg(profile).arg(path));
        let body = shown.split("<script").next().unwrap();
        assert!(body.contains("&lt;/script&gt;&lt;img") && !body.contains("<img"), "{body}");
        assert!(body.contains("<svg") && body.contains("dword ptr [r"), "{body}");
    }
}

#[test]
fn one_function_comes_with_only_the_types_that_it_reaches() {
    let program = Program::build("idioms", &["-O2"]);
    let types =
        program.types(&Options::new().function(&format!("{:#x}", program.address("apply"))));
    assert_eq!(types.json["functions"].as_array().unwrap().len(), 1);
    let kinds = types.json["types"].as_object().unwrap().values().map(|ty| &ty["kind"]);
    assert_eq!(kinds.filter(|&kind| kind == "struct").count(), 1);
    let missing = recover(&program.stripped, &Options::new().function("apply"));
    assert!(matches!(missing, Err(Error::NoSuchFunction(_))));
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let program = Program::build("idioms", &["-O2"]);
    let [one, many] =
        [1, 5].map(|threads| program.types(&Options::new().threads(threads).conflicts(true)).json);
    assert_eq!(one, many);
}
