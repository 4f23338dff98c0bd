"""Reads texts, each with a NUL after it, and prints whether SQLite's parser takes each, on a line.

Statements are only prepared, never run. For a query that needs no more than tables with the columns
a, b and c, `valid` is followed by the number of its columns and a digest of its compiled program.
"""

import ctypes
import re
import sys
import zlib

SYNTAX = re.compile(
    r'near ".*": syntax error|incomplete input|unrecognized token|.* clause should come after'
    r"|a JOIN clause is required|unknown table option",
    re.DOTALL,
)
MISSING = re.compile(r"no such table: (?:main\.)?(\w+)")
SQLITE_IGNORE, SQLITE_PRAGMA, SQLITE_ROW = 2, 19, 100

sqlite = ctypes.CDLL("libsqlite3.so.0")
sqlite.sqlite3_errmsg.restype = ctypes.c_char_p
sqlite.sqlite3_column_text.restype = ctypes.c_char_p


def authorise(_data: int, action: int) -> int:
    """Keeps pragmas, which act as they are prepared, from doing so."""
    return SQLITE_IGNORE if action == SQLITE_PRAGMA else 0


def prepare(database: ctypes.c_void_p, text: bytes) -> tuple[str, bytes]:
    """The error of the first statement, if any, and the text after where reading stopped."""
    statement, tail = ctypes.c_void_p(), ctypes.c_char_p()
    failed = sqlite.sqlite3_prepare_v2(
        database, text, -1, ctypes.byref(statement), ctypes.byref(tail)
    )
    error = sqlite.sqlite3_errmsg(database).decode(errors="replace") if failed else ""
    sqlite.sqlite3_finalize(statement)
    return error, tail.value or b""


def create(database: ctypes.c_void_p, error: str) -> bool:
    """Makes the table that `error` misses, and says whether there was one."""
    missing = MISSING.fullmatch(error)
    text = f'CREATE TABLE "{missing[1]}"(a, b, c)'.encode() if missing else b""
    return bool(text) and not sqlite.sqlite3_exec(database, text, None, None, None)


def shape(database: ctypes.c_void_p, text: bytes) -> str:
    """The number of a query's columns and a digest of its program, if it compiles."""
    if not text.upper().startswith(b"SELECT") or b";" in text.rstrip(b";"):
        return ""
    while error := prepare(database, text)[0]:
        if not create(database, error):
            return ""
    query, program = ctypes.c_void_p(), ctypes.c_void_p()
    sqlite.sqlite3_prepare_v2(database, text, -1, ctypes.byref(query), None)
    sqlite.sqlite3_prepare_v2(database, b"EXPLAIN " + text, -1, ctypes.byref(program), None)
    columns, steps = sqlite.sqlite3_column_count(query), []
    while sqlite.sqlite3_step(program) == SQLITE_ROW:
        steps.append([sqlite.sqlite3_column_text(program, field) for field in range(1, 5)])
    sqlite.sqlite3_finalize(query)
    sqlite.sqlite3_finalize(program)
    return f" {columns} {zlib.crc32(repr(steps).encode())}"


def judge(database: ctypes.c_void_p, text: bytes) -> str:
    text += b"\n"
    while text.strip():
        error, rest = prepare(database, text)
        if SYNTAX.match(error):
            return "invalid " + " ".join(error.split())
        # Another error may stop the parser before the end of the statement. A missing table often does.
        read = text[: len(text) - len(rest)]
        if error and not (sqlite.sqlite3_complete(read) or not rest):
            if not create(database, error):
                return "unknown"
            continue
        text = rest
    return "valid"


def main() -> None:
    authoriser = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int)(authorise)
    for text in sys.stdin.buffer.read().split(b"\0")[:-1]:
        database = ctypes.c_void_p()
        sqlite.sqlite3_open(b":memory:", ctypes.byref(database))
        sqlite.sqlite3_set_authorizer(database, authoriser, None)
        verdict = judge(database, text)
        print(verdict + (shape(database, text) if verdict == "valid" else ""))
        sqlite.sqlite3_close(database)


if __name__ == "__main__":
    main()
