"""The history and the log as tables."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from desktop.workspace.log import Entry
from desktop.workspace.runs import PastRun
from engine.i18n import _
from engine.models.registry import model_title
from engine.risk import RiskFigure
from reports.content.blocks import Cell, Column, Missing, Status, Table
from reports.content.formats import days_text, level_text


def runs_table(runs: Sequence[PastRun]) -> Table:
    columns = [
        Column(_("As-of date"), "date"),
        Column(_("Status")),
        Column(_("VaR"), "money", help=_("The official model's headline figure.")),
        Column(_("Currency")),
        Column(_("Basis")),
        Column(_("Signed by")),
        Column(_("Saved at")),
        Column(_("Run")),
        Column(_("Supersedes"), help=_("The signed run that this one corrects.")),
    ]
    return Table("", columns, [_run_row(run) for run in runs])


def log_table(entries: Sequence[Entry]) -> Table:
    """The newest first."""
    columns = [
        Column(_("Entry"), "integer"),
        Column(_("Time")),
        Column(_("User"), help=_("The name under which the user was logged on to the computer.")),
        Column(_("What happened")),
    ]
    rows = [
        (entry.number, _local(entry.time), entry.user, describe(entry))
        for entry in reversed(entries)
    ]
    return Table(_("The workspace's log"), columns, rows)


def describe(entry: Entry) -> str:
    """The entry as a sentence; as it is stored if it is not one that Tailmark writes."""
    try:
        return _sentence(entry.kind, entry.facts)
    except (LookupError, TypeError, AttributeError):
        return f"{entry.kind} {entry.details}"


def basis_text(figure: RiskFigure) -> str:
    """The confidence, the horizon and the model."""
    parts = (level_text(figure.confidence), days_text(figure.horizon), model_title(figure.model))
    return ", ".join(map(str, parts))


def _run_row(run: PastRun) -> list[Cell]:
    record, figure = run.record, run.record.headline
    signers = run.report.signers if run.report else ()
    return [
        record.as_of,
        _status(run),
        Missing(str(figure.reason)) if figure.var is None else figure.var,
        record.currency,
        basis_text(figure),
        ", ".join(signer.name for signer in signers) or None,
        _local(record.saved.isoformat()),
        record.run_id,
        record.supersedes,
    ]


def _status(run: PastRun) -> Status:
    if run.superseded_by is not None:
        return Status("warning", _("Superseded"))
    if run.signed:
        return Status("good", _("Signed"))
    return Status("neutral", _("Draft") if run.reports else _("Calculated"))


def _local(time: str) -> str:
    try:
        return f"{dt.datetime.fromisoformat(time).astimezone():%Y-%m-%d %H:%M}"
    except (ValueError, OverflowError, OSError):
        return time


def _sentence(kind: str, facts: Mapping[str, Any]) -> str:
    match kind:
        case "created":
            return _("The workspace was created.")
        case "copied":
            return _("The workspace was saved as {name}.", name=facts["name"])
        case "upgraded":
            return _("The workspace was upgraded to Tailmark {version}.", version=facts["version"])
        case "import":
            return _("{name} was imported.", name=facts["name"])
        case "file-removed":
            return _("{name} was taken out of the inputs.", name=facts["name"])
        case "mapping":
            return _("The way {name} is read was changed.", name=facts["name"])
        case "decision":
            return _("Settings were changed: {changes}", changes=_changes(facts["settings"]))
        case "assessment":
            return _("The strategy assessment was changed.")
        case "previous":
            return _("The report to compare with was changed.")
    return _run_sentence(kind, facts["run_id"], facts)


def _run_sentence(kind: str, run: str, facts: Mapping[str, Any]) -> str:
    match kind:
        case "run":
            return _("Run {run} was saved, as of {date}.", run=run, date=facts["as_of"])
        case "run-removed":
            return _("Run {run}, which was never signed, was deleted.", run=run)
        case "export":
            return _("Run {run} was exported as a draft.", run=run)
        case "signature":
            return _("Run {run} was signed by {name}.", run=run, name=facts["signers"][-1]["name"])
    raise KeyError(kind)


def _changes(settings: Mapping[str, Any]) -> str:
    return "; ".join(f"{name} = {_plain(value)}" for name, value in settings.items())


def _plain(value: Any) -> str:
    """A stored value without JSON's punctuation."""
    if isinstance(value, dict):
        given = (
            f"{name}: {_plain(each)}" for name, each in value.items() if each not in (None, "")
        )
        return f"({', '.join(given)})"
    if isinstance(value, list):
        return ", ".join(map(_plain, value)) or "–"
    return "–" if value is None else str(value)
