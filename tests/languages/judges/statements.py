"""Prints the distinct SQL statements in a folder of SQLite's Tcl tests, each with a NUL after it."""

import re
import sqlite3
import sys
from collections.abc import Iterator
from pathlib import Path

SCRIPT = re.compile(
    r"\b(?:execsql|catchsql|db\d? eval|do_(?:execsql|catchsql|eqp)_test +\S+) +\{([^{}]*)\}"
)


def statements(script: str) -> Iterator[str]:
    """Splits a script where SQLite would."""
    pending = ""
    for part in script.split(";"):
        pending += part + ";"
        if sqlite3.complete_statement(pending):
            yield pending.strip()
            pending = ""


def main() -> None:
    found: dict[str, None] = {}
    for path in sorted(Path(sys.argv[1]).glob("*.test")):
        for script in SCRIPT.findall(path.read_text(encoding="utf-8", errors="replace")):
            found.update(dict.fromkeys(statements(script)))
    texts = (text for text in found if text != ";" and "\0" not in text)
    sys.stdout.buffer.write("".join(text + "\0" for text in texts).encode())


if __name__ == "__main__":
    main()
