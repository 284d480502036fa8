"""Rules for the whole source tree: every refusal has its own code, and imports form no cycle."""

import ast
import re
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import stopline

PACKAGE = Path(stopline.__file__).parent


@cache
def service_modules():
    """Return the syntax tree of every module, by dotted name. A package ends in `.__init__`."""
    return {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): ast.parse(
            path.read_text(encoding="utf-8")
        )
        for path in sorted(PACKAGE.rglob("*.py"))
    }


def parse(sources):
    return {name: ast.parse(source) for name, source in sources.items()}


def last_name(node):
    """Return `b` for the expressions `b` and `a.b`."""
    return getattr(node, "attr", getattr(node, "id", None))


def refusal_classes(modules):
    """Return the names of `Refusal` and of its subclasses that do not set a code themselves."""
    classes = [
        (module, node)
        for module, tree in modules.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef)
    ]
    names, count = {"Refusal"}, 0
    while count < len(names):
        count = len(names)
        names |= {
            node.name
            for module, node in classes
            if names & set(map(last_name, node.bases))
            and (module == "stopline.errors" or not sets_a_code(node))
        }
    return names


def sets_a_code(class_node):
    return any(
        (isinstance(node, ast.Assign) and last_name(node.targets[0]) == "code")
        or (isinstance(node, ast.keyword) and node.arg == "code" and is_text(node.value))
        for node in ast.walk(class_node)
    )


def is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def refusals_without_a_code(modules):
    """Return where a refusal is built with no `code=`, or with one that is not snake_case."""
    classes = refusal_classes(modules)
    found = []
    for module, tree in modules.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and last_name(node.func) in classes:
                code = next((each.value for each in node.keywords if each.arg == "code"), None)
                if not code or (is_text(code) and not re.fullmatch("[a-z][a-z0-9_]*", code.value)):
                    found.append(f"{module}:{node.lineno}")
    return found


def imported_modules(module, tree, known):
    """Yield the known modules that `tree` imports, at any depth and under any condition."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in known)
        elif isinstance(node, ast.ImportFrom):
            parents = module.split(".")[: -node.level] if node.level else []
            source = ".".join(filter(None, [*parents, node.module]))
            for alias in node.names:
                submodule = f"{source}.{alias.name}"
                if submodule in known or source in known:
                    yield submodule if submodule in known else source


def import_cycle(modules):
    """Return the modules of one import cycle, or an empty list if there is none."""
    known = {module.removesuffix(".__init__") for module in modules}
    graph = {
        module.removesuffix(".__init__"): set(imported_modules(module, tree, known))
        for module, tree in modules.items()
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_every_refusal_is_built_with_a_code():
    found = refusals_without_a_code(service_modules())
    assert found == []


def test_a_missing_or_malformed_code_is_found():
    sources = {
        "stopline.errors": "class Conflict(Refusal): code = 'conflict'",
        "a": "class Vague(Conflict): pass\nclass Specific(Conflict): code = 'specific'",
        "b": "Vague('x')\nSpecific('x')\nerrors.Conflict('x', code='Bad')\nVague('x', code='good')",
    }
    assert refusals_without_a_code(parse(sources)) == ["b:1", "b:3"]


def test_no_modules_import_each_other():
    assert import_cycle(service_modules()) == []


def test_a_cycle_through_a_function_and_a_package_is_found():
    sources = {
        "p.__init__": "from .a import f",
        "p.a": "def f():\n    from p import b",
        "p.b": "from p import f",
        "p.c": "import p.a",
    }
    assert set(import_cycle(parse(sources))) == {"p", "p.a", "p.b"}
