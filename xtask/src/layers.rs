//! Each crate uses only those below it.

use anyhow::{Context, Result, ensure};

use crate::shell::{cargo, json};

/// A crate may use those of a lower layer. Crates of one layer do not know each other.
const LAYERS: [&[&str]; 7] = [
    &["gs-hash"],
    &["gs-l0"],
    &["gs-sketch"],
    &["gs-algos", "gs-io", "gs-shuffle"],
    &["gs-cli"],
    &["gs-py"],
    &["gs-benches", "xtask"],
];

fn layer(name: &str) -> Option<usize> {
    LAYERS.iter().position(|crates| crates.contains(&name))
}

fn check_use(user: &str, used: &str) -> Result<()> {
    let above =
        layer(user).with_context(|| format!("{user} has no layer in xtask/src/layers.rs"))?;
    ensure!(layer(used).is_none_or(|below| below < above), "{user} must not depend on {used}");
    Ok(())
}

pub(crate) fn check() -> Result<()> {
    let metadata = json(&mut cargo("metadata --no-deps --format-version 1"))?;
    for package in metadata["packages"].as_array().context("cargo listed no packages")? {
        for dependency in package["dependencies"].as_array().into_iter().flatten() {
            check_use(
                package["name"].as_str().unwrap_or_default(),
                dependency["name"].as_str().unwrap_or_default(),
            )?;
        }
    }
    Ok(())
}

#[test]
fn only_lower_layers_may_be_used() {
    assert!(check_use("gs-io", "gs-sketch").is_ok() && check_use("gs-hash", "rand_pcg").is_ok());
    assert!(check_use("gs-io", "gs-algos").is_err() && check_use("gs-l0", "gs-sketch").is_err());
    assert!(check_use("gs-new", "gs-hash").is_err());
}
