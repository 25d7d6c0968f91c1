//! Links the C++ library into the binary where the system has it as an archive. Loading the shared
//! one takes longer than answering a small query.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let variable = |name| std::env::var(name).unwrap_or_default();
    if variable("TARGET") != variable("HOST") || !variable("TARGET").ends_with("linux-gnu") {
        return;
    }
    let Ok(found) = std::process::Command::new("cc").arg("-print-file-name=libstdc++.a").output()
    else {
        return;
    };
    // The linker takes a library from the first folder that has it in any form.
    let (archive, folder) = (String::from_utf8_lossy(&found.stdout), variable("OUT_DIR"));
    if std::fs::copy(archive.trim(), format!("{folder}/libstdc++.a")).is_ok() {
        println!("cargo::rustc-link-arg-bins=-L{folder}");
    }
}
