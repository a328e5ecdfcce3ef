"""Component, marginal, incremental and stand-alone VaR and ES, by position and by group."""

import math
from collections.abc import Sequence

import numpy as np

from engine.i18n import msg
from engine.models.base import NoFigure
from engine.portfolio.groups import columns_of, members
from engine.portfolio.results import Attribution, Breakdown, Contribution, Contributions
from engine.portfolio.shares import decaying_weights, shares_of
from engine.portfolio.subject import Risk, Subject
from engine.progress import SILENT, Progress
from engine.values import Floats

#: A name, and the indices of the positions under it.
Line = tuple[str, list[int]]

#: A net exposure below this share of the gross is longs and shorts that cancel.
_FLAT = 1e-9
_DECAY = 0.94


def contributions(subject: Subject, progress: Progress = SILENT) -> Contributions:
    """The split of the leading figure. Raises `NoFigure` where there is none to split."""
    splitter = _Splitter(subject)
    positions = subject.book.positions
    columns = columns_of(positions)
    share = 1 / (len(columns) + 1)
    singles = [(position.id, [index]) for index, position in enumerate(positions)]
    by_position = splitter.breakdown(None, singles, progress.part(0, share))
    groups = [
        splitter.breakdown(
            column, list(members(positions, column).items()), progress.part(n * share, 1)
        )
        for n, column in enumerate(columns, 1)
    ]
    return Contributions(
        model=subject.model.id,
        confidence=subject.level.confidence,
        horizon=subject.level.horizon,
        var=splitter.total.var,
        es=splitter.total.es,
        method=splitter.shares.method,
        positions=by_position,
        groups=tuple(groups),
    )


class _Splitter:
    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.total = subject.risk(subject.level)
        self.shares = shares_of(subject)
        positions = subject.book.positions
        self._exposures = np.array([each.exposure if each.covered else 0.0 for each in positions])
        self._table = subject.table
        self._pnl = self._table.sum(axis=1)
        decay = 1.0 if subject.fit.volatility is None else _DECAY
        self._weights = np.sqrt(decaying_weights(len(self._pnl), decay))
        self._whole = self._weighted(self._pnl)

    def breakdown(self, column: str | None, lines: Sequence[Line], progress: Progress) -> Breakdown:
        sizes = np.array([abs(self.shares.var[indices].sum()) for _name, indices in lines])
        refits = self.subject.settings.analysis.refits
        count = None if self.subject.model.quick else refits if column is None else refits // 2
        refitted = set(np.argsort(-sizes, kind="stable")[:count].tolist())
        label = msg("Finding where the risk is")
        rows = []
        for place, line in enumerate(lines):
            progress.step(place / len(lines), label)
            rows.append(self._contribution(line, place in refitted))
        tails = [row.es.standalone for row in rows if row.es is not None]
        return Breakdown(
            column=column,
            lines=tuple(rows),
            var_benefit=math.fsum(row.var.standalone for row in rows) - self.total.var,
            es_benefit=None if self.total.es is None else math.fsum(tails) - self.total.es,
        )

    def _contribution(self, line: Line, refit: bool) -> Contribution:
        name, indices = line
        pnl = self._table[:, indices].sum(axis=1)
        exposures = self._exposures[indices]
        exposure = float(exposures.sum())
        has_net = abs(exposure) > _FLAT * np.abs(exposures).sum()
        exact = self._refitted(indices, pnl) if refit or not pnl.any() else None

        def attribution(total: float, shares: Floats, measure: int) -> Attribution:
            share = float(shares[indices].sum())
            alone, rest = (exact[0][measure], exact[1][measure]) if exact else (None, None)
            if alone is None or rest is None:
                alone, rest = (total * ratio for ratio in self._ratios(pnl, share))
            return Attribution(
                component=total * share,
                marginal=total * share / exposure if has_net else None,
                incremental=total - rest,
                standalone=alone,
            )

        var, es = self.total
        return Contribution(
            name=name,
            exposure=exposure,
            var=attribution(var, self.shares.var, 0),
            es=None if es is None else attribution(es, self.shares.es, 1),
            estimated=exact is None or (es is not None and None in (exact[0].es, exact[1].es)),
        )

    def _refitted(self, indices: list[int], pnl: Floats) -> tuple[Risk, Risk] | None:
        """The risk of these positions alone, and of all the others; None if a fit fails."""
        subject = self.subject
        if not pnl.any():
            return Risk(0.0, 0.0), self.total
        if subject.model.uses_parts:
            alone, rest = self._table[:, indices], np.delete(self._table, indices, axis=1)
        else:
            alone, rest = pnl[:, None], (self._pnl - pnl)[:, None]
        gross = float(np.abs(self._exposures[indices]).sum())
        try:
            return (
                subject.risk_of(alone, gross, subject.level, subject.dates),
                subject.risk_of(rest, subject.book.gross - gross, subject.level, subject.dates),
            )
        except NoFigure:
            return None

    def _ratios(self, pnl: Floats, share: float) -> tuple[float, float]:
        """The risk of a line alone, and of all others, as multiples of the total.

        Risk is taken to grow with volatility: the recent one, where the model follows it. What the
        line does not share with the portfolio stays behind when it is closed.
        """
        own, whole = self._weighted(pnl), self._whole
        variance, beta = (float(own @ other / (whole @ whole)) for other in (own, whole))
        return math.sqrt(variance), math.sqrt((1 - share) ** 2 + max(variance - beta**2, 0))

    def _weighted(self, pnl: Floats) -> Floats:
        return (pnl - pnl.mean()) * self._weights
