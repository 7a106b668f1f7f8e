"""Scenario keys as lines to paste."""

import json
from typing import Any


def yaml_lines(keys: dict[str, Any], indent: str = "") -> list[str]:
    lines = []
    for key, value in keys.items():
        if isinstance(value, dict):
            lines += [f"{indent}{key}:", *yaml_lines(value, indent + "  ")]
        else:
            plain = isinstance(value, str) and value.isidentifier()
            lines.append(f"{indent}{key}: {value if plain else json.dumps(value)}")
    return lines
