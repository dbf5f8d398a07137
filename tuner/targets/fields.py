"""Fields in braces, as commands, variables and configuration files have them."""

import re
from collections.abc import Callable, Iterable, Mapping

_PLAIN_NAME = r"[^\W\d][\w.]*"


class FieldSyntax:
    """Braces round anything but a name, and a shell's ${NAME}, are plain text.

    Each of the `parameters` is a name too, even one such as var-decay.
    """

    def __init__(self, parameters: Iterable[str] = ()) -> None:
        odd = (re.escape(name) for name in parameters if not re.fullmatch(_PLAIN_NAME, name))
        name = "|".join([_PLAIN_NAME, *odd])
        self._field = re.compile(rf"\{{(?P<escaped>\{{(?:{name})\}})\}}|(?<!\$)\{{(?P<name>{name})\}}")

    def names_in(self, text: str) -> list[str]:
        return [match["name"] for match in self._field.finditer(text) if match["name"]]

    def filled(
        self, text: str, values: Mapping[str, str], escaped: Callable[[str, str], str] | None = None
    ) -> str | None:
        """None if a field has no value. In one pass, so that braces in a value stay text.

        `escaped` gets each value, and the text before its field.
        """

        def replacement(match: re.Match[str]) -> str:
            if match["escaped"]:
                return match["escaped"]
            value = values[match["name"]]
            return escaped(value, text[: match.start()]) if escaped else value

        return self._field.sub(replacement, text) if values.keys() >= set(self.names_in(text)) else None
