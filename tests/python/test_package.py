import doctest
import importlib
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import laguerre as lg
import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def test_the_docstrings_examples_run():
    modules = [lg, *(importlib.import_module(f"laguerre.{own.name}") for own in pkgutil.iter_modules(lg.__path__))]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.failed for result in results) == 0 and sum(result.attempted for result in results) > 30


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_pages_examples_run(page, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    (tmp_path / "page.py").write_text("import matplotlib\nmatplotlib.use('agg')\n" + "\n".join(blocks))
    result = run(sys.executable, "-W", "error::UserWarning", "page.py", cwd=tmp_path)
    assert blocks and result.returncode == 0, result.stderr


def test_the_readme_gives_the_answer_that_it_prints():
    code, answer = re.search(
        r"```python\n(.*?)```\n\n```text\n(.*?)```", (ROOT / "README.md").read_text(), re.S
    ).groups()
    assert run(sys.executable, "-c", code).stdout == answer


def test_the_notebook_runs_and_shows_pictures_and_tables():
    notebook = nbformat.read(ROOT / "docs/plant.ipynb", as_version=4)
    NotebookClient(notebook, kernel_name="python3", resources={"metadata": {"path": ROOT / "docs"}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {"image/svg+xml", "text/html"} <= {kind for output in outputs for kind in output.get("data", {})}
    assert not [output.text for output in outputs if "Warning" in output.get("text", "")]


def test_the_stubs_match_the_extension(tmp_path):
    (tmp_path / "mypy.ini").write_text("[mypy]\nignore_missing_imports = True\n")
    result = run(
        sys.executable, "-m", "mypy.stubtest", "--mypy-config-file", "mypy.ini", "laguerre._core", cwd=tmp_path
    )
    assert result.returncode == 0, result.stdout


def test_only_numpy_is_imported():
    code = "import laguerre, sys; laguerre.load('two-state').solve(); print(*sys.modules)"
    imported = set(run(sys.executable, "-c", code).stdout.split())
    assert "numpy" in imported and not imported & {"scipy", "pandas", "matplotlib", "dask"}


def test_the_command_is_installed():
    command = Path(sys.executable).with_name("laguerre")
    solved = run(command, "solve", "two-state", "--set", "mu=0.9", "-m", "steady_availability")
    assert solved.returncode == 0 and "0.9" in solved.stdout
    assert [run(command, *words).returncode for words in (["--help"], ["solve"], ["solve", "nothing"])] == [0, 2, 2]
