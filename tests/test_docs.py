"""The docs are run: the notebook, and the code on each page, in order, in an empty folder."""

import os
import re
import shlex
import sys
from pathlib import Path

import pytest

from tests import fresh

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# A block is run if its fence says python or console. One that says title="name" is that file.
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def run(folder, *arguments):
    result = fresh.python(folder, *arguments)
    assert result.returncode == 0, f"{arguments}\n{result.stderr}"
    return result.stdout


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("```(python|console)", page.read_text("utf-8"))],
    ids=lambda page: page.name,
)
def test_a_page_s_code_runs_and_prints_what_the_page_says(page, tmp_path):
    printed = None
    for language, name, text in BLOCK.findall(page.read_text("utf-8")):
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
        elif language == "python":
            printed = run(tmp_path, "-c", text)
        elif language == "console":
            for line in text.replace("\\\n", "").splitlines():
                program, *arguments = shlex.split(line, comments=True)
                assert program == "python"
                printed = run(tmp_path, *arguments)
        elif language == "text":
            # Digits may differ between versions of NumPy and SciPy, but not the words.
            assert re.findall(r"[^\W\d]+", text) == re.findall(r"[^\W\d]+", printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_s_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_tutorial_runs_and_its_solara_page_renders(tmp_path, monkeypatch):
    import nbformat  # only this test needs them, and they do not load under Wine
    from nbclient import NotebookClient

    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    for cell in notebook.cells:  # a preview shows only what is stored
        if "plt.show()" in cell.source:
            assert "image/png" in cell.outputs[-1].data
    # A notebook shows a component's error inside the widget, so render it again, strictly.
    notebook.cells.append(
        nbformat.v4.new_code_cell(
            "import ipywidgets, solara\n"
            "_, view = solara.render(page, handle_error=False)\n"
            "assert len(view.find(ipywidgets.Image)) == 2"
        )
    )
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
