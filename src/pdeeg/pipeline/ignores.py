"""Mending a ``.gitignore`` that hides the recordings' ``.dvc`` files from DVC.

DVC reads ``/data/*`` as ignoring the folder itself, and never looks inside. It then pushes no recording, and
``dvc exp run``, ``pull`` and ``checkout`` delete the cohort as a leftover. To git, ``/data/?*`` means the same.
"""

import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from pdeeg.base.console import say
from pdeeg.base.files import atomic
from pdeeg.base.workspace import lasting, project_root, workspace

_HIDING_LINE = re.compile(rb"(?m)^(/?data/)\*(?= *\r?$)")


def protect_recordings() -> None:
    """Mend the study that this command runs in. Every command does, as DVC deletes before it starts any stage."""
    with suppress(OSError):  # A folder that cannot be read is for the command itself to complain about.
        root = project_root()
        for study in dict.fromkeys([root, lasting(root), workspace()]):
            if (study / "dvc.yaml").is_file() and b"pdeeg" in (study / "dvc.yaml").read_bytes():
                mend(study)


def mend(study: Path) -> None:
    """Rewrite the line, and bring back from DVC's cache the cohorts that it has cost already."""
    file = study / ".gitignore"
    if not (file.is_file() and _HIDING_LINE.search(text := file.read_bytes())):
        return
    harm = f"The line data/* in {file} hides recordings from DVC, which leaves them out of a push and deletes them."
    try:
        with atomic(file.resolve()) as draft:
            draft.write_bytes(_HIDING_LINE.sub(rb"\1?*", text))
    except OSError as error:
        say(f"{harm} It cannot be mended ({error.strerror}). Before you use DVC, change its * to ?*.")
        return
    pointers = sorted(path.relative_to(study) for path in study.glob("data/?*.dvc"))
    say(f"{harm} It now ends in ?*. Commit .gitignore{', and run dvc push again' if pointers else ''}.")
    for pointer in pointers:
        cohort = pointer.with_suffix("")
        if (study / cohort).exists():
            continue
        if dvc(study, "checkout", str(pointer)).returncode == 0:
            say(f"{cohort} was missing, and is back from DVC's cache.")
        else:
            say(f"{cohort} is missing. Run dvc pull. If that fails, first run dvc push where the cohort was added.")


def dvc(study: Path, *words: str) -> subprocess.CompletedProcess[str]:
    """Run the DVC that is installed with pdeeg."""
    command = [sys.executable, "-P", "-m", "dvc", *words]
    return subprocess.run(
        command, cwd=study, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace", check=False
    )
