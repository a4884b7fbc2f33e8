"""`python -m tests.engine.project.write_samples` saves the samples of the version that is being worked on."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path

from engine.project.project_file import FORMAT_VERSION, read_project, write_project
from engine.project.saved_view import SavedView
from tests.engine.project.examples import with_new_fields
from tests.engine.project.schema import unset_fields

SAMPLES = Path(__file__).parent / "samples"


def samples_of(version):
    return sorted((SAMPLES / f"version-{version}").glob("*.secco"))


def contents(path):
    """Return a project's document, and its other members by name."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return json.loads(members.pop("secco.json")), members


def write_samples():
    """Those of the version before, saved again, and one with the fields that are new."""
    folder = SAMPLES / f"version-{FORMAT_VERSION}"
    folder.mkdir(exist_ok=True)
    projects = {path.name: read_project(path) for path in samples_of(FORMAT_VERSION - 1)}
    base = projects["parts.secco"]
    view = SavedView("Mix", (0.5, 2.0), (40.0, 80.0), 1.0, (0.8, 1.6), is_looping=True)
    projects[f"new-in-{FORMAT_VERSION}.secco"] = replace(base, edits=with_new_fields(base.edits), view=view)
    for name, project in projects.items():
        write_project(folder / name, project)
    for path in unset_fields(FORMAT_VERSION, [contents(folder / name)[0]["project"] for name in projects]):
        print(f"No sample sets {path}")


if __name__ == "__main__":
    write_samples()
