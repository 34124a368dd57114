//! No files within a crate import each other in a circle.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Result, bail};

use crate::shell::root;

type Module = Vec<String>;

fn read_modules(
    folder: &Path,
    parent: &[String],
    all: &mut BTreeMap<Module, String>,
) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let own = (!["mod", "lib"].contains(&&*name)).then_some(name);
        let module: Module = parent.iter().cloned().chain(own).collect();
        if path.is_dir() {
            read_modules(&path, &module, all)?;
        } else {
            all.insert(module, fs::read_to_string(path)?);
        }
    }
    Ok(())
}

/// The paths from `crate`, `super` or `self` that the code of `module` names, each from the crate's root.
fn paths(module: &[String], source: &str) -> Vec<Module> {
    // In a file's own tests, `super` is the file.
    let lines = source.lines().take_while(|&line| line != "mod tests {");
    let code: Vec<_> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
    let (code, mut paths) = (code.join(" "), Vec::new());
    for (start, base) in [
        ("crate::", &[][..]),
        ("super::", &module[..module.len().saturating_sub(1)]),
        ("self::", module),
    ] {
        for rest in code.split(start).skip(1) {
            let end = rest
                .find(|c: char| !(c.is_alphanumeric() || "_:".contains(c)))
                .unwrap_or(rest.len());
            let group =
                rest[end..].strip_prefix('{').filter(|_| end == 0 || rest[..end].ends_with(':'));
            let group = group.map_or("", |group| group.split('}').next().unwrap_or(group));
            for last in group.trim_end_matches([',', ' ']).split(',') {
                let names = rest[..end]
                    .split("::")
                    .chain(last.trim().split("::"))
                    .filter(|name| !name.is_empty());
                paths.push(base.iter().cloned().chain(names.map(String::from)).collect());
            }
        }
    }
    paths
}

/// The file that defines what `path` names, through any `pub use`, unless another crate does.
fn file_of(modules: &BTreeMap<Module, String>, path: Module) -> Option<&Module> {
    let (module, source) =
        (0..=path.len()).rev().find_map(|len| modules.get_key_value(&path[..len]))?;
    let exports = source.split("\npub use ").skip(1).filter_map(|rest| rest.split(';').next());
    let mut exported = exports.flat_map(|export| {
        let base = if export.starts_with("self::") || export.starts_with("crate::") {
            ""
        } else {
            "self::"
        };
        paths(module, &format!("{base}{export}"))
    });
    match exported.find(|export| export.last() == path.get(module.len())) {
        Some(export) => file_of(modules, export).filter(|file| *file != module),
        None => Some(module),
    }
}

/// The files that are in a circle, or lead to one.
fn entangled(modules: &BTreeMap<Module, String>) -> Vec<String> {
    let file_of = |path| file_of(modules, path);
    let imports = |(module, source): (&'_ Module, &'_ String)| -> Vec<_> {
        let mut used: Vec<_> = paths(module, source).into_iter().filter_map(file_of).collect();
        used.extend(modules.keys().filter(|other| module.is_empty() && !other.is_empty()));
        used.retain(|other| *other != module);
        used
    };
    let mut left: BTreeMap<_, _> = modules.keys().zip(modules.iter().map(imports)).collect();
    while let Some(leaf) =
        left.iter().find(|(_, used)| used.iter().all(|it| !left.contains_key(it))).map(|it| *it.0)
    {
        left.remove(leaf);
    }
    left.into_keys().map(|module| module.join("::")).collect()
}

pub(crate) fn check() -> Result<()> {
    for entry in fs::read_dir(root().join("crates"))? {
        let (folder, mut modules) = (entry?.path(), BTreeMap::new());
        read_modules(&folder.join("src"), &[], &mut modules)?;
        if let files @ [_, ..] = &entangled(&modules)[..] {
            bail!("{} has a circle of imports among {}", folder.display(), files.join(", "));
        }
    }
    Ok(())
}

#[test]
fn a_circle_is_found_and_a_chain_is_none() {
    let of = |last: &str| {
        let files = [
            ("", "\npub use a::{b::B, d::D};\npub use other::O;"),
            ("a::b", "use super::{c, d::X};"),
            ("a::c", "use crate::e::Y;"),
            ("a::d", ""),
            ("e", last),
        ];
        let module =
            |name: &str| name.split("::").filter(|it| !it.is_empty()).map(String::from).collect();
        entangled(&files.map(|(name, source)| (module(name), source.into())).into())
    };
    assert_eq!(of("/// [`crate::a::b`]"), [""; 0]);
    assert_eq!(of("fn f() { crate::a::b::g() }"), ["", "a::b", "a::c", "e"]);
    assert_eq!(of("mod tests {\n use super::*;"), [""; 0]);
    assert_eq!(of("use crate::{\n D, O,\n};"), [""; 0]);
    assert_eq!(of("use crate::B;").len(), 4);
}
