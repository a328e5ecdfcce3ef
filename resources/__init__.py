"""Files that ship with the product: samples, header names, scenarios, translations, icons."""

from pathlib import Path


def resource_path(*parts: str) -> Path:
    """Where a shipped file lies, in a checkout, an installed wheel or a frozen build."""
    return Path(__file__).parent.joinpath(*parts)
