"""The snippets of the README and the docs, run page by page in a folder that holds examples/.

A block after ``<!-- not run: reason -->`` is left out. A command must exit 0, unless its comment
says ``exits N``, or its ``console`` block shows the line with which it fails.
Every relative link must lead to a file, and its anchor to a heading there.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from functools import cache
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NOT_RUN = re.compile(r"<!-- not run: \S")
# Installing, and what needs a checkout.
LEFT_OUT = re.compile(
    r"(\S*/)?(make|pytest|pip|git clone|cd v2vmatch|python3? -m (pip|venv)|(source|\.) \S+activate)"
    r"(\s|$)"
)
# A line, with those that a backslash or a here-document joins to it.
COMMAND = r"(?P<command>[^\n]*<<-? ?['\"]?(?P<end>\w+).*?\n(?P=end)$|(?:\\\n|[^\n])+)"
COMMANDS = {
    "sh": re.compile(rf"^{COMMAND}(?P<shown>)", re.M | re.S),
    "console": re.compile(rf"^\$ {COMMAND}(?P<shown>.*?)(?=^\$ |\Z)", re.M | re.S),
}
COMMANDS["bash"] = COMMANDS["shell"] = COMMANDS["sh"]


def blocks(text):
    """The language, first line and text of each block that is to run."""
    tokens = MarkdownIt().parse(text)
    for before, token in zip([None, *tokens], tokens, strict=False):
        marked = before and before.type == "html_block" and NOT_RUN.search(before.content)
        if token.type == "fence" and not marked:
            yield token.info.strip().partition(" ")[0], token.map[0] + 1, token.content


def run_command(command, cli):
    """Its exit code and output. A plain v2vmatch command is spared a process of its own."""
    if command.startswith("v2vmatch ") and not re.search(r"[|&;<>*$]", command):
        run = cli(*shlex.split(command.replace("\\\n", ""), comments=True)[1:])
        return run.code, run.out + run.err
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        env=os.environ | {"PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    return done.returncode, done.stdout + done.stderr


def check_command(command, shown, place, cli):
    code, output = run_command(command, cli)
    stated = re.search(r"#.*\bexits? (\d+)", command)
    last = shown.strip().rpartition("\n")[2]
    fails_as_shown = not stated and last and last in output
    assert code == int(stated[1] if stated else 0) or fails_as_shown, (
        f"{place}: {command} exits {code}.\n{output}"
    )


def check_session(text, names, page, line):
    session = doctest.DocTestParser().get_doctest(text, names, page, page, line)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    report = []
    assert not runner.run(session, out=report.append, clear_globs=False).failed, "".join(report)
    names.update(session.globs)


@pytest.fixture
def run_page(cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)

    def run(page, text):
        names = {"__name__": "__main__"}
        for language, line, block in blocks(text):
            if language == "python":
                exec(compile("\n" * line + block, page, "exec"), names)
            elif language == "pycon":
                check_session(block, names, page, line)
            elif language in COMMANDS:
                for found in COMMANDS[language].finditer(block):
                    if not LEFT_OUT.match(command := found["command"].strip()):
                        check_command(command, found["shown"], f"{page}, line {line}", cli)

    yield run
    for name, module in list(sys.modules.items()):  # the next page has its own copies
        home = str(vars(module).get("__file__")) if hasattr(module, "__dict__") else ""
        if name == "examples" or home.startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_snippets_of_a_page_run(run_page, page):
    run_page(page.name, page.read_text("utf-8"))


BROKEN = {
    "python": ("import v2vmatch as vm\nvm.solv([[1]])", "solv"),
    "pycon": (">>> 1 + 1\n3", "Expected"),
    "sh": ("make test\nv2vmatch solve \\\n  examples/gone.csv", "exits 2"),
    "bash": ("cat examples/gone.csv | head", "exits 1"),
    "shell": ("v2vmatch --version  # exits 3", "exits 0"),
    "console": ("$ v2vmatch solve examples/gone.csv\nOptimal.", "exits 2"),
}


@pytest.mark.parametrize("language", BROKEN)
def test_a_broken_snippet_is_found_unless_it_is_marked(run_page, language):
    snippet, words = BROKEN[language]
    block = f"```{language}\n{snippet}\n```\n"
    run_page("page.md", f"<!-- not run: it is broken -->\n{block}")
    with pytest.raises((AssertionError, AttributeError), match=words):
        run_page("page.md", f"<!-- not run: it is broken -->\n{block}\n{block}")


def test_the_blocks_of_a_page_share_their_files_and_names(run_page):
    page = {
        "sh": "cat > w.csv <<'EOF'\n10,9\n9,1\nEOF\npip install nothing",
        "python": "import v2vmatch as vm\ninstance = vm.read_instance('w.csv')",
        "pycon": ">>> vm.solve(instance, 'scipy').objective\n18.0",
        "console": "$ echo No. && false\nNo.\n$ touch done",
    }
    run_page("page.md", "".join(f"```{kind}\n{text}\n```\n" for kind, text in page.items()))
    assert Path("done").exists()


def inline_tokens(page):
    """Each run of text in a page, with the token that opens it."""
    tokens = MarkdownIt().enable("table").parse(page.read_text("utf-8"))
    return [(a, b.children) for a, b in pairwise(tokens) if b.type == "inline"]


@cache
def anchors(page):
    """The names that GitHub gives to the headings."""
    seen = Counter()
    for opening, children in inline_tokens(page):
        if opening.type == "heading_open":
            text = "".join(child.content for child in children if child.type != "html_inline")
            seen[re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")] += 1
    return {f"{name}-{n}" if n else name for name, times in seen.items() for n in range(times)}


def broken_links(page):
    for _, children in inline_tokens(page):
        for link in filter(None, (c.attrGet("href") or c.attrGet("src") for c in children)):
            scheme, host, path, _, anchor = urlsplit(link)
            if scheme or host:
                continue
            target = page.parent / unquote(path) if path else page
            heading = anchor and target.suffix == ".md"
            if not target.exists() or (heading and unquote(anchor) not in anchors(target)):
                yield link


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_the_links_of_a_page_resolve(page):
    assert list(broken_links(page)) == []


def test_a_missing_file_picture_or_heading_is_found(tmp_path):
    (tmp_path / "other.md").write_text("# The `sum`, again\n## Twice\n## Twice\n```\n# Code\n```\n")
    good = ["other.md#the-sum-again", "other.md#twice-1", "#here", "https://example.org/gone.md"]
    bad = ["gone.md", "other.md#twice-2", "other.md#code", "#twice"]
    rows = "".join(f"| [text]({link}) |\n" for link in good + bad)
    (tmp_path / "page.md").write_text(f"# Here\n\n| Link |\n|---|\n{rows}\n![text](gone.svg)\n")
    assert list(broken_links(tmp_path / "page.md")) == [*bad, "gone.svg"]
