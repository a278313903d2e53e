"""A problem as the caller gave it, in the forms that C reads: texts, arrays and functions."""

import datetime
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _fields
from .errors import InputError

PathLike = str | os.PathLike[str]
Settings = Mapping[str, Any]
DICT_NAME = "<problem>"


def text_of(key: str, value: Any) -> str:
    """A number with all its digits, a word, a formula, a file's name, a date, or a list."""
    if isinstance(value, bool | np.bool_):
        return "1" if value else "0"
    if isinstance(value, int | np.integer):
        return str(value)
    if isinstance(value, float | np.floating):
        return repr(float(value))
    if isinstance(value, datetime.date | np.datetime64):
        return str(value)
    if isinstance(value, str | os.PathLike):
        text = os.fspath(value)
        if re.search(r"[\0\r\n]", text):
            raise InputError(f"{key}: the text must be one line")
        return str(text)
    if np.ndim(value) == 1:
        return ", ".join(text_of(key, item) for item in value)
    if hasattr(value, "item") and np.ndim(value) == 0:
        return text_of(key, value.item())
    raise InputError(f"{key}: it cannot be a {type(value).__name__}")


def entries(settings: Settings) -> Iterator[tuple[str, Any]]:
    """The pairs of "section.key" and value, from {section: {key: value}} or from such pairs."""
    for name, content in settings.items():
        if isinstance(content, Mapping):
            yield from ((f"{name}.{key}", value) for key, value in content.items())
        elif "." in name:
            yield name, content
        else:
            raise InputError(f"'{name}' needs its section, as in 'parameters.{name}'")


def as_file(texts: dict[str, str]) -> str:
    sections: dict[str, list[str]] = {}
    for name, text in texts.items():
        section, _, key = name.rpartition(".")
        quote = '"' if re.search("[;#]", text) else ""
        sections.setdefault(section.replace(".", " "), []).append(f"{key} = {quote}{text}{quote}\n")
    return "".join(f"[{section}]\n{''.join(lines)}" for section, lines in sections.items())


@dataclass
class Problem:
    """It can be pickled if its functions can."""

    path: str
    text: str | None  # in place of the file
    overrides: list[str] = field(default_factory=list)
    fields: list[_fields.Field] = field(default_factory=list)

    def take(self, settings: Settings) -> dict[str, str]:
        """Keeps the arrays and functions, and gives the texts of the rest. None is no setting."""
        texts = {}
        for key, value in entries(settings):
            if value is None:
                continue
            self.fields = [kept for kept in self.fields if kept.key.lower() != key.lower()]
            if supplied := _fields.field_of(key, value):
                self.fields.append(supplied)
            else:
                texts[key] = text_of(key, value)
        return texts

    def edits(self) -> list[tuple[str, Any]]:
        """Messages about a dict name only the key, since its lines would tell nothing."""
        return [(rf"{DICT_NAME}(:\d+)?: ", "")]


def problem_of(problem: PathLike | Settings, overrides: Settings | None) -> Problem:
    if isinstance(problem, Mapping):
        made = Problem(DICT_NAME, None)
        made.text = as_file(made.take(problem)) + "\n"
    else:
        made = Problem(os.fspath(problem), None)
    made.overrides = [f"{key}={text}" for key, text in made.take(overrides or {}).items()]
    made.fields = _fields.join_sigmas(made.fields)
    return made
