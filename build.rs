//! `include_dir!` does not tell Cargo which files it reads.

fn main() {
    for folder in ["shapes", "ontologies", "queries"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
