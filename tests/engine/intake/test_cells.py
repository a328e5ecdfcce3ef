"""Properties of the readers of numbers, dates, headers and codes."""

import datetime as dt
import math
from decimal import Decimal

import pytest
from babel.dates import format_date
from babel.numbers import format_decimal
from hypothesis import example, given
from hypothesis import strategies as st

from engine.intake.dates import month_readings, possible_orders, readings_of, serial_readings
from engine.intake.grid import JOINT
from engine.intake.headers import header_of
from engine.intake.identifiers import match_ids
from engine.intake.numbers import evidence_in, read_cells, read_number
from engine.intake.vocabulary import folded, words

AMOUNTS = st.decimals(-(10**12), 10**12, places=2) | st.decimals(-1000, 1000, places=3)
DAYS = st.dates(dt.date(1960, 1, 1), dt.date(2049, 12, 31))
MARKS = {
    "en_US": "point",
    "en_IN": "point",
    "de_CH": "point",
    "de_DE": "comma",
    "fr_FR": "comma",
    "sv_SE": "comma",
}
WIDE = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


def written(amount, locale):
    if locale == "de_CH":
        return f"{amount:,}".replace(",", "’")
    return format_decimal(amount, locale=locale)


@given(
    AMOUNTS,
    st.sampled_from(list(MARKS)),
    st.sampled_from(["{}", " {} ", "${}", "{} €", "CHF {}", '="{}"', "{}元"]),
    st.booleans(),
)
def test_a_number_survives_its_locale_and_its_dress(amount, locale, dress, wide):
    text = dress.format(written(amount, locale))
    assert read_number(text.translate(WIDE) if wide else text, MARKS[locale]) == float(amount)


@given(
    AMOUNTS.map(abs),
    st.sampled_from(
        [
            ("({})", "-1"),
            ("{}-", "-1"),
            ("{}%", "0.01"),
            ("{}万", "1e4"),
            ("-{}亿元", "-1e8"),
            ("{}bp", "1e-4"),
            ("{}K", "1e3"),
            ("($ {})", "-1"),
        ]
    ),
)
def test_signs_and_scales_are_exact(amount, form):
    assert read_number(form[0].format(f"{amount:,}")) == float(amount * Decimal(form[1]))


@given(st.lists(AMOUNTS, min_size=1, max_size=6), st.sampled_from(list(MARKS)))
@example([Decimal("1.234"), Decimal(5)], "en_US")
def test_a_column_never_proves_the_wrong_mark(amounts, locale):
    run = JOINT.join(written(amount, locale) for amount in amounts)
    evidence = evidence_in([run])
    assert set(evidence.proofs) <= {MARKS[locale]}
    if not evidence.proofs and evidence.doubtful is None:
        assert read_cells([run], "point")[0].tolist() == read_cells([run], "comma")[0].tolist()
    assert read_cells([run], MARKS[locale])[0].tolist() == list(map(float, amounts))


@given(st.text("0123456789.,-+()%eE $万'", max_size=10))
def test_any_text_is_a_finite_number_or_none(text):
    value = read_number(text)
    assert value is None or not math.isinf(value)


@pytest.mark.parametrize(
    "text",
    ["1,23.4", "1.2.3", "--5", "(5", "12a", "1_000", "inf", "100²", "5手", "1e999", "2019-12-31"],
)
def test_what_is_not_a_number(text):
    assert read_number(text) is None


@pytest.mark.parametrize(
    "text", ["", " ", "-", "--", ".", "N/A", "null", "None", "#N/A N/A", "停牌", "—"]
)
def test_marks_for_missing(text):
    assert math.isnan(read_number(text))


@given(
    DAYS,
    st.sampled_from(
        [
            "%Y-%m-%d",
            "%Y/%m/%d 15:00",
            "%Y.%m.%d",
            "%Y%m%d",
            "%Y%m%d.0",
            "%d-%b-%y",
            "%d%b%Y",
            "%A, %B %d, %Y",
            "%Y-%m-%dT00:00:00+08:00",
        ]
    ),
)
def test_a_date_that_needs_no_order(day, pattern):
    assert set(readings_of(day.strftime(pattern)).values()) == {day}


