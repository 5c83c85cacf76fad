"""Where the recipes' scripts and settings are."""

from pathlib import Path


def recipe_root() -> Path:
    """The folder that holds egs/, steps/, utils/, local/ and conf/, in a wheel or in a checkout."""
    package = Path(__file__).resolve().parent
    return package / "recipes" if (package / "recipes").is_dir() else package.parent
