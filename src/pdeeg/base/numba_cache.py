"""Somewhere for Numba to keep compiled code when both the install and the home are read-only, as in many containers."""

import os
import stat
import sys
import sysconfig
import tempfile
from pathlib import Path


def ensure_numba_cache() -> None:
    """Point ``NUMBA_CACHE_DIR`` at a temporary folder if Numba can write in none of its own places.

    It tries that variable, the ``__pycache__`` beside the source, and the user's cache folder. If all three fail, so
    does the import of any module that caches a function: MNE's as well as pdeeg's.
    """
    if sys.platform == "win32":  # A user can always write to their local application data.
        return
    usual = "~/Library/Caches" if sys.platform == "darwin" else os.environ.get("XDG_CACHE_HOME", "~/.cache")
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    installs = Path(__file__).with_name("__pycache__"), Path(sysconfig.get_path("platlib"))
    user_cache = Path(os.path.expanduser(usual), "numba")  # noqa: PTH111 (Path's raises for a user without a home)
    if (chosen and _writable(Path(chosen))) or _writable(user_cache) or all(map(_writable, installs)):
        return
    os.environ["NUMBA_CACHE_DIR"] = _private_folder(os.getuid())
    if numba := sys.modules.get("numba"):
        numba.config.reload_config()


def _writable(folder: Path) -> bool:
    """Whether this user can write in a folder, or can create it."""
    nearest = next(place for place in (folder, *folder.parents) if os.path.lexists(place))
    return os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()


def _private_folder(user: int) -> str:
    """Numba runs what it finds in its cache, so a folder is used again only if no one else can write to it."""
    folder = Path(tempfile.gettempdir(), f"pdeeg-numba-{user}")
    try:
        folder.mkdir(mode=0o700)
    except FileExistsError:
        found = folder.lstat()
        if found.st_uid != user or not stat.S_ISDIR(found.st_mode) or found.st_mode & 0o022:
            return tempfile.mkdtemp(prefix=f"{folder.name}-")
    return str(folder)
