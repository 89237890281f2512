"""The public API is kept for good, so a change to it must show in `public-api.txt`.

To record an addition, run this file as a script.
"""

import ast
from pathlib import Path

import probxml

SNAPSHOT = Path(__file__).with_name("public-api.txt")


def is_public(name):
    return not name.startswith("_") or name.endswith("__")


def describe(node, prefix):
    """The declarations in a function or class. The source is read, so Spark need not be there."""
    if isinstance(node, ast.FunctionDef) and is_public(node.name):
        yield f"{prefix}{node.name}({ast.unparse(node.args)}) -> {ast.unparse(node.returns)}"
    elif isinstance(node, ast.AnnAssign) and is_public(node.target.id):
        yield f"{prefix}{ast.unparse(node)}"
    elif isinstance(node, ast.ClassDef):
        yield f"class {prefix}{node.name}({', '.join(map(ast.unparse, node.bases))})"
        for member in node.body:
            yield from describe(member, f"  {prefix}{node.name}.")


def public_api():
    lines = []
    for file in sorted(Path(probxml.__file__).parent.glob("*.py")):
        for node in ast.parse(file.read_text(encoding="utf-8")).body:
            name = node.target.id if isinstance(node, ast.AnnAssign) else getattr(node, "name", "_")
            if file.stem == "spark" and is_public(name):
                lines += describe(node, "spark.")
            elif name in probxml.__all__ or name.endswith("Options"):
                lines += describe(node, "")
    return "".join(f"{line}\n" for line in lines)


def test_the_public_api_is_as_recorded():
    assert public_api() == SNAPSHOT.read_text(encoding="utf-8")


if __name__ == "__main__":
    SNAPSHOT.write_text(public_api(), encoding="utf-8")
