"""`tailmark demo`: the whole job on a built-in sample, signed with a throwaway key."""

from dataclasses import replace
from enum import StrEnum
from typing import Annotated

import typer

from desktop.cli import flags
from desktop.cli.job import Delivery
from desktop.cli.run import deliver
from desktop.cli.settings_file import load_settings, with_flags
from desktop.samples import sample_job
from engine.i18n import _, speaking

_CERTIFICATE = "demo.cer"


class Sample(StrEnum):
    market = "market"
    simulated = "simulated"


def demo(
    out: flags.OutFlag,
    sample: Annotated[
        Sample,
        typer.Option(help=_("Real index and oil prices, or a made-up fund with a strategy panel.")),
    ] = Sample.market,
    language: flags.LanguageFlag = None,
    overwrite: flags.OverwriteFlag = False,
) -> None:
    from reports.signing.keys import new_key

    asked = with_flags(load_settings(None), {"--language": ("report.language", language)}).report
    with speaking(asked.language):
        job = sample_job("market" if sample is Sample.market else "simulated")
        signer = new_key(_("Tailmark demo (throwaway key)"))
    words = job.settings.report.replace(language=asked.language)
    job = replace(job, settings=job.settings.replace(report=words))
    follows_a_demo = (out / _CERTIFICATE).is_file()
    certificate = {_CERTIFICATE: signer.certificate_pem}
    deliver(job, Delivery(out, signer, overwrite or follows_a_demo, certificate))
    command = f'tailmark verify "{out}" --trust "{out / _CERTIFICATE}" --recompute'
    print(_("To verify it and recompute its figures: {command}", command=command))
