"""Paths as users type them."""

import os
from pathlib import Path


def user_path(given: str | os.PathLike[str]) -> Path:
    """With `~` expanded. A name such as `~old` stays as it is, where `Path.expanduser` would raise."""
    return Path(os.path.expanduser(given))  # noqa: PTH111
