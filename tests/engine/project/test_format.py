"""The format is what its schema says, and what an earlier release saved opens whole."""

import json
from contextlib import suppress

import numpy as np
import pytest

from engine.errors import FileError
from engine.memo import Memo
from engine.project.archive import write_archive
from engine.project.migrations import MIGRATIONS
from engine.project.open_save import open_song
from engine.project.project_file import FORMAT_VERSION, read_project, write_project
from engine.project.render import render_whole
from tests.engine.project import schema
from tests.engine.project.sample_sound import MEASURES
from tests.engine.project.write_samples import SAMPLES, contents, samples_of

ALWAYS_DEFAULT = ["edits.mix.room.gain_db"]  # format 1 refuses any other value


def test_the_dataclasses_and_constants_are_what_the_schema_says():
    advice = "The project format has changed: see 'Changing the format' in docs/projects.md."

    assert schema.current_schema() == schema.written_schema(FORMAT_VERSION), advice


def test_every_version_has_its_schema_its_samples_and_a_step_to_the_next():
    assert sorted(MIGRATIONS) == list(range(1, FORMAT_VERSION))
    for version in range(1, FORMAT_VERSION + 1):
        assert schema.written_fields(version)
        assert {contents(path)[0]["version"] for path in samples_of(version)} == {version}


def test_the_samples_of_version_1_set_every_field_and_all_are_measured():
    assert schema.unset_fields(1, [contents(path)[0]["project"] for path in samples_of(1)]) == ALWAYS_DEFAULT
    assert {path.stem for path in samples_of(1)} == MEASURES.keys()


def test_the_constants_of_version_1_hold_and_its_methods_remain():
    """Writing the schema again does not excuse a change here. Only a migration does."""
    now = schema.written_constants(FORMAT_VERSION)

    for meaning, value in schema.written_constants(1).items():
        assert set(value) <= set(now[meaning]) if meaning.endswith("methods") else value == now[meaning], meaning


@pytest.mark.parametrize("name", MEASURES)
def test_a_sample_of_version_1_sounds_as_it_did_in_its_release(name):
    released = json.loads((SAMPLES / "version-1" / "measured.json").read_text())[name]
    song = open_song(SAMPLES / "version-1" / f"{name}.secco", Memo())

    sounds = render_whole(song).samples(), song.audio.samples()

    for what, measure in MEASURES[name].items():
        heard = measure.of(*sounds)
        assert measure.agrees(heard, released[what]), f"{what} was {released[what]}, and is {np.round(heard, 1)}"


def alter(holder, key, members):
    value = holder[key]
    if isinstance(value, dict):
        values = np.frombuffer(members[value["array"]], value["type"])
        members[value["array"]] = (~values if values.dtype == bool else values + values.dtype.type(1)).tobytes()
    elif isinstance(value, bool):
        holder[key] = not value
    else:
        holder[key] = value + {str: "x", int: 1, float: 0.001}[type(value)]


def test_no_field_of_version_1_is_lost_on_the_way_even_if_it_makes_no_sound(tmp_path):
    """Whichever field is altered in the file, another project comes out, or none."""
    samples = {sample: (contents(sample)[0]["project"], read_project(sample)) for sample in samples_of(1)}
    lost = []
    for path, description in schema.written_fields(1).items():
        if description.startswith(("object", "list")) or path in ALWAYS_DEFAULT:
            continue
        sample = next(sample for sample, (plain, _) in samples.items() if schema.set_places(plain, path, description))
        document, members = contents(sample)
        alter(*schema.set_places(document["project"], path, description)[0], members)
        write_archive(tmp_path / "altered.secco", document, members, packed=False)
        with suppress(FileError):
            lost += [path] * (read_project(tmp_path / "altered.secco") == samples[sample][1])

    assert lost == []


def leaves(plain, members, path=""):
    if isinstance(plain, dict) and "array" in plain:
        return {path: (plain["shape"], members[plain["array"]])}
    if not isinstance(plain, dict | list):
        return {path: plain}
    items = plain.items() if isinstance(plain, dict) else enumerate(plain)
    return {place: leaf for key, item in items for place, leaf in leaves(item, members, f"{path}/{key}").items()}


@pytest.mark.parametrize("sample", samples_of(FORMAT_VERSION), ids=lambda path: path.stem)
def test_a_sample_of_this_version_is_saved_again_with_all_that_it_held(sample, tmp_path):
    write_project(tmp_path / "again.secco", read_project(sample))

    before, after = (
        leaves(document["project"], members) for document, members in map(contents, (sample, tmp_path / "again.secco"))
    )

    assert {place: after.get(place) for place in before} == before
