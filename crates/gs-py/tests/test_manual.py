"""The command that the wheel installs, and the examples that no other page's test runs."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import duckdb
import gsketch
import pytest
from conftest import ROOT

SCRIPT = Path(sys.executable).with_name("gsketch")


def test_the_script_is_the_command(cli):
    links = ROOT / "docs/examples/links.txt"
    done = subprocess.run([SCRIPT, "components", links, "-o", "-"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, cli("components", links, "-o", "-"))
    failed = subprocess.run([SCRIPT, "components"], input=b"- a b\n", capture_output=True)
    assert failed.returncode == 1 and b"deleted more often" in failed.stderr
    assert subprocess.run([SCRIPT, "nothing"], capture_output=True).returncode == 2


@pytest.mark.parametrize("page", ["README.md", "crates/gs-py/README.md"])
def test_the_readmes_run(run_examples, tmp_path, page):
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    run_examples(page)


def test_labels_join_to_their_input(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("convert", ROOT / "docs/examples/links.txt", "-o", "links.parquet")
    cli("components", "links.parquet", "-o", "labels.parquet")
    (query,) = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/commands.md").read_text(), re.DOTALL)
    assert len(duckdb.sql(query)) == len(duckdb.sql("from 'links.parquet'")) > 0


def test_the_example_of_the_package_runs():
    failed, attempted = doctest.testmod(gsketch)
    assert attempted and not failed
