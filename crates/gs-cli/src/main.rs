//! The `gsketch` command.

fn main() {
    gs_cli::main(std::env::args_os().collect())
}
