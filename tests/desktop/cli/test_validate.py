"""The papers' tables, through the command that prints them."""

import shutil

import pytest

from engine.models.published import benchmarks
from tests.support.commands import tailmark

#: For the banks: six moments, four estimates and an objective on 17 series, less those excused.
CHECKED = {
    "garch-benchmark": 12,
    "aparch-benchmark": 6,
    "aparch-paper": 14,
    "egarch-paper": 7,
    "banks-moments": 6 * 17 - 1,
    "banks-daily": 4 * 16 + 17,
    "banks-monthly": 17,
    "banks-quantile": 17,
}


@pytest.fixture
def only_benchmarks(shared, tmp_path):
    (tmp_path / "series").mkdir()
    for name in benchmarks.FILES:
        shutil.copyfile(shared / "data" / name, tmp_path / name)
    return tmp_path


def test_every_published_figure_is_reached(shared):
    ended = tailmark("validate", shared / "data", "--json")
    checked = {
        table["id"]: [figure for figure in table["figures"] if figure["rule"] != "shown"]
        for table in ended.json["comparisons"]
    }
    assert [f for figures in checked.values() for f in figures if not f["agrees"]] == []
    assert {id: len(figures) for id, figures in checked.items()} == CHECKED
    assert (ended.status, ended.json["findings"]) == (0, [])


def test_a_figure_that_differs_fails_and_missing_samples_are_named(only_benchmarks):
    assert "All 18 checked figures agree" in tailmark("validate", only_benchmarks).out
    table = only_benchmarks / "series" / "benchmark_coefficients.csv"
    table.write_bytes(table.read_bytes().replace(b"0.153134", b"0.153234"))
    ended = tailmark("validate", only_benchmarks)
    assert ended.status == 1 and "Differs: alpha" in ended.out
    assert "cmb.csv" in ended.err and "left out" in ended.err


def test_a_folder_without_the_samples_is_refused(tmp_path):
    ended = tailmark("validate", tmp_path)
    assert ended.status == 2 and "none of the papers' samples" in ended.err
