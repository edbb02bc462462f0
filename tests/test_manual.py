"""The manual points only at what exists."""

import re
from dataclasses import asdict
from pathlib import Path

import pytest

from chordwise.campaign.settings import Settings
from chordwise.validation.cases import CASES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def links(page):
    found = re.findall(r'(?:\]\(|<img src=")([^)"]+)', prose(page))
    return [to for to in found if "://" not in to]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_scripts_and_settings_that_a_page_names_exist(page):
    text, sections = page.read_text("utf-8"), asdict(Settings())
    for script in re.findall(r"\b(?:benchmarks|examples|tools)/[\w/]+\.\w+", text):
        assert (ROOT / script).exists(), script
    for section, key in re.findall(r"`(\w+)\.(?!(?:csv|nc|py|png)\b)(\w+)[`:]", text):
        assert section not in sections or key in sections[section], f"{section}.{key}"


def test_the_pages_that_the_code_names_exist():
    for pattern in ("src/**/*.py", "benchmarks/*.py", "examples/*/config.yaml"):
        for path in ROOT.glob(pattern):
            for page in re.findall(r"docs/[\w-]+\.md", path.read_text("utf-8")):
                assert (ROOT / page).exists(), (path, page)


def test_the_readme_lists_every_page():
    assert {ROOT / link.partition("#")[0] for link in links(PAGES[0])} >= set(PAGES[1:])


def test_the_map_of_the_papers_names_real_modules_and_rules_and_every_case():
    rows = [line.split("|") for line in prose(ROOT / "docs/papers.md").splitlines()]
    modules, rules, cases = (
        {name for row in rows if len(row) == 7 for name in re.findall(r"`([\w/]+)`", row[column])}
        for column in (2, 3, 4)
    )
    library = ROOT / "src/chordwise"
    assert {
        m for m in modules if (library / m).is_dir() or (library / f"{m}.py").exists()
    } == modules
    workflow = "".join(path.read_text("utf-8") for path in (ROOT / "workflow").rglob("*.smk"))
    assert rules and rules <= set(re.findall(r"rule (\w+):", workflow))
    assert cases == set(CASES)
