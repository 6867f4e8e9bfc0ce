"""The manual's code runs, its commands succeed, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from core.assets import ASSETS
from dashboard.chapters import CHAPTERS
from dashboard.commands.cli import main
from dashboard.shell.session import Session

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
pytestmark = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def test_samples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ASSETS / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for language, code in re.findall(r"```(python|pycon)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, names)
        else:
            test = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
            names = test.globs
    for command in re.findall(r"(?m)^mud-explorer ((?:solve|estimate|export) .*)", text):
        assert main(shlex.split(command)) == 0
    if chapter := names.get("CHAPTER"):
        reply = Session({chapter.name: chapter}).on_open(f"chapter={chapter.name}")
        assert (reply["error"], all(reply["data"].values())) == ("", True)


def test_links_work(page):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    for query in re.findall(r"\?(chapter=[a-z][^\s`)]*)", text):
        assert Session(CHAPTERS).on_open(query)["notices"] == [], query
