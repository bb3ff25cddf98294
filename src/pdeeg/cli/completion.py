"""Tab completion in bash, installed as Hydra's is: ``eval "$(pdeeg -sc install=bash)"``."""

import argparse
import os
import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from pdeeg.base.errors import InputError
from pdeeg.config.groups import NAME, SEARCH_PATH, groups, primaries

FLAGS = ("-sc", "--shell-completion")

_NAME_FLAGS = ("-cn", "--config-name")
_FOLDER_FLAGS = ("-cd", "--config-dir", "-cp", "--config-path")
# The shell asks this very pdeeg, and never runs the script that is being typed. -P keeps the current folder's modules
# out. bash replaces only what follows the last = of a word, so that much is cut from each answer.
_INSTALL = r"""
_pdeeg_complete() {
    local line=${COMP_LINE:0:${COMP_POINT:-${#COMP_LINE}}} head= words
    read -ra words <<< "$line"
    COMPREPLY=()
    [[ ${words[0]##*/} == python* && ! ${words[1]} -ef $_PDEEG_SCRIPT ]] && return
    local word=${line##* }
    [[ $word == *=* && $COMP_WORDBREAKS == *=* ]] && head=${word%=*}=
    local answer
    while IFS= read -r answer; do
        COMPREPLY+=("${answer#"$head"}")
    done < <(COMP_LINE=$line PYTHON -P -m pdeeg -sc query=bash 2>/dev/null)
    [[ ${#COMPREPLY[@]} == 1 && $COMPREPLY == *[=.] ]] && compopt -o nospace 2>/dev/null
    return 0
}
complete -o default -F _pdeeg_complete pdeeg
"""
_FOR_SCRIPT = """_PDEEG_SCRIPT={script}
[[ $(complete -p python 2>/dev/null) == *_pdeeg_complete* ]] || _PDEEG_BEFORE=$(complete -p python 2>/dev/null)
complete -o default -F _pdeeg_complete python
"""
_UNINSTALL = """complete -r pdeeg 2>/dev/null
if [[ -n $_PDEEG_SCRIPT ]]; then complete -r python; eval "$_PDEEG_BEFORE"; fi
unset -f _pdeeg_complete
unset _PDEEG_SCRIPT _PDEEG_BEFORE
"""


def answer(words: Sequence[str], commands: Sequence[str], parser_of: Callable[[str], argparse.ArgumentParser]) -> str:
    """Return what ``-sc install=bash``, ``uninstall=bash`` or ``query=bash`` prints."""
    if "install=bash" in words:
        script = Path(sys.argv[0]).resolve()
        also = _FOR_SCRIPT.format(script=shlex.quote(str(script))) if script.name == "train.py" else ""
        return _INSTALL.lstrip().replace("PYTHON", shlex.quote(sys.executable)) + also
    if "uninstall=bash" in words:
        return _UNINSTALL
    if "query=bash" not in words:
        raise InputError('Completion is for bash. Turn it on with: eval "$(pdeeg -sc install=bash)"')
    *before, word = _typed(os.environ.get("COMP_LINE", ""))
    if not before:
        found: Sequence[str] = commands
    elif before[0] in commands:
        found = list(_candidates(parser_of(before[0]), before[1:], word))
    else:
        found = []
    return "".join(f"{item}\n" for item in sorted(set(found)) if item.startswith(word))


def _typed(line: str) -> list[str]:
    """Return the words after ``pdeeg``. The last is the one being typed, and may be empty."""
    words = [word.strip("'\"") for word in line.split()] + [""] * (not line or line[-1].isspace())
    if len(words) > 2 and Path(words[0]).name.startswith("python"):
        words = words[1:]
    return ["train", *words[1:]] if words[0].endswith(".py") else words[1:] or [""]


def _candidates(parser: argparse.ArgumentParser, before: Sequence[str], word: str) -> Iterator[str]:
    """Yield whole words. Where there is none, bash offers file names."""
    flags = {flag: action for action in parser._actions for flag in action.option_strings}
    places = {action.dest: action for action in parser._actions if not action.option_strings}
    pairs = list(pairwise(before))
    extra = [Path(value).expanduser().resolve() for flag, value in pairs if flag in _FOLDER_FLAGS]
    last = before[-1] if before else ""
    if word.startswith("-"):
        yield from flags
    elif last in _NAME_FLAGS:
        yield from primaries(extra)
    elif last in flags and flags[last].nargs is None:
        yield from flags[last].choices or ()
    elif not before and (first := next(iter(places.values()), None)) and first.dest != "settings":
        yield from first.choices or ()
    elif "settings" in places and "--config-name" in flags:
        words = [item for item in before if "=" in item and not item.startswith("-")]
        words += [f"{NAME}={value}" for flag, value in pairs if flag in _NAME_FLAGS]
        words += [f"{SEARCH_PATH}={folder}" for folder in extra]
        words += [f"study={before[0]}"] if parser.prog.endswith(" study") else []
        sign = word[: len(word) - len(word.lstrip("+~"))]
        yield from (sign + item for item in _settings(words, word.removeprefix(sign), groups(extra)))


def _settings(words: Sequence[str], word: str, available: dict[str, list[str]]) -> Iterator[str]:
    key, equals, value = word.partition("=")
    if equals and key in available:
        listed = value[: value.rfind(",") + 1]
        yield from (f"{key}={listed}{option}" for option in available[key])
        return
    from pdeeg.config.compose import outline

    tree: Any = outline(words)
    parent, dot, _ = key.rpartition(".")
    for name in parent.split(".") if dot else ():
        tree = tree.get(name) if isinstance(tree, dict) else None
    for name, item in tree.items() if isinstance(tree, dict) else ():
        if equals and isinstance(item, bool):
            yield from (f"{parent}{dot}{name}={choice}" for choice in ("true", "false"))
        elif not equals and name not in ("choices", "_target_"):
            yield f"{parent}{dot}{name}{'.' if isinstance(item, dict) else '='}"
    if not equals:
        yield from (f"{group}=" for group in available if group != "study")
