"""The manual's examples are run, and every `ruc` line in any page is at least parsed."""

import re
import shlex
from pathlib import Path

import pytest

from ruc_ui.cli.main import build_parser

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
# These take minutes, never return, or need a file or a run that only the reader has.
NOT_RUN = re.compile(r"rts-gmlc|^serve|\.m |--run ")


def blocks(page, *languages):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return [text for language, text in found if language in languages]


def commands(text):
    """What follows `ruc` on each line, without any comment."""
    lines = re.findall(r"^(?: {4}|\$ )?ruc (.*)", text.replace("\\\n", " "), re.MULTILINE)
    return [re.sub(r"\s+#.*", "", line) for line in lines]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_in_a_page_is_one_that_ruc_accepts(page):
    parser, refused = build_parser(), []
    for line in commands(page.read_text("utf-8")):
        try:
            parser.parse_args(shlex.split(re.split(r" [>|&]", line)[0]))
        except SystemExit as stop:
            refused += [line] * bool(stop.code)
    assert not refused


@pytest.mark.parametrize("name", ["getting-started.md", "command-line.md"])
def test_the_command_examples_work_and_print_what_is_shown(ruc, name):
    printed = []
    for block in blocks(ROOT / "docs" / name, "sh", "console"):
        for line in (line for line in commands(block) if not NOT_RUN.search(line)):
            command, _, target = line.partition(" > ")
            ran = ruc(command)
            assert ran.status == 0, f"{line}\n{ran.err}"
            printed.append(ran.out)
            if target:
                Path(target).write_text(ran.out)
        if block.startswith("$ "):
            assert set(block.splitlines()[1:]) <= set(printed[-1].splitlines())
    assert printed


@pytest.mark.parametrize("name", ["getting-started.md", "python-api.md"])
def test_the_python_examples_work(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(ROOT / "docs" / name, "python")), {})
    assert "if the forecast holds" in capsys.readouterr().out


def test_the_manual_names_every_planning_option():
    manual = (ROOT / "docs" / "command-line.md").read_text("utf-8")
    given = vars(build_parser().parse_args(["compare", "CASE"])).keys() - {"command", "case", "run"}
    assert [name for name in given if f"--{name.replace('_', '-')}" not in manual] == []
