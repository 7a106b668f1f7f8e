"""YAML to plain data, remembering where each key was written."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from cosim.errors import InputError, Key
from cosim.inputs.text import decode, read_bytes

_MAX_CHARACTERS = 2_000_000
_MAX_DEPTH = 40
MAX_VALUES = 200_000  # after aliases are expanded

_YAML_TAG = "tag:yaml.org,2002:"
# Other scripts, and UTF-8 with a stray byte, look like this in the Western code page.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[ÂÃ][\xa0-\xbf]|\ufffd")
_QUOTED_WINDOWS_PATH = re.compile(
    r'\b((?:file|fmu|type|extends|log|base)"?: *)"([^"\n]*\\[^"\n]*)"'
)


@dataclass
class Document:
    """Settings as written, and the place (`file:line`, or an option) of each key."""

    data: Any
    places: dict[Key, str] = field(default_factory=dict)

    def place(self, key: Key) -> str:
        """Of the key, or of the nearest one above it that was written down."""
        while key and key not in self.places:
            key = key[:-1]
        return self.places.get(key, "scenario")


def read_document(path: Path, label: str | None = None) -> Document:
    data = read_bytes(path)
    label = label or str(path)
    text = decode(data, label)
    if _is_in_code_page(data):
        for number, line in enumerate(text.split("\n"), 1):
            if _NOT_WESTERN.search(line.partition("#")[0]):
                raise InputError(
                    f"{label}:{number}: the file is not UTF-8, and this line does not read as "
                    "Western European text either. Save the file as UTF-8."
                )
    return parse_document(text, label)


def _is_in_code_page(data: bytes) -> bool:
    """Whether it is neither UTF-8 nor, as its zero bytes would show, UTF-16 or UTF-32."""
    return b"\0" not in data and data.decode("utf-8", "ignore").encode() != data


def parse_document(text: str, label: str, lines: bool = True) -> Document:
    """Read YAML 1.2, in which an unquoted 22:00 is text. Dates stay text too."""
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"{label}: over {_MAX_CHARACTERS:,} characters. Is this the right file?")
    # Text pasted from a web page holds no-break spaces.
    text = _QUOTED_WINDOWS_PATH.sub(_keep_backslashes, text.replace("\xa0", " "))
    yaml = YAML(typ="safe", pure=True)
    yaml.max_depth = _MAX_DEPTH
    try:
        root = yaml.compose(text)
    except RecursionError:
        raise InputError(f"{label}: nested over {_MAX_DEPTH} levels deep. Flatten it.") from None
    except YAMLError as error:
        raise _syntax_error(error, text, label, lines) from None
    builder = _Builder(label, lines)
    builder.places[()] = label
    return Document(None if root is None else builder.build(root, ()), builder.places)


def _keep_backslashes(match: re.Match[str]) -> str:
    r"""In double quotes, YAML would read the \n of "C:\new" as a line break."""
    if re.fullmatch(r"(?:[^\\]|\\\\|\\u[0-9a-fA-F]{4})*", match[2]):
        return match[0]
    return match[1] + "'" + match[2].replace("'", "''") + "'"


def _syntax_error(error: YAMLError, text: str, label: str, lines: bool) -> InputError:
    if not isinstance(error, MarkedYAMLError) or error.problem_mark is None:
        return InputError(f"{label}: this is not YAML text. Save the file as plain UTF-8.")
    number = error.problem_mark.line
    line = [*text.split("\n"), ""][number]
    place = f"{label}:{number + 1}" if lines else label
    if "max_depth" in str(error):
        return InputError(f"{place}: nested over {_MAX_DEPTH} levels deep. Flatten it.")
    remedy = "Check the indentation, and that brackets and quotes are closed."
    if "\t" in line:
        remedy = "Use spaces, not tabs."
    return InputError(f"{place}: not valid YAML ({error.problem}). {remedy}")


class _Builder:
    def __init__(self, label: str, lines: bool) -> None:
        self.places: dict[Key, str] = {}
        self._label = label
        self._lines = lines
        self._values = 0

    def build(self, node: Node, key: Key) -> Any:
        self._values += 1
        if self._values > MAX_VALUES or len(key) > _MAX_DEPTH:
            raise InputError(
                f"{self._place(node)}: over {MAX_VALUES:,} values or {_MAX_DEPTH} levels once "
                "aliases are expanded. Write the settings out."
            )
        if not str(node.tag).startswith(_YAML_TAG) or "python" in str(node.tag):
            raise InputError(f"{self._place(node)}: the tag {node.tag} is unknown. Remove it.")
        if isinstance(node, MappingNode):
            return self._mapping(node, key)
        if isinstance(node, SequenceNode):
            self.places |= {(*key, i): self._place(item) for i, item in enumerate(node.value)}
            return [self.build(item, (*key, i)) for i, item in enumerate(node.value)]
        return self._scalar(node)

    def _place(self, node: Node) -> str:
        return f"{self._label}:{node.start_mark.line + 1}" if self._lines else self._label

    def _mapping(self, node: MappingNode, key: Key) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        previous = None
        for name_node, value in node.value:
            if not isinstance(name_node, ScalarNode):
                raise InputError(f"{self._place(name_node)}: a key must be a plain name.")
            name = name_node.value
            if name == "<<":
                parts = self.build(value, (*key, name))
                for part in parts if isinstance(parts, list) else [parts]:
                    if not isinstance(part, dict):
                        raise InputError(f"{self._place(value)}: `<<` needs a mapping.")
                    merged = part | merged
            elif previous and _continues_number(previous[1], name_node, value):
                own[previous[0]] = self._decimal_comma(f"{previous[1].value},{name}", name_node)
            elif name in own:
                raise InputError(
                    f"{self._place(name_node)}: '{name}' is given twice, first at "
                    f"{self.places[(*key, name)]}. Keep one."
                )
            else:
                self.places[(*key, name)] = self._place(name_node)
                own[name] = self.build(value, (*key, name))
            previous = name, value
        return merged | own

    def _scalar(self, node: Node) -> Any:
        text = node.value
        kind = str(node.tag).removeprefix(_YAML_TAG)
        if kind == "null":
            return None
        if kind == "bool":
            return text.lower() == "true"
        if kind == "int" and re.fullmatch(r"[-+]?\d[\d_]{0,30}", text):
            return int(text.replace("_", ""))
        if kind == "float" and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
            return float(text)
        if not getattr(node, "style", None) and re.fullmatch(r"[-+]?\d+,\d+", text):
            return self._decimal_comma(text, node)
        return text

    def _decimal_comma(self, text: str, node: Node) -> float:
        if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
            raise InputError(
                f"{self._place(node)}: {text} could be {text.replace(',', '')} or "
                f"{text.replace(',', '.')}. Write the one that you mean."
            )
        return float(text.replace(",", "."))


def _continues_number(before: Node, name: Node, value: Node) -> bool:
    """YAML reads `{size: 7,5}` as size 7 and an empty key 5."""
    return (
        isinstance(before, ScalarNode)
        and re.fullmatch(r"[-+]?\d+", before.value) is not None
        and name.value.isdecimal()
        and value.value == ""
        and name.start_mark.index == before.end_mark.index + 1
    )
