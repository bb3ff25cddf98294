"""From a multipart request to files in a private folder, which is deleted afterwards."""

import os
import re
import shutil
from collections.abc import AsyncGenerator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi import HTTPException, Request
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from pdeeg.base.errors import InputError
from pdeeg.data.readers.memory import forget

MEGABYTE = 1_000_000
_MOST_FILES, _MOST_FIELDS, _LONGEST_NAME = 32, 100, 240
_HOW = "Send the recording as multipart/form-data in the field 'file', as curl -F file=@new.edf does."


@dataclass(frozen=True)
class Upload:
    """What one request gave. ``files`` and ``hypnogram`` lie in ``folder``, under the names that they came with."""

    folder: Path
    files: list[Path]
    hypnogram: Path | None
    covariates: dict[str, str]

    def without_folder(self, text: str) -> str:
        """Leave only the uploaded names in a message."""
        return text.replace(f"{self.folder}{os.sep}", "").replace(str(self.folder), "the upload")


async def read_form(request: Request, max_megabytes: int) -> FormData:
    """Read a form into memory, so that nothing of one that turns out too large has reached the disk."""
    limit = max_megabytes * MEGABYTE
    too_large = HTTPException(
        413, f"The upload is larger than the limit of {max_megabytes} MB. Crop it, or raise pdeeg serve --max-upload."
    )
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        raise HTTPException(400, _HOW)

    async def counted() -> AsyncGenerator[bytes, None]:
        size = 0
        async for chunk in request.stream():
            size += len(chunk)
            if size > limit:  # A chunked request states no length.
                raise too_large
            yield chunk

    parser = MultiPartParser(request.headers, counted(), max_files=_MOST_FILES, max_fields=_MOST_FIELDS)
    parser.spool_max_size = limit
    try:
        return await parser.parse()
    except MultiPartException as error:
        raise HTTPException(400, f"The form cannot be read. {error.message} {_HOW}") from error
    except ClientDisconnect as error:
        raise HTTPException(400, "The upload was cut short. Send it again.") from error


@contextmanager
def stored(form: FormData) -> Iterator[Upload]:
    """Write a form's files into a new folder that only this user can read, for the length of the block."""
    given: dict[str, list[UploadFile]] = {"file": [], "hypnogram": []}
    for field, value in form.multi_items():
        if isinstance(value, UploadFile) and value.filename:  # A browser sends an empty chooser as a nameless file.
            if field not in given:
                raise InputError(f"There is a file in the field {field!r}. Use the fields 'file' and 'hypnogram'.")
            given[field].append(value)
        elif field in given and isinstance(value, str) and value:
            raise InputError(f"The field {field!r} holds text. Send the file itself, as curl -F {field}=@PATH does.")
    if not given["file"]:
        raise InputError(f"No recording was given. {_HOW}")
    if len(given["hypnogram"]) > 1:
        raise InputError(f"There are {len(given['hypnogram'])} hypnograms. Give one.")
    with TemporaryDirectory(prefix="pdeeg-upload-") as private:
        # Readers look for a BIDS folder's tables above a recording. Here they find only empty folders.
        folder = Path(private).resolve() / "cohort" / "person" / "visit" / "files"
        folder.mkdir(parents=True)
        try:
            files = [_write(file, folder) for file in given["file"]]
            hypnogram = _write(given["hypnogram"][0], folder) if given["hypnogram"] else None
            yield Upload(folder, files, hypnogram, _covariates(form))
        finally:
            forget(folder)


def _write(file: UploadFile, folder: Path) -> Path:
    name = re.split(r"[/\\]", file.filename or "")[-1]
    path = folder / name
    is_odd = not name.strip(". ") or re.search(r"[\x00-\x1f]", name) or len(name.encode()) > _LONGEST_NAME
    if is_odd or path.parent != folder:
        raise InputError(f"{name[:60]!r} cannot be the name of a file. Rename it.")
    if name.casefold() in (other.name.casefold() for other in folder.iterdir()):
        raise InputError(f"{name} was given twice. Give each file once.")
    try:
        with path.open("xb") as target:
            shutil.copyfileobj(file.file, target)
    except OSError as error:
        raise InputError(f"{name} cannot be stored: {error.strerror}. Rename it, or free some space.") from error
    return path


def _covariates(form: FormData) -> dict[str, str]:
    """Every other text field is a covariate: ``age`` holds 70 or, as on the command line, ``covariate`` age=70."""
    found: dict[str, str] = {}
    for name, value in form.multi_items():
        if name in ("file", "hypnogram", "run") or not isinstance(value, str) or not value.strip():
            continue
        if name == "covariate":
            name, equals, value = value.partition("=")
            if not (name and equals):
                raise InputError("The field 'covariate' takes a name and its value, as in age=70.")
        if name in found:
            raise InputError(f"The covariate {name} was given twice. Give one value.")
        found[name] = value.strip()
    return found
