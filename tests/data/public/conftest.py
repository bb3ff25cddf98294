import json
import tarfile

import mne
import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def published(real_data, tmp_path_factory):
    """The real sidecars of the four cohorts, with a second of noise in the place of each resting signal."""
    folder = tmp_path_factory.mktemp("published")
    signal = np.random.default_rng(0).normal(scale=1e-5, size=(2, 100))
    raw = mne.io.RawArray(signal, mne.create_info(["C3", "C4"], 100, "eeg"), verbose="error")
    contents = {}
    for suffix in (".set", ".bdf"):
        raw.export(folder / f"noise{suffix}", verbose="error")
        contents[suffix] = (folder / f"noise{suffix}").read_bytes()
    for archive in (real_data / "openneuro-metadata").glob("*.tar.gz"):
        name = archive.name.removesuffix(".tar.gz")
        with tarfile.open(archive) as packed:
            packed.extractall(folder, filter="data")
        for path in pd.read_csv(archive.with_name(f"{name}.signals.tsv"), sep="\t")["path"]:
            (folder / name / path).parent.mkdir(exist_ok=True)
            (folder / name / path).write_bytes(contents.get(path[-4:], b""))
    return folder


@pytest.fixture
def write_copy(tmp_path):
    """Write a folder from {path: text or bytes}, described as the given version of a cohort."""

    def write(cohort, version, files):
        description = json.dumps({"DatasetDOI": f"doi:10.18112/openneuro.{cohort}.v{version}"})
        for name, content in {"dataset_description.json": description, **files}.items():
            path = tmp_path / cohort / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / cohort

    return write
