//! The checks that every change must pass.

use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::shell::{cargo, root, run, target};
use crate::{bench, circles, layers, python, real_graphs, released};

pub(crate) fn test() -> Result<()> {
    run(&mut cargo("test --locked"))
}

/// Cargo on the crate of examples that is outside the workspace, with the workspace's versions.
fn plugins(verb: &str, arguments: &str) -> Result<Command> {
    fs::copy(root().join("Cargo.lock"), root().join("docs/plugins/Cargo.lock"))?;
    let mut command = cargo(&format!("{verb} --manifest-path docs/plugins/Cargo.toml{arguments}"));
    command.env("CARGO_TARGET_DIR", target().join("plugins"));
    Ok(command)
}

pub(crate) fn lint() -> Result<()> {
    run(&mut cargo("fmt --all --check"))?;
    run(&mut cargo("fmt --check --manifest-path xtask/fuzz/Cargo.toml"))?;
    run(&mut cargo("fmt --check --manifest-path docs/plugins/Cargo.toml"))?;
    run(&mut cargo("clippy --workspace --all-targets --locked -- -D warnings"))?;
    run(cargo("doc --no-deps --locked").env("RUSTDOCFLAGS", "-D warnings"))?;
    // Each library must build alone, without what its features add or the others ask of its dependencies.
    for name in released::LIBRARIES {
        run(&mut cargo(&format!(
            "clippy --package {name} --no-default-features --locked -- -D warnings"
        )))?;
    }
    run(&mut plugins("clippy", " -- -D warnings")?)?;
    circles::check()?;
    layers::check()
}

pub(crate) fn all() -> Result<()> {
    lint()?;
    test()?;
    for example in ["hash", "sampler", "summary", "stream", "question"] {
        run(&mut plugins("run", &format!(" --quiet --bin {example}"))?)?;
    }
    released::check()?;
    run(&mut cargo("test --locked --bench layers"))?;
    let real = root().join("../shared/data");
    if real.join("expected.json").exists() {
        real_graphs::check(&real)?;
    }
    python::check()?;
    bench::all_small()
}
