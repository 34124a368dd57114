"""The keyword arguments that all questions share."""

import re
import shlex
from collections.abc import Mapping, Sequence
from typing import TypedDict

_SWITCHES = {
    "header": "header=True",
    "no-header": "header=False",
    "no-comments": "no_comments=True",
    "one-sided": "two_sided=False",
    "two-sided": "two_sided=True",
    "skip-bad-lines": "skip_bad_lines=True",
    "insert-only": "insert_only=True",
    "latest": "latest=True",
    "counted": "latest=False",
}
# The words that follow a flag in a message without being its value.
_PROSE = "and|or|if|is|asks|among|names|name|has|leaves|does|with"
_FLAG = re.compile(
    rf"(?<!\S)--(?:({'|'.join(_SWITCHES)})\b|([a-z][a-z-]+)"
    rf"(?: (?!and |(?:{_PROSE}) (?!--))((?:'[^']*'|\\')+|[\w/-]+(?:[.,][\w/-]+)*))?)"
)


class FrameError(ValueError, TypeError):
    """A table in memory has a cell that cannot be read, because of its value or its type."""


class Sketching(TypedDict, total=False):
    """How to sketch and sample. Each means what the command's flag of that name does."""

    seed: int | None
    threads: int | None
    exact_below: int | None
    columns: int | None
    failure_probability: float | None
    sample_edges: int | None
    vertices: int | None
    insert_only: bool
    multigraph: bool


class Reading(TypedDict, total=False):
    """How to read. A column is a name, a number from 1, or "none"."""

    source: str | int | Sequence[str | int]
    target: str | int | Sequence[str | int]
    weight: str | int
    op: str | int
    time: str | int
    time_format: str
    ops: str
    where: str | Sequence[str]
    delete_where: str | Sequence[str]
    latest: bool
    two_sided: bool
    missing: str | Sequence[str]
    vertex_file: object
    uuids: str
    sheet: str | int
    format: str
    delimiter: str
    header: bool
    no_comments: bool
    ids: str
    skip_bad_lines: bool


class Options(Sketching, Reading, total=False):
    """The keyword arguments of every question."""


def refuse_unknown(options: Mapping[str, object], known: frozenset[str]) -> None:
    for name in sorted(options.keys() - known):
        raise TypeError(f"unexpected keyword argument {name!r}")


def settings(options: Mapping[str, object]) -> dict[str, object]:
    """Every sketching option, with None for those not given."""
    refuse_unknown(options, Options.__optional_keys__)
    for name in Sketching.__optional_keys__:
        value = options.get(name)
        if isinstance(value, str):
            raise TypeError(f"{name} must not be a string, and it is {value!r}")
        if isinstance(value, int) and value < 0:
            raise ValueError(f"{name} must not be negative")
    return {name: options.get(name) for name in Sketching.__optional_keys__}


def in_keywords(message: str) -> str:
    """A message of the readers, with the keyword that does the same in the place of each flag."""

    def keyword(found: re.Match[str]) -> str:
        switch, flag, value = found.groups()
        if switch or flag.replace("-", "_") not in Reading.__optional_keys__:
            return _SWITCHES.get(switch, found[0])
        text = "" if value is None else shlex.split(value)[0]
        shown = text if text.isdigit() and flag != "missing" else repr(text)
        return f"{flag.replace('-', '_')}={'' if value is None else shown}"

    keywords = _FLAG.sub(keyword, message)
    keywords = re.sub(r"\b(source|target)=(\S+) \1=(\S+?)(,? )", r"\1=[\2, \3]\4", keywords)
    return re.sub(r"(?<=[\d'\]]) (target=)", r", \1", keywords)
