"""`gh-svar` among a run's models. It needs an assessment, so the registry does not hold it."""

from collections.abc import Sequence

from engine.findings import InputError, refusal
from engine.i18n import Message, msg

ID = "gh-svar"
TITLE = msg("Strategic VaR")
DESCRIPTION = msg(
    "A g-and-h distribution whose parameters are moved by the firms' strategic factor, along "
    "regressions calibrated on peer firms over two periods. The regressions also carry the last "
    "market-wide change forward, so the figure is advisory and is never the official one."
)

METHODS: dict[str, Message] = {
    "normal": msg("Delta-normal"),
    "gh": msg("Plain g-and-h"),
    "gh-shift": msg("Shift without strategy"),
    ID: TITLE,
}


def ordinary_models(ids: Sequence[str]) -> tuple[str, ...]:
    """The ids that the registry builds. Strategic VaR may not be the first, official, one."""
    if ids and ids[0] == ID:
        raise refusal(
            "model-advisory",
            msg("Strategic VaR is advisory and cannot be the official model."),
            msg("Name another model first."),
            model=ID,
        )
    return tuple(id for id in ids if id != ID)


def needs_assessment() -> InputError:
    """The error for a command that fits a model to a series alone."""
    return refusal(
        "model-needs-assessment",
        msg("Strategic VaR needs a strategy assessment, and cannot be fitted to a series alone."),
        msg("Use tailmark strategy result, or tailmark run with --assessment."),
        model=ID,
    )
