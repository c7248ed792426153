#!/usr/bin/env python3
"""Write doc/parameters.md from what `coalesce --print-parameters` says."""

import argparse
import re
import subprocess
from pathlib import Path

PAGE = Path(__file__).resolve().with_name("parameters.md")

INTRODUCTION = """\
# Parameters

<!-- Written by doc/make_parameters.py. Change the help texts in the source, not this page. -->

`coalesce --print-parameters` prints the same list as a parameter file. A heading is the path of a
subsection, as in `--set "Potential/Morse/Repulsion length=0.5"`. [Input](input.md) has the syntax,
and [Models](models.md) the equations. `S` stands for any signal. A named species has the
[sections of the single one](populations.md#species).
"""

TABLE_HEAD = "| Name | Default | Meaning |\n|---|---|---|"


def meaning(help_text: str) -> str:
    """A table cell, with a line for each choice that the help explains."""
    text, _, listed = help_text.partition(" Choices: ")
    choices = listed.rstrip(".").split(" | ") if listed else []
    text = re.sub(r"([\\`*_|<>\[\]])", r"\\\1", text)
    for choice in choices:
        text = re.sub(rf"(^|(?<=\.) ){re.escape(choice)}: ", f"<br>`{choice}`: ", text)
    if not all(f"`{choice}`: " in text for choice in choices):
        text += "<br>Choices: " + ", ".join(f"`{choice}`" for choice in choices) + "."
    return text.removeprefix("<br>")


def tables_in(listing: str) -> dict[str, list[str]]:
    """The rows of a table for each subsection."""
    rows: dict[str, list[str]] = {}
    path: list[str] = []
    comment: list[str] = []
    for line in map(str.strip, listing.splitlines()):
        keyword, _, rest = line.partition(" ")
        # A rule of dashes closes the title of the listing.
        if keyword == "#" and not rest.startswith("---"):
            comment.append(rest)
            continue
        if keyword == "subsection":
            path.append(rest)
        elif keyword == "end":
            path.pop()
        elif keyword == "set":
            name, _, default = map(str.strip, rest.partition("="))
            shown = f"`{default}`" if default else "empty"
            rows.setdefault("/".join(path) or "Top level", []).append(
                f"| `{name}` | {shown} | {meaning(' '.join(comment))} |")
        comment = []
    return rows


def page(plain: str, with_signal: str) -> str:
    rows = tables_in(plain)
    rows |= {title: lines for title, lines in tables_in(with_signal).items()
             if title.endswith("/S")}
    tables = ("\n".join([f"\n## {title}\n", TABLE_HEAD, *lines, ""])
              for title, lines in rows.items())
    return INTRODUCTION + "".join(tables)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", nargs="?", default=PAGE.parents[1] / "build/bin/coalesce",
                        help="the coalesce command (default: the one in build/bin)")
    parser.add_argument("--output", type=Path, default=PAGE, help="write to this file instead")
    arguments = parser.parse_args()
    try:
        command = [arguments.program, "--print-parameters"]
        plain = subprocess.check_output(command, text=True)
        with_signal = subprocess.check_output(
            command + ["--set", "Signals/Names=S", "--set", "Response/S/Name=linear",
                       "--set", "Potential/Name=none"], text=True)
    except (OSError, subprocess.CalledProcessError) as error:
        parser.error(f"{error}; build coalesce first, or name it")
    arguments.output.write_text(page(plain, with_signal), encoding="utf-8")


if __name__ == "__main__":
    main()
