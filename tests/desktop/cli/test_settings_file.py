import base64
import datetime as dt
import io
from pathlib import Path

import pytest
from PIL import Image

from desktop.cli.settings_file import load_settings, with_flags
from engine.findings import InputError

FORMATS = Path(__file__).parents[2] / "formats"


def test_settings_of_format_1_open_whole():
    settings = load_settings(FORMATS / "settings-1.toml")
    assert (settings.as_of, settings.official_model) == (dt.date(2019, 12, 31), "gjr-fhs")
    assert settings.model_options == {"ewma": {"decay": 0.97}}
    assert settings.rules.limits[0].limit == 0.04
    assert settings.analysis.scenarios[0].shocks[0].size == -0.2
    assert settings.data.decisions[0].action == "exclude"
    assert settings.report.explanations == {dt.date(2019, 3, 8): "银行股普跌"}
    assert settings.report.required_roles == ("preparer", "approver")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_whatever_notepad_saves_is_read(tmp_path, encoding):
    (tmp_path / "s.toml").write_text('[report]\r\nentity = "基金"\r\n', encoding, newline="")
    assert load_settings(tmp_path / "s.toml").report.entity == "基金"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("confidence = 0.99", "Did you mean confidences?"),
        ("confidences = [99]", "such as 0.99"),
        ("[backtest]\ndays = 0", "backtest.days cannot be 0"),
        ("window = ", "not valid TOML"),
        ("format = 2", "newer Tailmark"),
        ("[report]\nentity = '基金'", "UTF-8"),
    ],
)
def test_a_mistake_is_named_with_its_file(tmp_path, text, words):
    (tmp_path / "s.toml").write_text(text, encoding="gb18030")
    with pytest.raises(InputError) as refused:
        load_settings(tmp_path / "s.toml")
    assert words in str(refused.value)
    assert "s.toml" in str(refused.value)


def test_flags_override_the_file_only_where_given():
    flags = {"--window": ("window", 300), "--model": ("models", None), "--n": ("backtest.days", 9)}
    settings = with_flags(load_settings(FORMATS / "settings-1.toml"), flags)
    assert (settings.window, settings.backtest.days, len(settings.models)) == (300, 9, 3)


def test_the_logo_is_read_from_beside_the_file_and_made_small(tmp_path):
    (tmp_path / "s.toml").write_text("[report]\nlogo = 'logo.jpg'", encoding="utf-8")
    Image.new("CMYK", (3000, 600)).save(tmp_path / "logo.jpg")
    logo = Image.open(io.BytesIO(base64.b64decode(load_settings(tmp_path / "s.toml").report.logo)))
    assert (logo.format, logo.size) == ("PNG", (720, 144))
    (tmp_path / "logo.jpg").write_bytes(b"not a picture")
    with pytest.raises(InputError, match=r"logo\.jpg: The logo is not a picture"):
        load_settings(tmp_path / "s.toml")
