//! Rebuilds the crate when the page changes.

fn main() {
    println!("cargo::rerun-if-changed=page");
}
