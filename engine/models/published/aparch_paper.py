"""The APARCH-PET paper's figures for China Merchants Bank."""

from pathlib import Path

from engine.i18n import msg
from engine.models.published.figures import Comparison, Figure
from engine.models.published.sources import fitted, moments_of, only_sample
from engine.progress import Progress
from engine.series import SeriesChoice

FILES = ("series/cmb.csv",)

_MOMENTS = {"mean": 0.0166, "sd": 2.2572, "skew": -0.1276, "kurtosis": 8.0419}
_NORMAL = {
    "omega": 0.022795,
    "alpha": 0.061251,
    "gamma": -0.064765,
    "beta": 0.944365,
    "delta": 1.33074,
}
#: The best log-likelihoods of an independent fit.
_LOGLIKS = {"aparch-normal": -8052.41, "aparch-pes": -7947.24, "aparch-pet": -7927.03}
#: The PET model's exceptions over the sample's last days.
_EXCEPTIONS, _LAST_DAYS = {0.95: 19, 0.99: 6}, 300


def compare(folder: Path, progress: Progress) -> list[Comparison]:
    sample = only_sample(folder / FILES[0], SeriesChoice())
    fits, moments = {id: fitted(id, sample) for id in _LOGLIKS}, moments_of(sample)

    def within(
        series: str, name: str, reference: float, ours: float | None, tolerance: float
    ) -> Figure:
        pair = {"reference": reference, "ours": ours}
        return Figure(series=series, name=name, rule="within", tolerance=tolerance, **pair)

    normal = fits["aparch-normal"].parameters
    figures = [
        within("returns", name, value, moments[name], 1e-4) for name, value in _MOMENTS.items()
    ]
    figures += [within("aparch-normal", n, value, normal[n], 0.01) for n, value in _NORMAL.items()]
    figures += [
        within(id, "loglik", loglik, fits[id].estimates().loglik, 0.05).replace(rule="at_least")
        for id, loglik in _LOGLIKS.items()
    ]
    for confidence, count in _EXCEPTIONS.items():
        past = fits["aparch-pet"].past_var(sample, confidence)
        ours = None if past is None else int(past.exceptions[-_LAST_DAYS:].sum())
        figures.append(within("aparch-pet", f"exceptions_{100 * confidence:g}", count, ours, 0))
    return [
        Comparison(
            id="aparch-paper",
            title=msg("APARCH-PET paper: China Merchants Bank"),
            standard=msg(
                "Moments to the last digit; estimates within 0.01; log-likelihood within 0.05, or "
                "higher; the same exceptions"
            ),
            note=msg(
                "The reference log-likelihoods are the best of an independent fit, since the "
                "published PET estimates give a far lower one. Exceptions are in sample, over the "
                "last 300 days."
            ),
            figures=tuple(figures),
        )
    ]
