//! The libraries still have the public API that was released.

use anyhow::Result;

use crate::shell::{cargo, run};

const RELEASE: &str = "686e136";
const CHECKER: &str = "0.51.0";
pub(crate) const LIBRARIES: [&str; 5] = ["gs-hash", "gs-l0", "gs-sketch", "gs-algos", "gs-io"];

pub(crate) fn check() -> Result<()> {
    let installed = cargo("semver-checks --version").output()?.stdout;
    if !String::from_utf8_lossy(&installed).split_whitespace().any(|word| word == CHECKER) {
        run(&mut cargo(&format!("install --locked cargo-semver-checks --version {CHECKER}")))?;
    }
    // A minor release may add and deprecate, and do nothing else, whatever the version numbers say.
    let mut check = cargo("semver-checks --release-type minor --all-features --baseline-rev");
    run(check.arg(RELEASE).args(LIBRARIES.iter().flat_map(|name| ["--package", name])))
}
