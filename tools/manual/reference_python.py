"""The Python reference, from the package's docstrings.

The source is read and never imported, so the pages need no build, and are the same with every
version of Python and NumPy. A line of a docstring such as "name: text" describes a parameter.
"""

import ast
import re
import textwrap
from functools import cache
from pathlib import Path
from typing import NamedTuple

from reference_page import WIDTH, Page, escaped, fenced, wrapped

PACKAGE = Path(__file__).resolve().parents[1] / "python" / "rangefold"

# Each page's title, the public names that it describes, and when to use those.
_PAGES = [
    (
        "Index",
        "Index",
        "Use an `Index` for any question about a set of points: how many lie in each of many "
        "regions, which ones, their sums, their nearest neighbours, clusters or density. Build it "
        "once, and give each query all its ranges in one call.",
    ),
    (
        "Ranges",
        "Boxes Cubes Halfspaces Polytopes Simplices Polygons Lines ranges Ranges",
        "Use these to query regions other than balls, as in `index.count(Boxes(lows, highs))`. "
        "Each is a batch of m ranges of one shape, in d dimensions.",
    ),
    (
        "Members",
        "Members",
        "Use `Members`, which `Index.list` returns, to see which points each range holds.",
    ),
    (
        "Categories",
        "Categories",
        "Use `Categories` to split results by a label, such as the kind of shop, when you need the "
        "order of the labels or make several queries with them.",
    ),
    (
        "Sketch",
        "Sketch",
        "Use a `Sketch` when the points are too many to keep, and an error of a fixed distance at "
        "the boundary of each range is acceptable.",
    ),
    (
        "KDTree",
        "KDTree",
        "Use `KDTree` to run code that was written for `scipy.spatial.KDTree`, by changing its "
        "import. For new code, [`Index`](python-index.md) answers more kinds of question.",
    ),
    (
        "Transformers",
        "neighbors.KNeighborsTransformer neighbors.RadiusNeighborsTransformer",
        "Use these to give a scikit-learn estimator its graph of neighbours: put one in a "
        '`Pipeline` before an estimator that has `metric="precomputed"`. They need scikit-learn, '
        "and are imported from `rangefold.neighbors`.",
    ),
    (
        "Files",
        "read Layer",
        "Use `read` to load points, lines or polygons from a file, with their columns.",
    ),
    (
        "Constants and warnings",
        "DEGREE ARCMIN ARCSEC FOLDS SHAPES METRICS KERNELS InputWarning",
        "Use these to give a radius on the globe or the sky as an angle, to list the names that "
        "arguments take, or to filter the package's warnings. `rangefold.__version__` is the "
        "version, as a string.",
    ),
]
# Users get these from other calls, and their constructors may change.
_NOT_CONSTRUCTED = ("Layer", "Ranges")
_OPERATORS = {
    "__len__": "len({0})",
    "__iter__": "iter({0})",
    "__getitem__": "{0}[{1}]",
    "__contains__": "{1} in {0}",
}
_ENTRY = re.compile(r"(\w+(?:, \w+)*): (.*)", re.DOTALL)


class Source(NamedTuple):
    """A statement, and the module that it stands in."""

    module: str
    node: ast.stmt


@cache
def _text(module: str) -> str:
    return (PACKAGE / f"{module}.py").read_text(encoding="utf-8")


@cache
def _tree(module: str) -> ast.Module:
    return ast.parse(_text(module))


def _name_of(node: ast.stmt) -> str | None:
    match node:
        case ast.ClassDef(name=name) | ast.FunctionDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
    return None


def _find(module: str, name: str) -> Source | None:
    """Follows imports to a definition; None if that is outside the package."""
    for node in _tree(module).body:
        if _name_of(node) == name:
            return Source(module, node)
    for inner in ast.walk(_tree(module)):
        if isinstance(inner, ast.ImportFrom) and (inner.module or "").startswith("rangefold."):
            for alias in inner.names:
                if (alias.asname or alias.name) == name:
                    return _find(str(inner.module).removeprefix("rangefold."), alias.name)
    return None


