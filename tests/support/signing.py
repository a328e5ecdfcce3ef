"""Keys for tests."""

from functools import cache

from reports.signing.keys import new_key


@cache
def key(name="Signer A"):
    return new_key(name)


def answer_signer(monkeypatch, signer):
    """Have the signing dialog answer with this signer, or with None for Cancel."""
    monkeypatch.setattr("desktop.signing.dialogs.ask_signer", lambda *_a, **_k: signer)
