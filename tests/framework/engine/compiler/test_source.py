"""Source is compiled only if it is that of the function which Python runs."""

import ast
import importlib.util
import linecache

import pytest

import cropweave as cw

SOURCE = """
import math
import cropweave as cw

@cw.strategy(process="trying")
class Trying:
    out: float = cw.output("1")

    def step(self):
        self.out = math.fabs(VALUE)
"""


def import_text(path, text):
    path.write_text(text)
    module = importlib.util.module_from_spec(importlib.util.spec_from_file_location(path.stem, path))
    exec(compile(text, str(path), "exec"), vars(module))
    return module.Trying


def run(strategy):
    result = cw.Composition(strategy).run(days=1, engine="compiled")
    return result.engine, result.final["out"]


def test_a_file_that_is_edited_after_its_import_is_not_compiled_until_it_is_imported_again(tmp_path):
    path = tmp_path / "edited.py"
    strategy = import_text(path, SOURCE.replace("VALUE", "11.0"))
    edited = SOURCE.replace("VALUE", "12.25")
    path.write_text(edited)
    linecache.checkcache(str(path))
    with pytest.warns(cw.CropweaveWarning, match=r"step has changed since it was imported \(.*edited.py, line 9\)"):
        assert run(strategy) == ("python", 11)
    assert run(import_text(path, edited)) == ("compiled", 12.25)


def test_a_file_that_is_imported_again_outranks_what_was_read_of_it_before(tmp_path):
    for value in (13.0, 14.25):
        assert run(import_text(tmp_path / "reloaded.py", SOURCE.replace("VALUE", str(value)))) == ("compiled", value)


def test_an_edit_that_only_moves_a_function_does_no_harm(tmp_path):
    path = tmp_path / "moved.py"
    strategy = import_text(path, SOURCE.replace("VALUE", "15.0"))
    path.write_text("# A new remark\n\n" + path.read_text())
    linecache.checkcache(str(path))
    assert run(strategy) == ("compiled", 15)


def test_a_notebook_s_cell_compiles_though_it_was_run_statement_by_statement(monkeypatch):
    cell = SOURCE.replace("VALUE", "16.0")
    name = "/no/such/folder/ipykernel_1/2.py"
    monkeypatch.setitem(linecache.cache, name, (len(cell), None, cell.splitlines(keepends=True), name))
    namespace = {"__name__": "__main__"}
    for statement in ast.parse(cell).body:
        exec(compile(ast.Module([statement], []), name, "exec"), namespace)
    assert run(namespace["Trying"]) == ("compiled", 16)


def test_a_function_with_no_source_runs_in_python():
    namespace = {"__name__": "typed_in"}
    exec(compile(SOURCE.replace("VALUE", "17.0"), "<stdin>", "exec"), namespace)
    with pytest.warns(cw.CropweaveWarning, match=r"the source of step cannot be found \(<stdin>, line 9\)"):
        assert run(namespace["Trying"]) == ("python", 17)
