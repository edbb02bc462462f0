"""The pins that the rules' environment is built from."""

import ast
import re
import sys
import tomllib
from importlib import metadata
from importlib.metadata import packages_distributions
from pathlib import Path

import cv2
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from chordwise.reports.origins import software_versions

ROOT = Path(__file__).parents[1]


def imports_in(*folders):
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module


def environment_pins():
    environment = yaml.safe_load((ROOT / "envs/chordwise.yaml").read_text())
    return [Requirement(line) for line in environment["dependencies"][-1]["pip"]]


def test_the_environment_pins_everything_that_the_code_imports():
    pinned = {canonicalize_name(pin.name) for pin in environment_pins()}
    modules = {name.split(".")[0] for name in imports_in("src", "scripts")}
    providers = packages_distributions()
    for module in modules - sys.stdlib_module_names - {"chordwise"}:
        assert pinned & set(map(canonicalize_name, providers[module])), module


def test_every_dependency_is_imported():
    providers = packages_distributions()
    modules = {name.split(".")[0] for name in imports_in("src", "scripts")}
    used = {canonicalize_name(name) for module in modules for name in providers.get(module, ())}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = {canonicalize_name(Requirement(line).name) for line in project["dependencies"]}
    assert needed - used <= {"imagecodecs"}  # tifffile loads it


def test_the_report_finds_versions_whatever_the_packages_are_called(monkeypatch):
    monkeypatch.setattr(metadata.Distribution, "discover", lambda **_: iter(()))
    assert software_versions()["cv2"] == cv2.__version__


def test_the_pins_lie_within_the_declared_ranges():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for needed in map(Requirement, project["dependencies"]):
        pins = [
            p
            for p in environment_pins()
            if canonicalize_name(p.name) == canonicalize_name(needed.name)
        ]
        assert pins and all(str(pin.specifier)[2:] in needed.specifier for pin in pins), needed


def test_every_rule_states_its_environment_and_resources():
    text = "".join(path.read_text() for path in (ROOT / "workflow/rules").rglob("*.smk"))
    rules = re.split(r"^ *rule ", text, flags=re.MULTILINE)[1:]
    assert len(rules) >= len(list((ROOT / "scripts").glob("*.py")))
    for rule in rules:
        for word in ("conda:", "threads:", "mem_mb=", "runtime=", "log:", "library=plan.library"):
            assert word in rule, (rule.splitlines()[0], word)