def _docstring(source: Source) -> str:
    module, node = source
    if isinstance(node, ast.ClassDef | ast.FunctionDef):
        return ast.get_docstring(node) or ""
    # A constant is described by the string below it, or by that of the constant that it copies.
    body = _tree(module).body
    match body[body.index(node) + 1 :]:
        case [ast.Expr(value=ast.Constant(value=str(text))), *_]:
            return text
    for inner in ast.walk(node):
        match inner:
            case ast.Attribute(value=ast.Name(id=other), attr=name) if other.startswith("_"):
                return _docstring(found) if (found := _find(other, name)) else ""
    return ""


@cache
def _stand_in(source: Source) -> type:
    """An empty class with the same ancestors, for which Python finds the order of resolution."""
    module, node = source
    assert isinstance(node, ast.ClassDef)
    bases = [_find(module, base.id) for base in node.bases if isinstance(base, ast.Name)]
    return type(node.name, tuple(map(_stand_in, filter(None, bases))), {"source": source})


def _lineage(source: Source) -> list[Source]:
    """A class and its ancestors in the package, the most basic first."""
    return [vars(own)["source"] for own in reversed(_stand_in(source).__mro__[:-1])]


def _members(classes: list[Source]) -> dict[str, Source]:
    """Later definitions replace earlier ones, as overrides and overloads do."""
    return {
        name: Source(module, member)
        for module, node in classes
        if isinstance(node, ast.ClassDef)
        for member in node.body
        if (name := _name_of(member))
    }


def _parameters(source: Source) -> list[str]:
    """As a signature has them, with the keys of a typed `**options` spelled out."""
    module, node = source
    assert isinstance(node, ast.FunctionDef)
    given = node.args

    def written(argument: ast.arg, default: ast.expr | None) -> str:
        value = default and ast.get_source_segment(_text(module), default)
        return f"{argument.arg}={value}" if value else argument.arg

    positional = given.posonlyargs + given.args
    defaults = [None] * (len(positional) - len(given.defaults)) + list(given.defaults)
    words = list(map(written, positional, defaults))
    if given.posonlyargs:
        words.insert(len(given.posonlyargs), "/")
    keywords = list(map(written, given.kwonlyargs, given.kw_defaults))
    rest = []
    match given.kwarg:
        case ast.arg(annotation=ast.Subscript(value=ast.Name(id="Unpack"), slice=ast.Name(id=key))):
            options = _find(module, key)
            assert options
            keywords += [f"{name}=..." for name in _members(_lineage(options))]
        case ast.arg(arg=name):
            rest = [f"**{name}"]
    star = [f"*{given.vararg.arg}"] if given.vararg else ["*"] if keywords else []
    return [word for word in words + star + keywords + rest if word not in ("self", "cls")]


def _names(parameters: list[str]) -> list[str]:
    return [found[1] for word in parameters if (found := re.match(r"\**(\w+)", word))]


def _call(name: str, parameters: list[str]) -> str:
    line = f"{name}({', '.join(parameters)})"
    return textwrap.fill(line, WIDTH, subsequent_indent=" " * 4, break_on_hyphens=False)


def _blocks(docstring: str) -> list[str]:
    blocks = []
    for paragraph in filter(None, docstring.split("\n\n")):
        entries = [_ENTRY.fullmatch(own) for own in re.split(r"\n(?=\S)", paragraph)]
        if paragraph.startswith(" "):
            blocks.append(fenced("python", textwrap.dedent(paragraph)))
        elif all(entries):
            texts = (f"`{own[1].replace(', ', '`, `')}`: {own[2]}" for own in entries if own)
            blocks.append("\n".join(wrapped(escaped(text), bullet=True) for text in texts))
        else:
            blocks.append(wrapped(escaped(paragraph)))
    return blocks


def _described(docstring: str) -> set[str]:
    """The parameters that have an entry."""
    heads = re.findall(r"(?m)^(\w+(?:, \w+)*): ", docstring)
    return {name for head in heads for name in head.split(", ")}


