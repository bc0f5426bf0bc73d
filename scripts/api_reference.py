"""Write docs/api.md from the signatures and docstrings of the public names.

Run it as `scripts/run python scripts/api_reference.py`. Types are shown as the source spells them,
so the page is the same with every version of Python and numpy.
"""

import ast
import dataclasses
import importlib
import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

PAGE = Path(__file__).parents[1] / "docs/api.md"
# Each lists its public names in `__all__`.
MODULES = ("cmrta_ros", "cmrta_ros.files", "cmrta_ros.maps", "cmrta_ros.cli.plot")

_INTRODUCTION = """\
# API reference

The public Python names. [The Python library](python.md) shows how they work together.
`scripts/api_reference.py` makes this page from the docstrings, so change those and run it again."""
_WIDTH = 100
_SECTION = re.compile(r"^(Args|Attributes|Raises):\n((?:    .*\n)+)", re.M)


def render() -> str:
    """Return the text of the page."""
    index, blocks = ["| Module | Names |", "| --- | --- |"], []
    for module in map(importlib.import_module, MODULES):
        names = sorted(module.__all__, key=str.lower)
        links = ", ".join(f"[`{name}`](#{name.lower()})" for name in names)
        index.append(f"| `{module.__name__}` | {links} |")
        blocks.append(f"## `{module.__name__}`")
        for name in names:
            blocks += [f"### `{name}`", *describe(getattr(module, name))]
    return "\n\n".join([_INTRODUCTION, "\n".join(index), *blocks]) + "\n"


def describe(public: Any) -> Iterator[str]:
    """Yield the Markdown blocks for a function, or for a class and its public members."""
    definition = ast.parse(inspect.getsource(public)).body[0]
    if isinstance(definition, ast.FunctionDef):
        yield _code(public.__name__, _parameters(public, definition), _result(definition))
        yield _docstring(public)
    elif isinstance(definition, ast.ClassDef):
        methods = {each.name: each for each in definition.body if isinstance(each, ast.FunctionDef)}
        if "__init__" in methods or dataclasses.is_dataclass(public):
            yield _code(definition.name, _parameters(public, methods.get("__init__", definition)))
        if definition.bases:
            yield f"Base class: {', '.join(f'`{ast.unparse(base)}`' for base in definition.bases)}."
        yield _docstring(public)
        if members := [_member(public, each) for name, each in methods.items() if name[0] != "_"]:
            yield "**Members:**\n\n" + "\n".join(members)


def _member(owner: type, definition: ast.FunctionDef) -> str:
    """Return the list item for a method or a property."""
    member = getattr(owner, definition.name)
    if callable(member):
        signature = f"({', '.join(_parameters(member, definition))}){_result(definition)}"
    else:
        signature = _result(definition).replace(" ->", ":")
    return f"- `{definition.name}{signature}`: {' '.join(_docstring(member).split())}"


def _parameters(public: Any, definition: ast.FunctionDef | ast.ClassDef) -> list[str]:
    """Return each parameter with its type and its default's value, and `*` before keywords."""
    if isinstance(definition, ast.FunctionDef):
        arguments = (*definition.args.args, *definition.args.kwonlyargs)
        types = {each.arg: ast.unparse(each.annotation) for each in arguments if each.annotation}
    else:
        fields = (each for each in definition.body if isinstance(each, ast.AnnAssign))
        types = {ast.unparse(each.target): ast.unparse(each.annotation) for each in fields}
    shown = []
    for name, parameter in inspect.signature(public).parameters.items():
        if name == "self":
            continue
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in shown:
            shown.append("*")
        if types[name].startswith("_"):
            # A private descriptor's type and default would tell a reader nothing.
            shown.append(f"{name}=...")
        elif parameter.default is parameter.empty:
            shown.append(f"{name}: {types[name]}")
        else:
            shown.append(f"{name}: {types[name]} = {_default(public, parameter)!r}")
    return shown


def _default(public: Any, parameter: inspect.Parameter) -> object:
    field = getattr(public, "__dataclass_fields__", {}).get(parameter.name)
    factory: Any = field.default_factory if field else dataclasses.MISSING
    return parameter.default if factory is dataclasses.MISSING else factory()


def _result(function: ast.FunctionDef) -> str:
    return f" -> {ast.unparse(function.returns)}" if function.returns else ""


def _code(name: str, parameters: list[str], result: str = "") -> str:
    """Return a signature as a code block, with one parameter a line if it is too long."""
    text = f"{name}({', '.join(parameters)}){result}"
    if len(text) > _WIDTH:
        text = "\n".join([f"{name}(", *(f"    {each}," for each in parameters), f"){result}"])
    return f"```text\n{text}\n```"


def _docstring(public: Any) -> str:
    """Return the docstring, inherited if need be, with its Google-style sections as lists."""
    docstring = inspect.getdoc(public)
    if not docstring:
        raise SystemExit(f"{getattr(public, 'fget', public)} is public, so it needs a docstring")
    return _SECTION.sub(_section_as_list, docstring + "\n").strip()


def _section_as_list(section: re.Match[str]) -> str:
    items = re.split(r"\n(?=\S)", textwrap.dedent(section[2]).strip())
    lines = [re.sub(r"^([^:]+):", r"`\1`:", " ".join(item.split())) for item in items]
    return f"**{section[1]}:**\n\n" + "".join(f"- {line}\n" for line in lines)


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
