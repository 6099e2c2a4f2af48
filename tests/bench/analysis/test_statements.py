"""The quotations, against the paper's text. It is third-party, and lies beside the checkout."""

import re

import pytest

from v2vmatch.bench.analysis.records.statements import STATEMENTS

SIGNS = {r"\otimes": "⊗", r"^\dagger": "†", r"\dots": "…", "^2": "²", "^3": "³", r"\quad": " "}


def plain(text):
    """Without emphasis and subscripts, and with LaTeX as the signs that it prints."""
    text = re.sub(r"\\math\w+\{(\w)\}", r"\1", re.sub(r"_\{[^{}]*\}", "", text))
    for command, sign in SIGNS.items():
        text = text.replace(command, sign)
    return " ".join(re.sub(r"[$*\\]", "", text).split())


@pytest.fixture(scope="module")
def sections(root):
    path = root.parent / "shared" / "paper.txt"
    if not path.exists():
        pytest.skip("the paper's text is third-party, and is not in ../shared")
    text = re.sub(r"(?m)^Fig\. \d: .*$", "", path.read_text(encoding="utf-8"))
    found, number = {}, ""
    parts = re.split(r"(?m)^([IV]+|[AB])\. .*$", text)
    for heading, body in zip(parts[1::2], parts[2::2], strict=True):
        number = f"{number.split('.')[0]}.{heading}" if heading in ("A", "B") else heading
        found[number] = plain(body)
    return found


def test_every_quotation_stands_word_for_word_in_the_section_that_it_names(sections):
    quoted = {name: s for name, s in STATEMENTS.items() if s.source == "paper"}
    assert len(quoted) > 40
    assert [name for name, s in quoted.items() if s.quote not in sections[s.section]] == []


def test_what_the_paper_never_mentions_is_ours():
    ours = {name for name, statement in STATEMENTS.items() if statement.source == "ours"}
    assert ours >= {"pulp", "cpsat", "typical", "reduction-n", "reduction-k", "lp-relaxation"}
    assert not any(STATEMENTS[name].section for name in ours)
