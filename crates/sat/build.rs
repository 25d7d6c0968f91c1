//! Compiles the shim that keeps CaDiCaL's and Kissat's failures from aborting the process.

fn main() {
    println!("cargo:rerun-if-changed=src/backend/shim.cpp");
    cc::Build::new().cpp(true).std("c++11").file("src/backend/shim.cpp").compile("backsolve_shim");
}
