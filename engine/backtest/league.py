"""The ranking of models on the days that they share. It advises, and changes nothing."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.backtest.draws import SEED
from engine.backtest.losses import joint_loss, tick_loss
from engine.backtest.record import tail_rate
from engine.backtest.results import VERDICTS, Backtest, League, Standing, Verdict
from engine.backtest.verdicts import SIGNIFICANCE
from engine.i18n import Message, msg
from engine.values import Floats

#: The model confidence set holds the best model with 90% confidence.
SET_SIZE = 0.10
_LEAST_DAYS_FOR_SET = 50
_MOST_ROWS_FOR_SET = 10_000
#: A model with fewer of the longest record's days would shorten the comparison of all the others.
_LEAST_SHARE_OF_DAYS = 0.8

#: A backtest, and the index in the series of each of its days.
Entry = tuple[Backtest, Sequence[int]]


def league_of(entries: Sequence[Entry], titles: Mapping[str, Message]) -> League:
    """Models that stand come first, each group by tick loss. The first entry is official."""
    longest = max(len(origins) for _backtest, origins in entries)
    comparable = [e for e in entries if e[1] and len(e[1]) >= _LEAST_SHARE_OF_DAYS * longest]
    shared = sorted(set.intersection(*(set(e[1]) for e in comparable))) if comparable else []
    verdicts = {backtest.model: _stands(backtest) for backtest, _origins in entries}
    ranked = _ranked(comparable, shared, verdicts) if shared else []
    placed = {standing.model for standing in ranked}
    too_few = msg("The model has too few days in common with the others to be ranked.")
    unranked = [
        Standing(model=b.model, covers=b.covers, reason=b.reason or too_few)
        for b, _origins in entries
        if b.model not in placed
    ]
    official = entries[0][0]
    return League(
        series=official.series,
        confidence=official.confidence,
        observations=len(shared),
        standings=(*ranked, *unranked),
        advice=_advice(ranked, official, verdicts, titles),
    )


def _stands(backtest: Backtest) -> Verdict:
    """The coverage verdict, forgiving a calm record that the exact test accepts.

    Otherwise a year with no exception at 99% would rank the best models below a poor one.
    """
    if backtest.covers != "fail":
        return backtest.covers
    kupiec, joint = backtest.tests["kupiec"], backtest.tests["conditional_coverage"]
    calm = kupiec.direction == "too_few" and (kupiec.exact_p_value or 0) >= SIGNIFICANCE
    return "pass" if calm and joint.verdict == "pass" else "fail"


def confidence_set(losses: Floats) -> Floats:
    """The p-value of each column of days × models, by Hansen, Lunde and Nason (2011).

    It is arch's range statistic over 1,000 stationary bootstraps. Models with the same losses
    enter as one, because their difference has no variance to divide by.
    """
    from arch.bootstrap import MCS

    scaled = _in_blocks(losses) / (np.abs(losses).mean() or 1.0)
    twins = [
        next(i for i in range(j + 1) if np.allclose(scaled[:, i], scaled[:, j], 0, 1e-9))
        for j in range(scaled.shape[1])
    ]
    distinct, position = np.unique(twins, return_inverse=True)
    if len(distinct) == 1:
        return np.ones(len(twins))
    procedure = MCS(scaled[:, distinct], SET_SIZE, reps=1000, seed=SEED)
    # Losses that differ by a constant have no variance either; the worse one leaves the set.
    with np.errstate(divide="ignore", invalid="ignore"):
        procedure.compute()
    return procedure.pvalues["Pvalue"].sort_index().to_numpy()[position]


def _in_blocks(losses: Floats) -> Floats:
    """A very long record as sums over runs of days: arch keeps every bootstrap in memory."""
    length = -(-len(losses) // _MOST_ROWS_FOR_SET)
    return np.add.reduceat(losses, np.arange(0, len(losses), length)) / length


def _ranked(
    entries: Sequence[Entry], shared: Sequence[int], verdicts: Mapping[str, Verdict]
) -> list[Standing]:
    scores = [_scores(entry, shared) for entry in entries]
    p_values: list[float | None] = [None] * len(entries)
    if len(entries) > 1 and len(shared) >= _LEAST_DAYS_FOR_SET:
        p_values = confidence_set(np.column_stack([tick for tick, _joint in scores])).tolist()
    standings = [
        Standing(
            model=backtest.model,
            covers=backtest.covers,
            tick_loss=float(tick.mean()),
            joint_loss=joint,
            set_p_value=p_value,
            in_set=None if p_value is None else p_value > SET_SIZE,
        )
        for (backtest, _origins), (tick, joint), p_value in zip(
            entries, scores, p_values, strict=True
        )
    ]
    standings.sort(key=lambda each: (VERDICTS.index(verdicts[each.model]), each.tick_loss))
    return [standing.replace(rank=rank) for rank, standing in enumerate(standings, start=1)]


def _scores(entry: Entry, shared: Sequence[int]) -> tuple[Floats, float | None]:
    """The daily tick loss, and the mean joint loss where there is a positive ES throughout."""
    backtest, origins = entry
    figures = np.array([(day.pnl, day.var, day.es) for day in backtest.days], dtype=float)
    pnl, var, es = figures[np.isin(origins, shared)].T
    rate = tail_rate(backtest.confidence)
    joint = float(joint_loss(pnl, var, es, rate).mean()) if np.all(es > 0) else None
    return tick_loss(pnl, var, rate), joint


def _advice(
    ranked: Sequence[Standing],
    official: Backtest,
    verdicts: Mapping[str, Verdict],
    titles: Mapping[str, Message],
) -> Message:
    if not ranked or ranked[0].in_set is None:
        return msg("There are too few days in common to tell the models apart.")
    best = ranked[0]
    if verdicts[best.model] != "pass":
        return msg("No model passes both coverage tests, so the evidence supports none of them.")
    own = next((standing for standing in ranked if standing.model == official.model), None)
    names = {"official": titles[official.model], "best": titles[best.model]}
    if own is None:
        return msg(
            "{official} has too few days to be compared; of the rest, {best} ranks first.",
            **names,
        )
    if own.covers != verdicts[own.model]:
        return msg(
            "{official} had few exceptions, as a correct model does in some years. That is too "
            "little evidence to change model: test more days.",
            **names,
        )
    if official.tests["kupiec"].direction == "too_few":
        return msg(
            "{official} had too few exceptions and may overstate the risk; {best} ranks first.",
            **names,
        )
    if own.covers != "pass":
        return msg("{official} fails a coverage test; {best} ranks first.", **names)
    if own.in_set:
        return _in_favour(names["official"], sum(bool(s.in_set) for s in ranked), len(ranked))
    return _behind(own is best, names)


def _behind(ranks_first: bool, names: Mapping[str, Message]) -> Message:
    if ranks_first:
        return msg(
            "{official} was the most accurate of the models that pass the coverage tests, though "
            "one that fails them was steadily more accurate.",
            **names,
        )
    return msg(
        "{official} passes the coverage tests, but another model was steadily more accurate; "
        "{best} ranks first.",
        **names,
    )


def _in_favour(official: Message, in_set: int, ranked: int) -> Message:
    if in_set == 1:
        return msg(
            "The evidence supports {official}: it passes the coverage tests and was steadily the "
            "most accurate model.",
            official=official,
        )
    return msg(
        "The evidence supports {official}: it passes the coverage tests and is one of {count} "
        "models, out of {total}, whose accuracy cannot be told from the best.",
        official=official,
        count=in_set,
        total=ranked,
    )
