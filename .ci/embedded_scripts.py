"""Copies the shell scripts inside CI files into a folder, for shellcheck. Usage: embedded_scripts.py FOLDER FILE..."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

import yaml


def scripts(node: object, key: object = None) -> Iterator[str]:
    if isinstance(node, dict):
        for name, value in node.items():
            yield from scripts(value, name)
    elif isinstance(node, list):
        for item in node:
            yield from scripts(item, key)
    elif isinstance(node, str) and key in ("bash", "run", "script", "scripts"):
        yield node


def main(folder: str, *files: str) -> None:
    for file in map(Path, files):
        text = file.read_text()
        found = re.findall(r"(?s)sh '''(.*?)'''", text) if file.name == "Jenkinsfile" else scripts(yaml.safe_load(text))
        for index, script in enumerate(found):
            Path(folder, f"{file.name.lstrip('.')}-{index}.sh").write_text(script + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
