"""The code that a step is taken to rest on must hold all that it can load."""

import re

import grimp
from support import CHECKOUT

from salmostat.project.code import Code

SOURCE = CHECKOUT / "src/salmostat"


def test_a_step_rests_on_every_module_that_an_independent_reader_of_imports_finds():
    graph, code = grimp.build_graph("salmostat", cache_dir=None), Code()
    for script in (CHECKOUT / "workflow/scripts").glob("*.py"):
        direct = set(re.findall(r"from (salmostat\.[\w.]+) import", script.read_text(encoding="utf-8")))
        modules = direct.union(*map(graph.find_upstream_modules, direct))
        folders = {name if graph.find_children(name) else name.rpartition(".")[0] for name in modules}
        assert folders <= {f"salmostat.{name}" for name in code.packages_of(script.stem)}, script.name


def test_modules_are_loaded_by_name_only_where_the_rules_allow_for_it():
    """Another such place needs its packages among the `packages` of each rule that can reach it."""
    loaders = {
        file.relative_to(SOURCE).as_posix()
        for file in SOURCE.rglob("*.py")
        if re.search(r"import_module|resolve_name|__import__", file.read_text(encoding="utf-8"))
    }
    assert loaders == {"inputs/load.py", "report/drafts.py", "engine/workers.py"}


def test_the_science_does_not_rest_on_the_report_nor_the_network_on_the_fish():
    code = Code()
    assert not [name for name in code.packages_of("estimates") if name.startswith(("report", "inputs", "adults"))]
    assert not {"capture", "status", "adults"} & set(code.packages_of("network"))
