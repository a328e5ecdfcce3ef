"""Assessments, peers and books for the strategy tests."""

import datetime as dt
import io
from functools import cache

import numpy as np
import openpyxl

from engine.portfolio.book import Book, ValuedPosition
from engine.samples.simulated import simulated_sample
from engine.strategy import panel
from engine.strategy.assessment import Assessment, Factor, Firm, Indicators, PeerPrices, Period
from engine.strategy.peers import fit_peers
from engine.strategy.trail import Steps

FIRST = Period(start=dt.date(2015, 1, 1), end=dt.date(2017, 12, 31))
SECOND = Period(start=dt.date(2018, 1, 1), end=dt.date(2020, 12, 31))


def flat(*ids, experts=0):
    """Indicators of equal weight, side by side under the top."""
    factors = [Factor(id=id, name=id.upper(), weight=1) for id in ids]
    return panel.add_experts(Assessment(id="test", factors=factors), experts)


def rated(*rows):
    """One round, with a row of ratings for each expert."""
    assessment = panel.add_round(flat(*"abcdefghij"[: len(rows[0])], experts=len(rows)))
    return rerated(assessment, 0, rows)


def rerated(assessment, index, rows):
    block = [[str(rating) for rating in column] for column in zip(*rows, strict=True)]
    return panel.paste_ratings(assessment, index, block)


def firms_of(date=None, **values):
    return Indicators(firms=[Firm(id=id, values=v) for id, v in values.items()], date=date)


def codes(findings):
    return [finding.code for finding in findings]


def weekdays(start, end):
    days = np.arange(np.datetime64(start), np.datetime64(end) + 1)
    return days[np.is_busday(days)]


def planted(count=50, slope=-0.12, seed=1):
    """Independent firms for which exp(h₂ − h₁) = slope × s + 1, and nothing else changes."""
    rng, days = np.random.default_rng(seed), weekdays(FIRST.start, SECOND.end)
    scores, z = np.linspace(-1, 1, count), rng.normal(size=(len(days), count))
    h = 0.15 + np.outer(days >= np.datetime64(SECOND.start), np.log(slope * scores + 1))
    prices = 20 * np.exp(np.cumsum(0.012 * z * np.exp(h * z * z / 2), axis=0))
    ids = [f"F{number:02}" for number in range(count)]
    values = {id: {"a": score} for id, score in zip(ids, scores.tolist(), strict=True)}
    return flat("a").replace(
        earlier=firms_of(FIRST.end, **values),
        latest=firms_of(SECOND.end, **values),
        peers=PeerPrices(
            dates=days.tolist(), prices=dict(zip(ids, prices.T.tolist(), strict=True))
        ),
        first_period=FIRST,
        second_period=SECOND,
    )


def peers_of(assessment):
    firms = Steps(assessment).earlier[0].firms
    return fit_peers(assessment.peers, firms, assessment.first_period, assessment.second_period)[0]


def book_of(exposures, as_of=dt.date(2022, 12, 30), days=800):
    """Positions on seeded, heavy-tailed returns. The first position's are the same in any book."""
    dates = weekdays(dt.date(2010, 1, 1), as_of)[-days:]
    returns = 0.01 * np.random.default_rng(3).standard_t(4, (len(exposures), days)).T
    positions = tuple(
        ValuedPosition(
            id=id, name=None, kind="security", currency="CNY", quantity=None, price=None,
            market_value=money, exposure=money, groups={},
        )
        for id, money in exposures.items()
    )  # fmt: skip
    money = np.array(list(exposures.values()), dtype=float)
    return Book(as_of, "CNY", positions, dates, returns * money, np.abs(money).sum(), None, 1.0, ())


@cache
def made_up():
    return simulated_sample()


@cache
def made_up_run():
    """The simulated fund's inputs and result, with quick models."""
    from dataclasses import replace

    from engine.intake.files import InputFile
    from engine.intake.load import read_inputs
    from engine.run import run

    example = made_up()
    files = [InputFile(role, name, data) for name, (role, data) in example.files.items()]
    inputs = replace(read_inputs(files), assessment=example.assessment)
    settings = example.settings.replace(
        models=("historical", "gh", "gh-svar"), confidences=(0.99, 0.95)
    )
    return inputs, run(inputs, settings, jobs=1)


def fill_in(path, *answers):
    """Type a list of answers down each sheet of a questionnaire, as an expert would."""
    workbook = openpyxl.load_workbook(io.BytesIO(path.read_bytes()))
    for sheet, column in zip(workbook.worksheets, answers, strict=False):
        cells = [c for row in sheet.iter_rows() for c in row if not c.protection.locked]
        for cell, answer in zip(cells, column, strict=False):
            cell.value = answer
    workbook.save(path)
    return path


def sheet_of(assessment, path):
    """Both sets of indicators in one sheet of the user's own, with a row for each firm and year."""
    factors = sorted({id for firm in assessment.latest.firms for id in firm.values})
    lines = [["code", "year", *factors]]
    for indicators in (assessment.earlier, assessment.latest):
        year = indicators.date.year
        lines += [[f.id, year, *(f.values.get(id, "") for id in factors)] for f in indicators.firms]
    path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines), encoding="utf-8")
    return path


def made_up_files(folder):
    """The simulated fund's holdings, prices and rates, written out."""
    for name, (_role, data) in made_up().files.items():
        (folder / name).write_bytes(data)
    return [folder / name for name in made_up().files]
