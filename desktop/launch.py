"""The two programs: `tailmark`, which has the commands, and `tailmark-gui`, with no console."""

import locale
import multiprocessing
import sys
from contextlib import suppress
from pathlib import Path


def main() -> int:
    """A command, or the window if there is none."""
    multiprocessing.freeze_support()
    arguments = sys.argv[1:]
    if not arguments or (len(arguments) == 1 and _names_a_workspace(arguments[0])):
        return window()
    from desktop.log import start_logging
    from desktop.preferences import chosen_language
    from engine.i18n import set_language

    start_logging()
    # The commands' help is translated as they are imported.
    set_language(chosen_language(_system_locale()))
    from desktop.cli import app

    return app.main(arguments)


def window() -> int:
    multiprocessing.freeze_support()
    try:
        from desktop.shell.application import run_window
    except ImportError as error:
        from engine.i18n import _

        cause = _(
            "The window cannot start ({cause}). On Debian or Ubuntu, install the packages libegl1, "
            "libgl1, libxkbcommon-x11-0 and libxcb-cursor0. The commands work without them.",
            cause=error,
        )
        print(cause, file=sys.stderr)
        return 2
    return run_window(Path(sys.argv[1]) if len(sys.argv) > 1 else None)


def _names_a_workspace(argument: str) -> bool:
    """A command is a bare word, and a workspace has a suffix or a folder."""
    path = Path(argument)
    return not argument.startswith("-") and (bool(path.suffix) or len(path.parts) > 1)


def _system_locale() -> str:
    with suppress(ValueError):
        return (locale.getlocale()[0] or "en").replace("Chinese", "zh")
    return "en"
