from tests.support.commands import tailmark


def test_an_ambiguous_file_names_the_flag_that_then_reads_it(tmp_path):
    path = tmp_path / "h.csv"
    path.write_text("Code;Name;Quantity\nA;=1+1 [b]x;1.200\n", encoding="utf-8")
    refused = tailmark("inspect", path, "--kind", "holdings")
    assert refused.status == 2 and "row 2, column Quantity" in refused.err
    assert "--read holdings:decimal=comma" in refused.err
    read = tailmark("inspect", path, "--kind", "holdings", "--read", "holdings:decimal=comma")
    assert read.status == 0 and "1,200" in read.out and "=1+1 [b]x" in read.out


def test_json_has_the_promised_keys(tmp_path):
    (tmp_path / "h.csv").write_text("Code,Quantity\nA,1\n", encoding="utf-8")
    found = tailmark("inspect", tmp_path / "h.csv", "--kind", "holdings", "--json").json
    blank = dict.fromkeys(("name", "market_value", "weight", "currency", "asset_class"))
    assert found["positions"][0].items() >= {"id": "A", "quantity": 1, **blank}.items()
    assert (found["nav"], found["as_of"], found["findings"]) == (None, None, [])

    (tmp_path / "fx.csv").write_text("Date,EURUSD\n2019-12-31,1.2\n2019-12-30,1.1\n", "utf-8")
    span = {"count": 2, "first_date": "2019-12-30", "last_date": "2019-12-31"}
    for kind in ("prices", "rates"):
        (series,) = tailmark("inspect", tmp_path / "fx.csv", "--kind", kind, "--json").json[
            "series"
        ]
        assert series.items() >= {"id": "EURUSD", "first": 1.1, "last": 1.2, **span}.items()
