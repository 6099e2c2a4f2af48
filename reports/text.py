"""Numbers as people read them, and text that stays text in each format."""

import re
from collections.abc import Iterable

from v2vmatch.formulations.support.wording import significant

_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"},
    **{"×": r"$\times$", "µ": r"$\mu$", "²": "$^2$", "³": "$^3$", "−": "$-$", "–": "--"},
    **{"≥": r"$\geq$", "≤": r"$\leq$", "Θ": r"$\Theta$", "·": r"$\cdot$", "±": r"$\pm$"},
    **{"σ": r"$\sigma$", "α": r"$\alpha$", "ε": r"$\varepsilon$", "≈": r"$\approx$"},
    **{"⊗": r"$\otimes$", "β": r"$\beta$", "Σ": r"$\Sigma$", "ᵀ": "$^T$"},
    **{"→": r"$\rightarrow$", "\u00a0": "~", "†": r"$\dagger$"},
}


def printable(text: str) -> str:
    """One line, with control characters and undecodable bytes spelt out."""
    unprintable = "[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"
    return re.sub(unprintable, lambda found: ascii(found[0])[1:-1], text)


def shortened(name: object, length: int) -> str:
    """At most this long. The middle goes, since names often differ only at their end."""
    text, half = str(name), (length - 1) // 2
    return text if len(text) <= length else f"{text[:half]}…{text[half + 1 - length :]}"


def markdown(text: str) -> str:
    """Text that Markdown, with a git host's tables, maths and emoji, shows as typed."""
    markup = r"[\\`*_\[\]<>|&$~#]|:(?=\w+:)|^[-+](?= )"
    escaped = re.sub(markup, r"\\\g<0>", printable(text))
    return re.sub(r"^(\d+)([.)] )", r"\1\\\2", escaped)


def latex(text: str) -> str:
    """Text that LaTeX shows as typed."""
    return "".join(_LATEX.get(char, char) for char in printable(text))


def spreadsheet(text: str) -> str:
    """A CSV cell that a spreadsheet will not run as a formula."""
    shown = printable(text)
    is_formula = re.match(r"\s*[=+\-@]", shown) and not re.fullmatch(r"[-+][\d.,e+\- ]*%?", shown)
    return f"'{shown}" if is_formula else shown


def percent(share: float) -> str:
    """A share as a percentage."""
    return f"{significant(100 * share, 2)}%"


def listed(names: Iterable[str]) -> str:
    """``a``, ``a and b``, ``a, b and c``."""
    items = list(names)
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
