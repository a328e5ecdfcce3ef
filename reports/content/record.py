"""What an auditor needs to tie the report to its files and settings."""

from engine.i18n import _
from engine.inputs import Role
from engine.result import RunResult
from reports.content.blocks import Cell, Column, Paragraph, Section, Table
from reports.content.formats import level_text

_PRINTED_FILES = 20


def section(result: RunResult) -> Section:
    checking = _(
        "To check a signed report, open it on Tailmark's Audit page. That works offline, shows who "
        "signed and whether anything has changed since, and can recompute every figure from the "
        "evidence inside the PDF."
    )
    return Section(
        _("Inputs and settings"), [Paragraph(checking), _files(result), _settings(result)]
    )


def role_name(role: Role) -> str:
    return {
        "holdings": _("Holdings"),
        "prices": _("Prices"),
        "rates": _("Exchange rates"),
        "reported": _("Reported VaR"),
        "macro": _("Macro series"),
    }[role]


def _files(result: RunResult) -> Table:
    columns = (
        Column(_("File")),
        Column(_("Content")),
        Column(_("Bytes"), "integer"),
        Column("SHA-256"),
    )
    rows = [(s.name, role_name(s.role), s.size, s.sha256) for s in result.sources]
    return Table(_("Input files"), columns, rows, printed_rows=_PRINTED_FILES)


def _settings(result: RunResult) -> Table:
    settings = result.settings
    rows: list[tuple[str, Cell]] = [
        (_("Run"), result.run_id),
        (_("Digest of the inputs as read"), result.inputs_digest),
        (_("As-of date"), result.as_of),
        (_("Base currency"), result.base_currency or _("Not stated")),
        (_("Official model"), settings.official_model),
        (_("Confidence levels"), ", ".join(map(level_text, settings.confidences))),
        (_("Horizons, in days"), ", ".join(map(str, settings.horizons))),
        (_("Window, in days"), settings.window or _("Each model's own")),
        (_("Backtest, in days"), settings.backtest.days),
        (_("Seed of the random draws"), settings.seed),
    ]
    rows += [
        (
            _("Options of {model}", model=model),
            ", ".join(f"{name} = {value}" for name, value in options.items()),
        )
        for model, options in settings.model_options.items()
        if options and model in settings.models
    ]
    return Table(_("Settings"), (Column(_("Setting")), Column(_("Value"))), rows)
