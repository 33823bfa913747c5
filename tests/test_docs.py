"""The examples in the docs run as they stand, each page in a folder of its own."""

import re
import shlex

import pytest

import clsc_core
from clsc_core.milp.constraints.rules import RULES
from clsc_core.tables.template import reference_page
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


def examples(page):
    return re.findall(r"^```(csv|python|console) ?(\S*)\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples(page, tmp_path, clsc, capsys):
    names = {}
    for language, file, code in examples(page):
        if language == "csv":
            (tmp_path / file).parent.mkdir(exist_ok=True)
            (tmp_path / file).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, names)
            assert capsys.readouterr().out.splitlines() == re.findall(r"# prints (.*)", code)
        else:
            for session in code.split("$ clsc ")[1:]:
                command, *shown = session.splitlines()
                status, printed = clsc(*shlex.split(command, comments=True))
                assert status == 0, printed
                assert all(line in printed for line in shown if line != "..."), printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_column_reference_is_current():
    assert text_of(ROOT / "docs" / "planners" / "columns.md") == reference_page(), "Run `make docs`."


def test_the_formulation_names_every_rule():
    page = text_of(ROOT / "docs" / "engineers" / "formulation.md")
    assert [rule.name for rule in RULES if f"`{rule.name}`" not in page] == []


def test_the_excerpts_of_adding_a_rule_are_the_code():
    source = "\n".join(text_of(file) for file in (ROOT / "clsc_core").rglob("*.py"))
    page = text_of(ROOT / "docs" / "engineers" / "adding-a-rule.md")
    excerpts = re.findall(r"^```(?:py|text)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert excerpts
    assert [excerpt for excerpt in excerpts if excerpt not in source] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_modules_that_a_page_names_exist(page):
    files = [
        f"/{file.relative_to(ROOT).as_posix()}"
        for folder in ("clsc_core", "pages", "tests", "benchmarks", "docs")
        for file in (ROOT / folder).rglob("*.py")
    ]
    named = set(re.findall(r"`([\w/]+\.py)`", text_of(page))) - {"app.py"}
    assert [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []


def test_every_public_name_imports_and_is_documented():
    page = text_of(ROOT / "docs" / "planners" / "python.md")
    assert all(getattr(clsc_core, name).__name__ == name for name in clsc_core.__all__)
    assert [name for name in clsc_core.__all__ if f"`{name}" not in page] == []
