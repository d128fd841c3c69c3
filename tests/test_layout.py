"""The floors of docs/architecture.md: a folder imports only itself and lower floors."""

import ast
from importlib.util import resolve_name

import pytest

from conftest import CHECKOUT

ROOTS = {"synthctl_engine": CHECKOUT / "engine", "synthctl": CHECKOUT / "plugin"}
FLOORS = {
    "synthctl_engine": [
        "errors",
        "base",
        "logic runtime",
        "solvers cluster",
        "game",
        "formats check reduce",
        "symbolic",
        "strategy",
        "extract",
        "region optimize invariant",
        "learn liveness",
        "portfolio explain",
        "__init__ synthesis toolkit",
    ],
    "synthctl": [
        "diagnostics signals",
        "support",
        "netlist",
        "yosys sva",
        "lower",
        "frontend",
        "backend mapping",
        "explain gatelevel",
        "passes",
        "hosts",
        "commands",
        "__init__ __main__ manual",
    ],
}
FACADE = {"__init__", "toolkit", "explain"}


def sources(package):
    for path in sorted((ROOTS[package] / package).rglob("*.py")):
        yield path.relative_to(ROOTS[package]).with_suffix("").parts, path.read_text()


def imports(parts, text):
    """Each imported module as a tuple of names, late and type-only imports included."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (tuple(each.name.split(".")) for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1])).split(".")
            for each in node.names:
                path = ROOTS.get(base[0], CHECKOUT).joinpath(*base)
                is_module = {each.name, f"{each.name}.py"} & {entry.name for entry in path.glob("*")}
                yield (*base, each.name) if is_module and len(base) == 1 else tuple(base)


def breaches(parts, text):
    package, own = parts[:2]
    floor = {name: number for number, names in enumerate(FLOORS[package]) for name in names.split()}
    for target in imports(parts, text):
        folder = target[1] if len(target) > 1 else "__init__"
        if target[0] == package:
            is_allowed = folder == own or floor[folder] < floor[own] or floor[own] == floor["__init__"]
        elif package == "synthctl":
            is_allowed = target[0] != "synthctl_engine" or (folder in FACADE and len(target) <= 2)
        else:
            is_allowed = target[0] not in ("synthctl", "pyosys", "pyslang")
        if not is_allowed:
            yield f"{'.'.join(parts)} imports {'.'.join(target)}"


@pytest.mark.parametrize("package", ROOTS)
def test_each_folder_imports_only_lower_floors(package):
    assert [breach for source in sources(package) for breach in breaches(*source)] == []


@pytest.mark.parametrize(
    ("module", "text"),
    [
        ("synthctl_engine.logic.aig", "from ..game.game import Game"),
        ("synthctl_engine.logic.aig", "from .. import region"),
        ("synthctl_engine.logic.aig", "from .. import Game"),
        ("synthctl_engine.region.bdd", "def late():\n    import synthctl_engine.optimize.rewire"),
        ("synthctl_engine.game.game", "if TYPE_CHECKING:\n    from ..check.verify import check_solution"),
        ("synthctl_engine.synthesis", "from synthctl import signals"),
        ("synthctl.lower.logic", "from ..passes.entry import execute"),
        ("synthctl.lower.logic", "from synthctl_engine.logic.aig import Aig"),
    ],
)
def test_an_upward_or_sideways_import_is_found(module, text):
    assert len(list(breaches(module.split("."), text))) == 1


@pytest.mark.parametrize("package", ROOTS)
def test_the_top_of_a_package_holds_few_files(package):
    assert len([path for path in (ROOTS[package] / package).iterdir() if path.is_file()]) <= 6


@pytest.mark.parametrize("package", ROOTS)
def test_each_tuning_number_has_its_reason(package):
    def is_number(node):
        names = {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
        values = {type(each.value) for each in ast.walk(node) if isinstance(each, ast.Constant)}
        return names <= {"SECOND"} and values <= {int, float} and bool(names | values)

    self_evident = "FALSE TRUE _NO_OPERAND EFFORTS BAD_INPUT BAD_USAGE UNREALIZABLE UNKNOWN"
    bare = [
        ast.unparse(node.targets[0])
        for _, text in sources(package)
        for body in [ast.parse(text).body]
        for node, after in zip(body, [*body[1:], None], strict=False)
        if isinstance(node, ast.Assign) and is_number(node.value) and not isinstance(after, ast.Expr)
    ]
    assert set(bare) <= set(self_evident.split())
