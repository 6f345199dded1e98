"""YAML for packs and case files: decimals stay exact, and every problem has a line."""

import difflib
import re
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from sheets import SheetError
from sheets.encoding import decode
from tariffs.errors import FileError

Place = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)

MAX_BYTES = 2_000_000
MAX_NODES = 200_000  # aliases can multiply a small file into a huge one
MAX_DEPTH = 30


class YamlFile:
    """A parsed file: its `data`, and the line on which each value stands."""

    def __init__(self, content: str | bytes, filename: str) -> None:
        self.filename = filename
        self._lines: dict[Place, int] = {}
        if len(content) > MAX_BYTES:
            raise FileError(filename, [(None, f"larger than the limit of {MAX_BYTES:,} bytes")])
        try:
            text, guessed = (content, []) if isinstance(content, str) else decode(content)
            self.text = text.replace("\xa0", " ")  # word processors put these for spaces
            root = yaml.compose(self.text, yaml.SafeLoader)
        except SheetError as error:
            raise FileError(filename, [(None, str(error))]) from None
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else None
            problem = "indent with spaces" if "'\\t'" in str(error.problem) else error.problem
            raise FileError(filename, [(line, f"not valid YAML: {problem}")]) from None
        except (yaml.YAMLError, RecursionError) as error:
            raise FileError(filename, [(None, f"not valid YAML: {error}")]) from None
        if guessed:
            raise FileError(filename, [(None, "not UTF-8; save it as UTF-8")])
        if not isinstance(root, yaml.MappingNode):
            raise FileError(filename, [(1, "expected keys and values, such as `name: ...`")])
        self.data: dict[str, Any] = self._build(root, ())

    def line(self, place: Place) -> int:
        """The line of a value, or of the nearest thing that holds it."""
        found: Place = ()
        for part in place:  # pydantic adds parts of its own for the branches of a union
            if (*found, part) in self._lines:
                found = (*found, part)
        return self._lines[found]

    def error(self, place: Place, text: str) -> FileError:
        return FileError(self.filename, [(self.line(place), text)])

    def validate(self, model: type[Model]) -> Model:
        try:
            return model.model_validate(self.data)
        except ValidationError as error:
            known = _field_names(model)
            problems = {(self.line(e["loc"]), _explain(e, known)) for e in error.errors()}
            raise FileError(self.filename, sorted(problems)) from None

    def _build(self, node: yaml.Node, place: Place) -> Any:
        self._lines.setdefault(place, node.start_mark.line + 1)
        if len(self._lines) > MAX_NODES or len(place) > MAX_DEPTH:
            raise self.error(place, "nested too deeply, or too many values")
        if isinstance(node, yaml.SequenceNode):
            return [self._build(item, (*place, i)) for i, item in enumerate(node.value)]
        if not isinstance(node, yaml.MappingNode):
            return self._scalar(node, place)
        merged: dict[str, Any] = {}
        mapping: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self.error(place, "a key must be a word or a number")
            self._lines[(*place, key.value)] = key.start_mark.line + 1
            if key.value in mapping:
                raise self.error((*place, key.value), f"`{key.value}` is given twice")
            built = self._build(value, (*place, key.value))
            if key.value == "<<" and isinstance(built, dict):
                merged = built
            else:
                mapping[key.value] = built
        return merged | mapping

    def _scalar(self, node: yaml.Node, place: Place) -> Any:
        text, tag = node.value, node.tag.rpartition(":")[2]
        try:
            if tag == "int" and re.fullmatch(r"[-+]?(0|[1-9][\d_]*)", text):
                return int(text)  # YAML would read 0100 as octal; it stays text
            if tag == "float":
                return Decimal(text)
            if tag == "timestamp":
                return date.fromisoformat(text)
        except (ValueError, InvalidOperation):
            noun = "date" if tag == "timestamp" else "number"
            raise self.error(place, f"{text!r} is not a {noun}") from None
        if tag == "bool":
            return text.lower() in ("true", "yes", "on")
        return None if tag == "null" else text


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_decimal(self, value: Decimal) -> yaml.ScalarNode:
        text = f"{value:f}"
        return self.represent_scalar(f"tag:yaml.org,2002:{'float' if '.' in text else 'int'}", text)


_Dumper.add_representer(Decimal, _Dumper.represent_decimal)


def dump(data: dict[str, Any]) -> str:
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)


def _field_names(model: type[BaseModel]) -> set[str]:
    schema = model.model_json_schema()
    parts = [schema, *schema.get("$defs", {}).values()]
    return {name for part in parts for name in part.get("properties", ())}


def _explain(error: ErrorDetails, known: set[str]) -> str:
    names = [part for part in error["loc"] if isinstance(part, str) and "[" not in part]
    name = names[-1] if names else "file"
    if error["type"] == "extra_forbidden":
        near = difflib.get_close_matches(name, known - {name}, n=1)
        return f"unknown key `{name}`" + (f"; did you mean `{near[0]}`?" if near else "")
    if error["type"] == "missing":
        return f"`{name}` is missing"
    if error["type"] == "union_tag_not_found":
        return f"{error['ctx']['discriminator']} is missing".replace("'", "`")
    if error["type"] == "union_tag_invalid":
        context = error["ctx"]
        return f"{context['tag']!r} is not one of {context['expected_tags']}"
    if error["type"] == "value_error":
        return f"`{name}`: {error['ctx']['error']}"
    if error["type"] == "string_pattern_mismatch":
        return f"`{name}` takes lowercase letters, digits and hyphens, not {error['input']!r}"
    if error["type"] in ("model_type", "model_attributes_type", "dict_type"):
        return f"`{name}` should hold keys and values"
    wanted = error["msg"].replace("Input should", "should").replace("a valid tuple", "a list")
    given = repr(error["input"]) if isinstance(error["input"], str) else error["input"]
    shown = "" if isinstance(given, dict | list) else f", not {'empty' if given is None else given}"
    return f"`{name}` {wanted}{shown}"
