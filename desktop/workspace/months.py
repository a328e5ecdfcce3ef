"""From one report to the next: a new month, or a correction of the same one."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace

from desktop.workspace.contents import Contents
from desktop.workspace.runs import PastRun, substance_of
from engine.findings import InputError
from engine.inputs import Role
from engine.intake.files import InputFile
from engine.result import RunResult

#: The roles of which several files can hold one series between them.
JOINABLE: tuple[Role, ...] = ("prices", "rates")
_YEAR = dt.timedelta(days=365)


@dataclass(frozen=True)
class NewMonth:
    """The files of a role in `added` join last month's; those of any other replace them."""

    files: tuple[InputFile, ...]
    added: frozenset[Role] = frozenset()
    as_of: dt.date | None = None
    nav: float | None = None


def next_month(contents: Contents, last: RunResult, new: NewMonth) -> Contents:
    """Last month's choices and words with the new files, to be compared with `last`."""
    from engine.portfolio.change import previous_of

    replaced = {file.role for file in new.files} - new.added
    again = {file.source.sha256 for file in new.files}
    kept = [f for f in contents.files if f.role not in replaced and f.source.sha256 not in again]
    files = (*kept, *(file.following(contents.files) for file in new.files))
    report = contents.settings.report.replace(supersedes=None)
    settings = contents.settings.replace(as_of=new.as_of, nav=new.nav, report=report)
    return replace(contents, files=files, settings=settings, previous=previous_of(last))


def next_month_end(day: dt.date) -> dt.date:
    """The last day of the month after that of `day`."""
    in_the_month_after_next = day.replace(day=1) + dt.timedelta(days=63)
    return in_the_month_after_next.replace(day=1) - dt.timedelta(days=1)


def only_continue(new: Sequence[InputFile], earlier: Sequence[InputFile]) -> bool:
    """Whether these files of one role span less than a year, and so need the earlier ones."""
    from engine.intake.load import read_prices, read_rates

    if new[0].role not in JOINABLE:
        return False
    read = read_prices if new[0].role == "prices" else read_rates
    for file in new:
        try:
            spans = [each.dates[-1] - each.dates[0] for each in read(file.following(earlier))[0]]
        except InputError:
            # The Data page will say what is wrong. Until then, nothing is thrown away.
            continue
        if any(span.item() >= _YEAR for span in spans):
            return False
    return True


def run_to_supersede(
    history: Sequence[PastRun], result: RunResult, meant: str | None = None
) -> str | None:
    """The id that `result` must name: that of the signed run whose place it would take.

    That is the one in force for the same portfolio and day, or else one of the same month that the
    result names or the user `meant` to correct, since the day or the name may be the very mistake.
    """
    report, runs = result.settings.report, {run.run_id: run for run in history}
    if result.run_id in runs and runs[result.run_id].signed:
        return report.supersedes
    named = runs.get(report.supersedes or meant or "")
    month = result.as_of.replace(day=1)
    rival = signed_for(history, result.as_of, report.portfolio)
    while rival is None and named is not None and named.record.as_of.replace(day=1) == month:
        rival = named if named.in_force else None
        named = runs.get(named.superseded_by or "")
    if rival is None:
        return None if report.supersedes in runs else report.supersedes
    same_report = rival.record.substance == substance_of(result)
    return rival.record.supersedes if same_report else rival.run_id


def signed_for(history: Sequence[PastRun], as_of: dt.date, portfolio: str) -> PastRun | None:
    """The signed run of that portfolio and day which no correction has superseded."""
    for run in reversed(history):
        if run.in_force and (run.record.as_of, run.record.portfolio) == (as_of, portfolio):
            return run
    return None


def better_comparison(history: Sequence[PastRun], result: RunResult, used: str) -> PastRun | None:
    """The last signed run before `result`, if `used` is the id of some other report."""
    portfolio = result.settings.report.portfolio
    earlier = [
        run
        for run in history
        if run.in_force and run.record.as_of < result.as_of and run.record.portfolio == portfolio
    ]
    day = max((run.record.as_of for run in earlier), default=None)
    latest = [run for run in earlier if run.record.as_of == day]
    return None if not latest or used in {run.run_id for run in latest} else latest[-1]
