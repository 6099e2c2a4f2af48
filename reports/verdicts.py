"""How both reports show claims: their source, their verdicts, and the tally of those."""

from collections import Counter
from collections.abc import Callable, Iterable

from v2vmatch.bench.analysis.records.claims import ClaimVerdict
from v2vmatch.bench.analysis.records.statements import Statement
from v2vmatch.reports.document import Badge, Tone

_TONES: dict[str, Tone] = {"confirmed": "good", "corrected": "warn", "refuted": "bad"}


def badge(verdict: ClaimVerdict, words: Callable[[ClaimVerdict], str] = str) -> Badge:
    return Badge(words(verdict), _TONES.get(verdict, "plain"))


def tally(verdicts: Iterable[ClaimVerdict], words: Callable[[ClaimVerdict], str] = str) -> str:
    """``30 confirmed, 5 corrected``."""
    counts = Counter(verdicts)
    return ", ".join(f"{counts[v]} {words(v)}" for v in ClaimVerdict if counts[v])


def quotation(statement: Statement) -> str:
    return f"“{statement.quote}” (Section {statement.section})"