def _add_method(page: Page, owner: str, name: str, source: Source, shared: set[str]) -> None:
    assert isinstance(source.node, ast.FunctionDef)
    decorators = {
        getattr(own, "id", getattr(own, "attr", "")) for own in source.node.decorator_list
    }
    # An instance goes by the last word of its class's name, such as "tree".
    parameters, instance = _parameters(source), re.sub(r".*(?=[A-Z][a-z])", "", owner).lower()
    if name in _OPERATORS:
        usage = _OPERATORS[name].format(instance, *parameters)
    elif decorators & {"property", "cached_property"}:
        usage = f"{instance}.{name}"
    else:
        usage = _call(f"{owner if 'classmethod' in decorators else instance}.{name}", parameters)
    title, docstring = f"{owner}.{name}", _docstring(source)
    page.check(title, docstring, _names(parameters), shared)
    heading = f"`{title}`" if name in _OPERATORS else title
    page.blocks += [f"### {heading}", fenced("text", usage), *_blocks(docstring)]
    page.names += [] if name in _OPERATORS else [title]


def _add_class(page: Page, path: str, source: Source, public: list[str]) -> None:
    name = path.rpartition(".")[2]
    lineage, docstring = _lineage(source), _docstring(source)
    members = _members(lineage)
    parameters = []
    if "__init__" in members and name not in _NOT_CONSTRUCTED:
        parameters = _parameters(members["__init__"])
        page.blocks.append(fenced("text", _call(f"rangefold.{path}", parameters)))
    fields = [own for own, member in members.items() if isinstance(member.node, ast.AnnAssign)]
    page.check(name, docstring, _names(parameters) + [f for f in fields if f[0] != "_"], set())
    page.blocks += _blocks(docstring)

    # What comes from a public class has its entry there.
    parents = [own for own in lineage[:-1] if _name_of(own.node) in public]
    inherited = {own for parent in parents for own in _lineage(parent)}
    page.blocks += [f"It also has all that `{_name_of(own.node)}` has." for own in parents]
    own_classes = [own for own in lineage if own not in inherited]
    common = [text for own in own_classes[:-1] if _described(text := _docstring(own))]
    if common:
        page.blocks += ["### Arguments that the queries share", *_blocks("\n\n".join(common))]
    shared = _described("\n\n".join(common) or docstring)
    for member, found in sorted(_members(own_classes).items(), key=lambda own: own[0].strip("_")):
        if isinstance(found.node, ast.FunctionDef) and (member[0] != "_" or member in _OPERATORS):
            _add_method(page, name, member, found, shared)


def _add(page: Page, path: str, public: list[str]) -> None:
    module, _, name = path.rpartition(".")
    source = _find(module or "__init__", name)
    if source is None:
        page.faults.append(f"the package has no {path}")
        return
    page.blocks.append(f"## {name}")
    page.names.append(name)
    if isinstance(source.node, ast.ClassDef):
        _add_class(page, path, source, public)
        return
    is_function = isinstance(source.node, ast.FunctionDef)
    parameters = _parameters(source) if is_function else []
    usage = _call(f"rangefold.{path}", parameters) if is_function else f"rangefold.{path}"
    page.check(name, _docstring(source), _names(parameters), set())
    page.blocks += [fenced("text", usage), *_blocks(_docstring(source))]


def _exported() -> list[str]:
    """The `__all__` of the package and of each public module in it."""
    prefixes = {path.stem: f"{path.stem}." for path in sorted(PACKAGE.glob("[!_]*.py"))}
    paths = []
    for module, prefix in {"__init__": "", **prefixes}.items():
        found = _find(module, "__all__")
        if not found or not isinstance(found.node, ast.Assign):
            raise SystemExit(f"{module}.py is public, and so needs an __all__")
        paths += [prefix + name for name in ast.literal_eval(found.node.value)]
    return [path for path in paths if path != "__version__"]


def python_pages() -> list[Page]:
    public = [name for _, names, _ in _PAGES for name in names.split()]
    pages = []
    for title, names, opening in _PAGES:
        file = f"python-{title.lower().replace(' ', '-')}.md"
        pages.append(Page(file, f"Python: {title}", wrapped(opening)))
        for name in names.split():
            _add(pages[-1], name, public)
    pages[-1].faults += [
        f"{name} is on no page; add it to _PAGES in {Path(__file__).name}"
        for name in _exported()
        if name not in public
    ]
    return pages
