"""Where the recipes' scripts and settings are, and where caches can go."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def installed_root() -> Path:
    """The folder that holds egs/, steps/, utils/, local/ and conf/, in a wheel or in a checkout."""
    return _PACKAGE / "recipes" if (_PACKAGE / "recipes").is_dir() else _PACKAGE.parent


def recipe_root() -> Path:
    """The same for the scripts that started this process, which may be a copy made by `confkit new`."""
    return Path(os.environ.get("CONFKIT_ROOT") or installed_root())


def recipe_names() -> list[str]:
    return sorted(script.parent.name for script in installed_root().glob("egs/*/run.sh"))


def choose_cache_folders() -> None:
    """Give Numba and Matplotlib a place to write when neither the install nor the home folder offers one."""
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path's raises for a user who has no home)
    if os.access(home / ".cache" if os.path.exists(home / ".cache") else home, os.W_OK):  # noqa: PTH110
        return
    wanted = {"MPLCONFIGDIR"} | (set() if os.access(_PACKAGE, os.W_OK) else {"NUMBA_CACHE_DIR"})
    if not (wanted := wanted - os.environ.keys()):
        return
    if work_dir := os.environ.get("CONFKIT_WORK_DIR"):
        folder = Path(work_dir) / ".cache"
    else:
        import atexit
        import shutil
        import tempfile

        folder = Path(tempfile.mkdtemp(prefix="confkit-"))  # private, since Numba runs what it finds there
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ.update({name: str(folder / name.lower()) for name in wanted})
