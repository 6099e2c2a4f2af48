"""What each claim says, and who makes it: the paper, or we. ``statements.toml`` lists them."""

import tomllib
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Statement:
    """A claim in our words. Only the paper's have a section and a quotation."""

    text: str
    section: str = ""
    quote: str = ""
    correction: str = ""

    @property
    def source(self) -> str:
        return "paper" if self.quote else "ours"


_LISTED = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
STATEMENTS = {name: Statement(**fields) for name, fields in _LISTED.items()}