@given(
    DAYS,
    st.sampled_from(
        [
            "zh_CN",
            "zh_TW",
            "ja_JP",
            "ko_KR",
            "en_US",
            "de_DE",
            "fr_FR",
            "es_ES",
            "it_IT",
            "nl_NL",
            "pt_BR",
            "pl_PL",
            "ru_RU",
        ]
    ),
)
def test_a_date_as_each_language_writes_it_out(day, locale):
    assert set(readings_of(format_date(day, "long", locale)).values()) == {day}


@given(DAYS)
def test_excel_serials(day):
    serial = (day - dt.date(1900, 1, 1)).days + 2
    assert set(serial_readings(f"{serial}.625").values()) == {day}
    assert not readings_of(str(serial))


@given(
    DAYS,
    st.integers(1, 60),
    st.sampled_from(
        [
            ("%d/%m/%Y", "dmy"),
            ("%m/%d/%Y", "mdy"),
            ("%m-%d-%y", "mdy"),
            ("%d.%m.%y", "dmy"),
            ("%y/%m/%d", "ymd"),
        ]
    ),
)
def test_a_column_is_read_in_its_true_order_or_stays_in_doubt(last, count, form):
    days = [last - dt.timedelta(back) for back in range(count)]
    cells = [day.strftime(form[0]) for day in days]
    readings = list(map(readings_of, cells))
    orders = possible_orders(cells, readings)
    assert days in [[each[order] for each in readings] for order in orders]
    assert count < 40 or len(orders) == 1


@pytest.mark.parametrize(
    "text", ["2019-12", "201912", "2019M12", "2019年12月", "Dec 2019", "Dec-19", "12/2019"]
)
def test_months(text):
    assert set(month_readings(text).values()) == {dt.date(2019, 12, 1)}


NAMES = [
    (name, field)
    for field in ("quantity", "market_value", "notional")
    for name in words("columns", "holdings", field)
]


@given(
    st.sampled_from(NAMES),
    st.sampled_from(
        [
            str.title,
            str.lower,
            lambda text: text.translate(WIDE),
            lambda text: text.replace(" ", "_"),
        ]
    ),
    st.sampled_from(
        [
            ("{}", 0),
            ("  {}\n", 0),
            ("{} (USD)", 0),
            ("{}（万元）", 4),
            ("{} ['000]", 3),
            ("{} in EUR", 0),
        ]
    ),
)
def test_a_header_survives_case_width_and_units(named, style, form):
    header = header_of(form[0].format(style(named[0])), "holdings")
    assert (header.field, header.power) == (named[1], form[1])


@given(
    st.sampled_from(NAMES),
    st.sampled_from(["Prior {}", "{} (prior)", "{} change", "期初{}", "Avg {} 30d"]),
)
def test_a_header_that_only_contains_a_name_is_not_that_field(named, form):
    assert header_of(form.format(named[0]), "holdings").field != named[1]


@pytest.mark.parametrize("role", ["holdings", "prices", "reported"])
def test_no_name_has_two_meanings_in_one_role(role):
    meanings = {}
    for field, names in words("columns", role).items():
        for name in names:
            assert meanings.setdefault(folded(name), field) == field, name


@pytest.mark.parametrize(
    ("wanted", "available"),
    [
        *(
            ("600036", other)
            for other in (
                "600036.SH",
                "SH600036",
                "sh.600036",
                "600036.SS",
                "SH#600036",
                "600036 CH Equity",
                "'600036",
            )
        ),
        ("1", "000001.SZ"),
        ("000001", "1"),
        ("0700.HK", "00700"),
        ("700 HK Equity", "00700.HK"),
        ("aapl", "AAPL US Equity"),
        ("BRK.B", "BRK-B"),
        ("ACA", "ACA.PA"),
        ("600036.0", "600036"),
    ],
)
def test_spellings_of_one_code(wanted, available):
    assert match_ids([wanted], [available, "999999"]) == {wanted: available}


@pytest.mark.parametrize(
    ("wanted", "available"),
    [
        (["000001.SZ"], ["000001.SH"]),
        (["000001"], ["000001.SZ", "000001.SH"]),
        (["000001.SZ", "000001.SH"], ["000001"]),
        (["00001"], ["000001"]),
        (["00700.HK"], ["000700"]),
        (["1"], ["000001.SZ", "00001.HK"]),
        (["BRK.A", "BRKB", "BRK"], ["BRK.B"]),
        (["SAN.PA"], ["SAN.MC"]),
    ],
)
def test_two_instruments_are_never_merged_on_a_guess(wanted, available):
    assert match_ids(wanted, available) == {}
