//! The product as a stranger gets it: packaged or cloned, and installed elsewhere.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{cargo, json, root, run, target, without_cargo_variables};

const CRATES: [&str; 6] = ["gs-hash", "gs-l0", "gs-sketch", "gs-algos", "gs-io", "gs-cli"];
const VERSION: &str = env!("CARGO_PKG_VERSION");

const OUTSIDE_MAIN: &str = "fn main() {
    let mut cell = gs_l0::OneSparse::<u64>::new(gs_l0::Seed::new(1));
    cell.update(7, 2);
    assert_eq!(cell.recover().found().unwrap().index(), 7);
}";

/// Runs an installed `command` in `folder`, with nothing on the path.
fn main_job(command: &Path, folder: &Path) -> Result<()> {
    let answer = json(
        Command::new(command)
            .args(["components", "--json", "-o", "labels.parquet"])
            .arg(root().join("docs/examples/links.txt"))
            .env("PATH", "")
            .current_dir(folder),
    )?;
    ensure!(answer["components"] == 3, "{} answered {answer}", command.display());
    Ok(fs::remove_file(folder.join("labels.parquet"))?)
}

/// Runs each line of the README that installs the command, as it stands but without optimising.
fn install_by_readme(folder: &Path) -> Result<()> {
    let readme = fs::read_to_string(root().join("README.md"))?;
    for installer in ["cargo install ", "pip install "] {
        let line = readme.lines().find(|line| line.starts_with(installer));
        let line = line.with_context(|| format!("the README has no line `{installer}...`"))?;
        let home = tempfile::tempdir()?;
        run(Command::new("python3").args(["-m", "venv"]).arg(home.path()))?;
        run(without_cargo_variables(Command::new("sh"))
            .args(["-c", &format!(". \"$CARGO_INSTALL_ROOT/bin/activate\" && {line}")])
            .env("CARGO_INSTALL_ROOT", home.path())
            .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")
            .env("CARGO_TARGET_DIR", target().join("outside"))
            .current_dir(root()))?;
        main_job(&home.path().join("bin/gsketch"), folder)?;
    }
    Ok(())
}

pub(crate) fn check() -> Result<()> {
    run(cargo("package --no-verify --allow-dirty")
        .args(CRATES.map(|name| format!("--package={name}"))))?;
    let scratch = tempfile::tempdir()?;
    let (folder, mut patches) = (scratch.path(), String::from("[patch.crates-io]\n"));
    for name in CRATES {
        run(Command::new("tar")
            .arg("-xzf")
            .arg(target().join(format!("package/{name}-{VERSION}.crate")))
            .current_dir(folder))?;
        // The unpacked crates stand in for published ones.
        patches +=
            &format!("{name} = {{ path = {:?} }}\n", folder.join(format!("{name}-{VERSION}")));
    }
    fs::write(folder.join("patches.toml"), patches)?;
    let outside = |arguments: &str| {
        let mut command = cargo(arguments);
        command
            .arg("--config")
            .arg(folder.join("patches.toml"))
            .current_dir(folder)
            .env("CARGO_TARGET_DIR", target().join("outside"));
        command
    };
    run(&mut outside(&format!("install --debug --root . --path gs-cli-{VERSION}")))?;
    main_job(&folder.join("bin/gsketch"), folder)?;
    let from_git =
        format!("install --debug --locked --root git --git file://{} gs-cli", root().display());
    run(cargo(&from_git).current_dir(folder).env("CARGO_TARGET_DIR", target().join("outside")))?;
    main_job(&folder.join("git/bin/gsketch"), folder)?;
    install_by_readme(folder)?;

    let wheel = crate::python::wheel("dev")?;
    run(Command::new("python3").args(["-m", "venv", "fresh"]).current_dir(folder))?;
    run(Command::new(folder.join("fresh/bin/pip")).args(["install", "--quiet"]).arg(wheel))?;
    main_job(&folder.join("fresh/bin/gsketch"), folder)?;

    fs::create_dir_all(folder.join("outside/src"))?;
    fs::write(folder.join("outside/src/main.rs"), OUTSIDE_MAIN)?;
    let manifest = format!(
        "[package]\nname = \"outside\"\nedition = \"2024\"\n[dependencies]\ngs-l0 = \"{VERSION}\"\n"
    );
    fs::write(folder.join("outside/Cargo.toml"), manifest)?;
    run(&mut outside("run --quiet --manifest-path outside/Cargo.toml"))?;
    let used = json(&mut outside(
        "metadata --quiet --format-version 1 --manifest-path outside/Cargo.toml",
    ))?;
    let names: Vec<_> = used["packages"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(|package| package["name"].as_str())
        .collect();
    let above = ["gs-sketch", "serde", "bincode", "parking_lot", "clap", "parquet"];
    ensure!(
        names.contains(&"gs-hash") && !names.iter().any(|name| above.contains(name)),
        "gs-l0 brings in {names:?}"
    );
    Ok(())
}
