"""Files that ship with the product: samples, header names, scenarios, translations, icons."""

from pathlib import Path


def resource_path(*parts: str) -> Path:
    """Where a shipped file lies, in a checkout, an installed wheel or a frozen build."""
    return Path(__file__).parent.joinpath(*parts)


def manual_folder() -> Path:
    """The manual's pages: beside the other resources once packaged, and in `docs` in a checkout."""
    packaged = resource_path("manual")
    return packaged if packaged.is_dir() else Path(__file__).parents[1] / "docs"
