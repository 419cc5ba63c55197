//! Rebuilds the crate when a built-in template changes.

fn main() {
    println!("cargo::rerun-if-changed=../../templates");
}
