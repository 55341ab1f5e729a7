"""Every example in the README and the manual runs, and the manual is whole."""

import importlib
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import hubspread as hs
from hubspread.cli.app import run

ROOT = Path(__file__).parents[1]
SCHOOL, TUTORIAL = ROOT / "docs/school.md", ROOT / "docs/tutorial.md"
MEASLES = ROOT / "docs/hagelloch.md"
PAGES = [
    ROOT / "README.md",
    *sorted({*(ROOT / "docs").rglob("*.md")} - {SCHOOL, TUTORIAL, MEASLES}),
]
BLOCK = re.compile(r"^( *)```(python|sh)\b[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


def run_examples(text, name, namespace=None):
    """Run one page's blocks in order, in one namespace."""
    namespace = namespace or {"__name__": "__example__"}
    for block in BLOCK.finditer(text):
        code = textwrap.dedent(block[3])
        if block[2] == "python":
            padding = "\n" * text.count("\n", 0, block.start(3))  # tracebacks name the page's line
            exec(compile(padding + code, name, "exec"), namespace)
            continue
        for line in code.replace("\\\n", " ").splitlines():
            if line.startswith("hubspread "):
                command = re.split(r" [|>]", line)[0]
                assert run(shlex.split(command, comments=True)[1:]) == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for file, content in re.findall(r'(?ms)^```\w+ title="(.+?)"\n(.*?)^```', text):
        Path(file).write_text(content, encoding="utf-8")
    try:
        run_examples(text, str(page))
    finally:
        plt.close("all")
    for figure in re.findall(r"images/gallery/(\S+png)", text):
        assert Path(figure).exists()


def follow(page, capsys):
    """Do what a tutorial says, and count the quotations of output. " ..." ends a cut line."""
    printed, quoted, namespace = "", 0, {"__name__": "__example__"}
    text = page.read_text(encoding="utf-8")
    for block in re.finditer(r'(?ms)^```(\w+)(?: title="(.+?)")?\n(.*?)^```', text):
        language, file, body = block.groups()
        if file:
            Path(file).write_text(body, encoding="utf-8")
        elif language in ("sh", "python"):
            run_examples(block[0], str(page), namespace)
            plt.close("all")
            printed, warned = capsys.readouterr()
            assert "Warning" not in warned
        else:
            lines = [line.removesuffix("...").rstrip() for line in body.splitlines()]
            assert [line for line in lines if line not in printed] == [], printed
            quoted += 1
    return quoted


def test_the_first_tutorial_prints_what_it_quotes(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert follow(TUTORIAL, capsys) > 0


def test_the_school_tutorial_prints_what_it_quotes(public_networks, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = SCHOOL.read_text(encoding="utf-8")
    for name in re.findall(r"^curl .*/(.+)$", text, re.MULTILINE):
        shutil.copyfile(public_networks / name, name)
    assert follow(SCHOOL, capsys) == text.count("```sh\nhubspread") > 0
    assert Path("flu/cases.png").exists()


def test_the_measles_tutorial_prints_what_it_quotes(
    public_outbreaks, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    shutil.copy(public_outbreaks / "measles_hagelloch_1861.csv", tmp_path)
    assert follow(MEASLES, capsys) > 0


def test_a_broken_example_is_caught():
    with pytest.raises(ZeroDivisionError):
        run_examples("```python\nx = 0\n```\n\n- Item\n\n  ```python\n  1 / x\n  ```\n", "page")
    with pytest.raises(AssertionError, match="no-such-flag"):
        run_examples("```sh\nhubspread theory poisson:mean=4 \\\n --no-such-flag\n```\n", "page")


@pytest.mark.parametrize(
    "command",
    [
        "info",
        "generate",
        "timing",
        "endemic",
        "contagion",
        "critical",
        "contain",
        "synergy",
        "epidemic",
        "fit",
        "reconstruct",
        "compare",
        "choose",
        "theory",
    ],
)
def test_the_manual_names_every_flag(command, capsys):
    assert run([command, "--help"]) == 0
    flag = re.compile(r"--[a-z][a-z0-9-]+")
    offered = set(flag.findall(capsys.readouterr().out))
    documented = set(flag.findall((ROOT / "docs/command-line.md").read_text(encoding="utf-8")))
    assert "--json" in offered
    assert offered <= documented


def test_the_manual_builds_without_warnings_and_lists_every_public_name(tmp_path):
    pytest.importorskip("mkdocstrings")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert built.returncode == 0, built.stderr
    reference = (tmp_path / "api.html").read_text(encoding="utf-8")
    parts = [f"theory.{part}" for part in ("timing", "containment", "synergy", "epidemic")]
    modules = [
        hs,
        *(
            importlib.import_module(f"hubspread.{part}")
            for part in ("theory", "analysis", "plot", *parts)
        ),
    ]
    missing = [
        f"{module.__name__}.{name}"
        for module in modules
        for name in getattr(module, "__all__", ())
        if not name.startswith("_") and f'id="{module.__name__}.{name}"' not in reference
    ]
    assert not missing
