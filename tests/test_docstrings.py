"""Each public function and class is in the reference, in numpydoc form, with an example."""

import inspect
import pydoc
import re
from pathlib import Path

import pytest

import core

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = (ROOT / "docs/site/reference.rst").read_text(encoding="utf-8")
# Each entry's name, and the lines of its options.
ENTRIES = dict(re.findall(r"\.\. auto\w+:: ([\w.]+).*\n((?:   .*\n)*)", REFERENCE))


def needed_sections(thing):
    if inspect.isclass(thing):
        return {"Examples"}
    if not inspect.isroutine(thing) or inspect.ismethoddescriptor(thing):
        return set()  # an attribute needs only its description
    takes_any = inspect.signature(thing).parameters.keys() - {"self"}
    return {"Parameters", "Returns", "Examples"} if takes_any else {"Returns", "Examples"}


def test_the_reference_has_every_name_of_core():
    assert {f"core.{name}" for name in core.__all__} <= ENTRIES.keys()


@pytest.mark.parametrize("name", ENTRIES)
def test_an_entry_has_its_sections_and_its_examples_are_run(name, pytestconfig):
    entry = pydoc.locate(name)
    members = re.findall(r"\w+", ENTRIES[name].partition(":members:")[2])
    for thing in (entry, *(getattr(entry, member) for member in members)):
        assert thing.__doc__, thing
        assert needed_sections(thing) <= set(re.findall(r"(\w+)\n *-{3,}\n", thing.__doc__)), thing
    source = Path(inspect.getfile(inspect.unwrap(entry))).resolve()
    assert any(source.is_relative_to(ROOT / each) for each in pytestconfig.getini("testpaths"))
