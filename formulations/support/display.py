"""Printing a record in a few lines, and showing it as a table in Jupyter."""

import html
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_ROWS, _WIDEST = 12, 40


class Tabular:
    """A record with ``to_frame``. Declare the dataclass with ``repr=False``."""

    __slots__ = ()

    def to_frame(self) -> "DataFrame":
        raise NotImplementedError

    def _headline(self) -> str:
        raise NotImplementedError

    def _shown(self) -> "DataFrame":
        """The part of the frame that fits a screen."""
        return self.to_frame()

    def __repr__(self) -> str:
        frame = self._shown()
        table = frame.to_string(index=False, max_rows=_MOST_ROWS, min_rows=6, max_colwidth=_WIDEST)
        return self._headline() + f"\n{table}" * bool(len(frame))

    def _repr_html_(self) -> str:
        frame = self._shown()
        table = frame.to_html(index=False, max_rows=2 * _MOST_ROWS, border=0) * bool(len(frame))
        # The classes keep MathJax away from a name with dollar signs.
        headline = f"<p>{html.escape(self._headline())}</p>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{headline}{table}</div>'


def as_frame(rows: Iterable[Mapping[str, Any]]) -> "DataFrame":
    """A frame in which a number that is None is NaN, also where the whole column is."""
    import pandas as pd

    frame = pd.DataFrame(list(rows))
    return frame.astype({name: float for name, column in frame.items() if column.isna().all()})
