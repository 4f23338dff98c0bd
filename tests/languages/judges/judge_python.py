"""Reads texts, each with a NUL after it, and prints what `ast.parse` makes of each on a line."""

import ast
import re
import sys
import warnings
from collections import Counter

# The grammar does not look into a string.
IN_STRING = re.compile(r"f-string|\((unicode|value) error\)|bytes can only|cannot mix bytes")
COUNTED = [
    (ast.Call,),
    (ast.Lambda,),
    (ast.Assign, ast.AugAssign, ast.AnnAssign),
    (ast.BinOp,),
    (ast.GeneratorExp,),
    (ast.Match,),
]


def judge(text: bytes) -> str:
    try:
        tree = ast.parse(text.decode("utf-8-sig"))
    except SyntaxError as error:
        reason = "\twhat a string holds" if IN_STRING.search(error.msg) else ""
        return "invalid " + " ".join(error.msg.split()) + reason
    except (RecursionError, MemoryError):
        return "unknown"
    counts: Counter[type] = Counter()
    nodes: list[ast.AST] = [tree]
    while nodes:
        node = nodes.pop()
        counts[type(node)] += 1
        # To the grammar, a formatted string is one token.
        if not isinstance(node, ast.JoinedStr):
            nodes.extend(ast.iter_child_nodes(node))
    return "valid " + " ".join(str(sum(counts[kind] for kind in kinds)) for kinds in COUNTED)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for source in sys.stdin.buffer.read().split(b"\0")[:-1]:
        print(judge(source))
