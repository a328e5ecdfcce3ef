import shutil
from pathlib import Path

from desktop.preferences import chosen_language, load_preferences, remember


def test_preferences_of_format_1_open_whole_and_survive_a_change(home):
    shutil.copy(Path(__file__).parents[1] / "formats/preferences-1.json", home / "preferences.json")
    remember(theme="light")
    saved = load_preferences()
    assert (saved.language, saved.theme, saved.folder) == ("zh", "light", "D:\\Risk")


def test_the_language_follows_the_system_until_one_is_chosen(monkeypatch):
    monkeypatch.delenv("TAILMARK_LANGUAGE")
    assert [chosen_language(system) for system in ("zh-Hans-CN", "de-DE")] == ["zh", "en"]
    remember(language="en")
    assert chosen_language("zh-Hans-CN") == "en"
