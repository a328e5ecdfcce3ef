"""What each regime prescribes, and the settings that follow from choosing it."""

from dataclasses import dataclass

from engine.i18n import Message, msg
from engine.regulation.settings import Regime, RuleSettings
from engine.settings import Settings

#: The days of backtest that every regime counts exceptions over, and the least default window.
YEAR = 250
#: Three years hold no more weekdays than this, whatever the market's holidays.
_THREE_YEARS = 784

TITLES: dict[Regime, Message] = {
    "none": msg("No regime"),
    "basel": msg("Basel 2.5"),
    "frtb": msg("FRTB"),
    "ucits": msg("UCITS (CESR/10-788)"),
    "sec": msg("SEC Rule 18f-4"),
}


@dataclass(frozen=True)
class Prescription:
    """The confidence and horizon of the regime's figure, and the least window in days."""

    confidence: float
    horizon: int
    window: int = YEAR


def prescription(rules: RuleSettings) -> Prescription | None:
    return {
        "basel": Prescription(0.99, 10),
        "frtb": Prescription(0.975, 10),
        "ucits": Prescription(rules.ucits_confidence, rules.ucits_horizon),
        "sec": Prescription(0.99, 20, _THREE_YEARS),
    }.get(rules.regime)


def apply_regime(settings: Settings) -> Settings:
    """The regime's confidence and horizon first, and a window and backtest that are long enough.

    The user's other levels stay, and 99% over one day joins them, since exceptions are counted
    there. Applying it twice changes nothing more.
    """
    wanted = prescription(settings.rules)
    if wanted is None:
        return settings
    window = wanted.window if (settings.window or YEAR) < wanted.window else settings.window
    return settings.replace(
        confidences=(wanted.confidence, *settings.confidences, 0.99),
        horizons=(wanted.horizon, *settings.horizons, 1),
        window=window,
        backtest=settings.backtest.replace(days=max(settings.backtest.days, YEAR)),
    )
