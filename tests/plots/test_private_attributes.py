import ast
from pathlib import Path

import dashboard

NAMED_TUPLES = {"_replace", "_asdict", "_fields"}


def test_only_the_sender_reaches_for_what_a_library_keeps_private():
    found = set()
    paths = list(Path(dashboard.__file__).parent.rglob("*.py"))
    for path in paths:
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        ours = NAMED_TUPLES | {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        for node in nodes:
            if isinstance(node, ast.Attribute) and node.attr[0] == "_" != node.attr[1:2]:
                own = getattr(node.value, "id", "") == "self" or node.attr in ours
                found |= set() if own else {path.name}
    assert found == {"bokeh_sender.py"}
