//! The Python package: built as a wheel, installed in a virtual environment, and checked there.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::{cargo, root, run, target};

fn environment() -> PathBuf {
    target().join("venv")
}

/// A program of the virtual environment, in the package's folder.
pub(crate) fn tool(name: &str) -> Command {
    let mut command =
        crate::shell::without_cargo_variables(Command::new(environment().join("bin").join(name)));
    command.current_dir(root().join("crates/gs-py"));
    command
}

/// Installs `packages` in the virtual environment, which is made if need be.
pub(crate) fn require(packages: &[&str]) -> Result<()> {
    if !environment().exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(environment()))?;
    }
    run(tool("pip").args(["install", "--quiet"]).args(packages))
}

/// Builds the wheel with this cargo profile.
pub(crate) fn wheel(profile: &str) -> Result<PathBuf> {
    require(&["maturin>=1.9.4,<2"])?;
    let wheels = target().join("wheels");
    _ = fs::remove_dir_all(&wheels);
    run(tool("maturin").args(["build", "--locked", "--profile", profile, "--out"]).arg(&wheels))?;
    Ok(fs::read_dir(&wheels)?.next().context("maturin made no wheel")??.path())
}

/// Installs that, with what its checks need.
pub(crate) fn install(profile: &str) -> Result<()> {
    let wheel = wheel(profile)?;
    run(tool("pip").args(["install", "--quiet", "--force-reinstall", "--no-deps"]).arg(&wheel))?;
    run(tool("pip").args(["install", "--quiet"]).arg(format!("{}[dev]", wheel.display())))
}

pub(crate) fn check() -> Result<()> {
    install("dev")?;
    run(tool("ruff").args([
        "check",
        "--no-cache",
        ".",
        "../../benches",
        "--config",
        "pyproject.toml",
    ]))?;
    run(tool("ruff").args([
        "format",
        "--no-cache",
        "--check",
        "python",
        "tests",
        "../../benches",
        "--config",
        "pyproject.toml",
    ]))?;
    run(tool("mypy")
        .arg("--cache-dir")
        .arg(target().join("mypy"))
        .args(["python", "../../benches"]))?;
    run(&mut cargo("build --locked --all-targets"))?;
    run(tool("pytest")
        .args(["-q", "-p", "no:cacheprovider"])
        .env("GSKETCH", target().join("debug/gsketch")))
}
