"""Takes out of device source what only CPython and the type checker need, keeping line numbers.

MicroPython looks up every name in a module as it loads it, by a linear search, and that is most of
the RP2040's start-up time. It also folds a `const` only in the module that defines it. So this
replaces every constant by its value, wherever it was imported from, and drops the imports that
have lost their use and the blocks under `if TYPE_CHECKING`.
"""

import ast

_COMPILE_TIME_ONLY = "qtp.compat"

Constants = dict[str, int]


def _is_constant(node: ast.stmt) -> bool:
    value = node.value if isinstance(node, ast.Assign) else None
    return isinstance(value, ast.Call) and ast.unparse(value.func) == "const"


def _is_for_types(node: ast.stmt) -> bool:
    if isinstance(node, ast.If):
        return ast.unparse(node.test) == "TYPE_CHECKING" and not node.orelse
    return ast.unparse(node) == "TYPE_CHECKING = False"


def own_constants(source: str) -> Constants:
    definitions = [node for node in ast.parse(source).body if _is_constant(node)]
    found: Constants = {}
    exec(compile(ast.Module(definitions, []), "constants", "exec"), {"const": int}, found)
    return found


def trim(source: str, constants: dict[str, Constants]) -> str:
    """`constants` has those of every device module, by the module's dotted name."""
    tree = ast.parse(source)
    values = own_constants(source)
    edits: list[tuple[ast.stmt | ast.expr, str]] = []
    code = []
    for node in tree.body:
        if _is_constant(node) or _is_for_types(node):
            edits.append((node, ""))
        elif isinstance(node, ast.ImportFrom) and node.module:
            kept = []
            for alias in node.names:
                name = alias.asname or alias.name
                of_module = constants.get(f"{node.module}.{alias.name}", {})
                values |= {f"{name}.{key}": value for key, value in of_module.items()}
                if alias.name in constants.get(node.module, {}):
                    values[name] = constants[node.module][alias.name]
                elif node.module != _COMPILE_TIME_ONLY:
                    kept.append(ast.unparse(alias))
            edits.append((node, f"from {node.module} import {', '.join(kept)}" if kept else ""))
        else:
            code.append(node)
    for inner in (inner for node in code for inner in ast.walk(node)):
        if isinstance(inner, ast.Name | ast.Attribute) and ast.unparse(inner) in values:
            edits.append((inner, f"({values[ast.unparse(inner)]})"))
    return _apply(source, edits)


def _apply(source: str, edits: list[tuple[ast.stmt | ast.expr, str]]) -> str:
    lines = source.encode().split(b"\n")
    for node, text in sorted(edits, key=lambda edit: (-edit[0].lineno, -edit[0].col_offset)):
        first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
        joined = lines[first][: node.col_offset] + text.encode() + lines[last][node.end_col_offset :]
        lines[first : last + 1] = [joined] + [b""] * (last - first)
    return b"\n".join(lines).decode()
