from pathlib import Path

import pytest
from PySide6.QtWidgets import QFileDialog

from desktop.preferences import remember
from desktop.signing import choices
from desktop.signing.new_key import NewKeyDialog
from desktop.signing.signer import SignerDialog
from desktop.widgets import dialogs
from engine.findings import refusal
from engine.i18n import msg
from reports.signing import trust_store
from reports.signing.keys import load_key
from tests.support.signing import PASSWORD, key, write_key
from tests.support.window import PATIENCE, click


def opened(qtbot, dialog):
    qtbot.addWidget(dialog)
    dialog.show()
    return dialog


def press(qtbot, dialog, text):
    click(qtbot, dialog, text)
    qtbot.waitUntil(lambda: not dialog.tasks.busy, timeout=PATIENCE)
    return dialog.problem.text()


def test_each_mistake_shows_in_place_and_no_password_is_kept(qtbot, tmp_path, home, monkeypatch):
    dialog, path = opened(qtbot, SignerDialog(None)), write_key(key(), tmp_path / "a.p12")
    assert "Choose your key file" in press(qtbot, dialog, "Sign")
    monkeypatch.setattr(dialogs, "ask_file", lambda *_: path)
    click(qtbot, dialog, "Browse")
    qtbot.keyClicks(dialog.password, "wrong")
    assert "does not open this key" in press(qtbot, dialog, "Sign")
    assert dialog.isVisible() and dialog.password.text() == ""
    qtbot.keyClicks(dialog.password, PASSWORD)
    dialog.stamped.click()
    assert "address cannot be used" in press(qtbot, dialog, "Sign")
    dialog.stamped.click()
    dialog.server.setText("http://127.0.0.1:1/")
    press(qtbot, dialog, "Sign")
    assert (dialog.signer.fingerprint, dialog.signer.timestamp_url) == (key().fingerprint, None)
    assert not dialog.isVisible()

    again = opened(qtbot, SignerDialog(None))
    assert (again.key.text(), again.password.text()) == (str(path), "")
    assert not any(PASSWORD.encode() in p.read_bytes() for p in home.rglob("*") if p.is_file())


def test_a_key_that_may_not_sign_is_refused_in_the_dialog(qtbot, tmp_path):
    def check(signer):
        raise refusal("no", msg("Not {name}.", name=signer.name), msg("Ask another."))

    dialog = opened(qtbot, SignerDialog(None, "As reviewer", check))
    dialog.key.setText(f'"{write_key(key(), tmp_path / "a.p12")}"')
    dialog.password.setText(PASSWORD)
    assert "Not Signer A." in press(qtbot, dialog, "Sign") and dialog.signer is None


@pytest.mark.parametrize("trusted", [True, False])
def test_creating_a_key(qtbot, tmp_path, monkeypatch, trusted):
    dialog, path = opened(qtbot, NewKeyDialog(None)), tmp_path / "new.p12"
    monkeypatch.setattr(dialogs, "ask_save_file", lambda *_: path)
    assert "name" in press(qtbot, dialog, "Create and save")
    dialog.name.setText("复核岗")
    dialog.password.setText("short")
    assert "at least 8" in press(qtbot, dialog, "Create and save")
    dialog.password.setText(PASSWORD)
    assert "differ" in press(qtbot, dialog, "Create and save")
    dialog.repeat.setText(PASSWORD)
    dialog.trusted.setChecked(trusted)
    path.write_bytes(b"mine")
    assert "never replaced" in press(qtbot, dialog, "Create and save")
    path.unlink()
    press(qtbot, dialog, "Create and save")
    made = load_key(dialog.path, PASSWORD)
    assert made.name == "复核岗" and choices.load_choices().key == str(path)
    assert trust_store.chosen_trust().certificates == ((made.certificate,) if trusted else ())


def test_a_key_is_not_offered_the_folder_of_the_report(qtbot, tmp_path, monkeypatch):
    remember(folder=str(tmp_path / "report to send back"))
    offered = []
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *a: (offered.append(a[2]), ""))
    dialog = opened(qtbot, NewKeyDialog(None))
    dialog.name.setText("Signer A")
    for edit in (dialog.password, dialog.repeat):
        edit.setText(PASSWORD)
    press(qtbot, dialog, "Create and save")
    assert offered == [str(Path.home() / "Signer A.p12")]


def test_choices_from_a_newer_release_are_left_untouched(home):
    (home / "signing.json").write_bytes(b'{"format": 2, "key": "x"}')
    choices.remember(key="y")
    assert choices.load_choices().key == ""
    assert (home / "signing.json").read_bytes() == b'{"format": 2, "key": "x"}'
