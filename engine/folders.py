"""The per-user folders. None of them needs administrator rights."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """Preferences, trusted certificates, remembered mappings and logs. May not exist yet."""
    chosen = os.environ.get("TAILMARK_HOME")
    return Path(chosen) if chosen else platformdirs.user_data_path("Tailmark", appauthor=False)


def cache_folder() -> Path:
    """Compiled kernels, which can be deleted at any time. May not exist yet."""
    chosen = os.environ.get("TAILMARK_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("Tailmark", appauthor=False)
