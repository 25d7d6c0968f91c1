//! Building test programs, and reading results.

use std::path::{Path, PathBuf};
use std::process::Command;

use backsolve_types::{Format, Options, recover};
use serde_json::Value;
use tempfile::TempDir;

/// Whether a tool is there. CI has them all.
pub fn have(tool: &str) -> bool {
    let is_there = Command::new(tool).arg("--version").output().is_ok();
    assert!(is_there || std::env::var_os("BACKSOLVE_TEST_ALL").is_none(), "{tool} is missing");
    if !is_there {
        eprintln!("skipped: {tool} is missing");
    }
    is_there
}

pub fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

pub struct Program {
    pub folder: TempDir,
    pub with_symbols: PathBuf,
    pub stripped: Vec<u8>,
    symbols: String,
}

impl Program {
    pub fn build(name: &str, flags: &[&str]) -> Program {
        Program::cross("", name, flags)
    }

    /// `prefix` goes before the names of gcc and its tools.
    pub fn cross(prefix: &str, name: &str, flags: &[&str]) -> Program {
        let folder = TempDir::new().unwrap();
        let source =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/types/programs/{name}.c"));
        let [with_symbols, stripped] =
            ["full.exe", "stripped.exe"].map(|file| folder.path().join(file));
        let tool = |name: &str| Command::new(format!("{prefix}{name}"));
        run(tool("gcc").args(flags).arg(source).arg("-o").arg(&with_symbols));
        run(tool("strip").arg(&with_symbols).arg("-o").arg(&stripped));
        let symbols = run(tool("nm").arg(&with_symbols));
        Program { stripped: std::fs::read(stripped).unwrap(), folder, with_symbols, symbols }
    }

    pub fn address(&self, name: &str) -> u64 {
        let line = self.symbols.lines().find(|line| line.ends_with(&format!(" {name}"))).unwrap();
        u64::from_str_radix(line.split(' ').next().unwrap(), 16).unwrap()
    }

    pub fn types(&self, options: &Options) -> Types<'_> {
        let json = recover(&self.stripped, options).unwrap().render(Format::Json);
        Types { program: self, json: serde_json::from_str(&json).unwrap() }
    }
}

pub struct Types<'a> {
    program: &'a Program,
    pub json: Value,
}

impl Types<'_> {
    /// The entry of "functions" or "globals" for a symbol.
    pub fn entry(&self, list: &str, name: &str) -> &Value {
        let address = self.program.address(name);
        self.json[list]
            .as_array()
            .unwrap()
            .iter()
            .find(|entry| entry["address"] == address)
            .expect(name)
    }

    pub fn parameters(&self, function: &str) -> Vec<String> {
        let ids = self.entry("functions", function)["params"].as_array().unwrap();
        ids.iter().map(|id| self.describe(id)).collect()
    }

    pub fn result(&self, function: &str) -> String {
        self.describe(&self.entry("functions", function)["returns"])
    }

    /// A type in short. `^1` is the innermost struct around it, `^2` the next, and so on.
    pub fn describe(&self, id: &Value) -> String {
        self.within(id, &[])
    }

    fn within(&self, id: &Value, outer: &[&Value]) -> String {
        let Some(ty) = id.as_str().map(|id| &self.json["types"][id]) else { return "void".into() };
        if let Some(level) = outer.iter().rev().position(|&other| other == id) {
            return format!("^{}", level + 1);
        }
        let all = |key: &str| ty[key].as_array().unwrap().iter();
        match ty["kind"].as_str().unwrap() {
            "pointer" => format!("*{}", self.within(&ty["to"], outer)),
            "array" => format!("[{}]", self.within(&ty["of"], outer)),
            "union" => all("members")
                .map(|member| self.within(member, outer))
                .collect::<Vec<_>>()
                .join("|"),
            "struct" => {
                let outer = [outer, &[id]].concat();
                let field = |field: &Value| {
                    format!("{}: {}", field["offset"], self.within(&field["type"], &outer))
                };
                format!("{{{}}}", all("fields").map(field).collect::<Vec<_>>().join(", "))
            }
            "code" => "code".into(),
            scalar => format!("{scalar}{}", ty["size"].as_u64().unwrap() * 8),
        }
    }
}
