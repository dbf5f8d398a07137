"""The settings of a built-in optimiser, as users write them."""

import json
from contextlib import suppress
from typing import Any

from ..algorithms import Setting
from ..tuner.space import Value


def setting_value(setting: Setting, text: str, owner: str) -> Value:
    """The checked value that a user's text stands for."""
    value: Any = text
    if setting.kind is not str:
        with suppress(ValueError):
            value = json.loads(text.lower())
        with suppress(ValueError):
            value = float(text) if isinstance(value, str) else value
    return setting.checked(value, owner)
