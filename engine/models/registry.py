"""Every VaR model, by id. Importing this loads no numba, arch or SciPy."""

from collections.abc import Iterable, Mapping

from pydantic import ValidationError

from engine.estimation.preparing import prepare
from engine.findings import InputError, refusal
from engine.i18n import Message, msg
from engine.models.aparch_normal import AparchNormal
from engine.models.aparch_pes import AparchPes
from engine.models.aparch_pet import AparchPet
from engine.models.base import Model
from engine.models.bootstrap import Bootstrap
from engine.models.egarch_cf import EgarchCf
from engine.models.evt import Evt
from engine.models.ewma import Ewma
from engine.models.garch_midas import GarchMidas
from engine.models.garch_midas_long import GarchMidasLong
from engine.models.garch_normal import GarchNormal
from engine.models.garch_t import GarchT
from engine.models.gh import GandH
from engine.models.gjr_evt import GjrEvt
from engine.models.gjr_fhs import GjrFhs
from engine.models.historical import Historical
from engine.models.midas_qr import MidasQr
from engine.models.monte_carlo import MonteCarlo
from engine.models.normal import DeltaNormal
from engine.models.parts.options import options_of
from engine.progress import SILENT, Progress
from engine.strategy import advisory

_LISTED: tuple[type[Model], ...] = (
    GjrFhs,
    Historical,
    DeltaNormal,
    Ewma,
    GarchNormal,
    GarchT,
    Bootstrap,
    MonteCarlo,
    Evt,
    GjrEvt,
    GandH,
    EgarchCf,
    AparchNormal,
    AparchPes,
    AparchPet,
    GarchMidas,
    GarchMidasLong,
    MidasQr,
)

MODELS: Mapping[str, type[Model]] = {model.id: model for model in _LISTED}


def build_model(id: str, options: Mapping[str, object] | None = None, seed: int = 1) -> Model:
    """The model with its options, which may be text as typed. Raises `InputError`."""
    if id == advisory.ID:
        raise advisory.needs_assessment()
    if id not in MODELS:
        cause = msg("There is no model named {name}.", name=id)
        raise refusal("model-unknown", cause, msg("Choose from: {names}.", names=", ".join(MODELS)))
    model = MODELS[id]
    try:
        return model(model.Options.model_validate(dict(options or {})), seed)
    except ValidationError as error:
        first = error.errors()[0]
        raise _bad_option(model, str(first["loc"][0]), first["input"]) from None


def model_title(id: str) -> Message:
    """The model's name for people. An id from a newer release stands for itself."""
    if id == advisory.ID:
        return advisory.TITLE
    return MODELS[id].title if id in MODELS else Message.verbatim(id)


def prepare_kernels(models: Iterable[Model], progress: Progress = SILENT) -> None:
    """Load or compile what these models need, as a step that the user can see."""
    prepare((name for model in models for name in model.kernels), progress)


def _bad_option(model: type[Model], name: str, value: object) -> InputError:
    known = {option.name: option for option in options_of(model.Options)}
    if name not in known:
        cause = msg("The model {model} has no option named {name}.", model=model.id, name=name)
        remedy = msg("Choose from: {names}.", names=", ".join(known))
        if not known:
            remedy = msg("Leave it out: this model has no options.")
        return refusal("option-unknown", cause, remedy, model=model.id)
    option = known[name]
    cause = msg(
        "The option {name} of {model} cannot be {value}.", name=name, model=model.id, value=value
    )
    if option.choices:
        remedy = msg("Choose from: {names}.", names=", ".join(option.choices))
    elif isinstance(option.default, int):
        remedy = msg("Give a whole number from {low} to {high}.", low=option.low, high=option.high)
    else:
        remedy = msg("Give a number from {low} to {high}.", low=option.low, high=option.high)
    return refusal("option-invalid", cause, remedy, model=model.id)
