//! The programs that `cargo xtask bench` times. Each prints one JSON object.

mod baselines;
mod churn;
mod errors;
mod generate;
mod library;
mod links;
mod live;
mod ordinary;
mod partial;
mod shapes;
mod stalls;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
enum Command {
    /// Write a stream with deletes
    Generate(generate::Generate),
    /// Write the change log of an identity graph
    Links(links::Links),
    /// Write an ordinary sparse graph
    Ordinary(ordinary::Ordinary),
    /// Write a network whose links fail and return, with a question after each change
    Churn(churn::Churn),
    /// Answer such a file with the crate dndtree
    Dndtree { file: PathBuf },
    /// Time each change of such a file with its question, through the library
    Latency { file: PathBuf },
    /// Count components with a hash set of the edges and union-find
    HashSet { file: PathBuf },
    /// Count components with one bit for each pair of vertices
    BitMatrix { file: PathBuf },
    /// Only read the file, on two threads
    ReadOnly { file: PathBuf },
    /// Count stalls and wrong answers on hard graphs with every vertex sketched
    Stalls(stalls::Stalls),
    /// Ask a question through the library
    Ask(library::Ask),
    /// Measure the errors of a sparsifier
    Errors(errors::Errors),
}

fn main() -> Result<()> {
    let answer = match Command::parse() {
        Command::Generate(generate) => generate.run()?,
        Command::Links(links) => links.run()?,
        Command::Ordinary(graph) => graph.run()?,
        Command::Churn(churn) => churn.run()?,
        Command::Dndtree { file } => live::dndtree(&file)?,
        Command::Latency { file } => live::latency(&file)?,
        Command::HashSet { file } => baselines::hash_set(&file)?,
        Command::BitMatrix { file } => baselines::bit_matrix(&file)?,
        Command::ReadOnly { file } => baselines::read_only(&file)?,
        Command::Stalls(stalls) => stalls.run()?,
        Command::Ask(ask) => ask.run()?,
        Command::Errors(errors) => errors.run()?,
    };
    println!("{answer}");
    Ok(())
}
