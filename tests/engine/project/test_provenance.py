import ast
import shutil
from functools import partial

import numpy as np
import pytest

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.project import provenance
from engine.project.analyses import ALIGNMENT, MELODY, ROOM
from engine.project.cache import DiskCache, LastingMemo
from engine.project.edits import Edits
from engine.project.provenance import MODEL_SUFFIX, ROOT, files_behind, modules_behind
from engine.project.song import Song
from engine.room.bands import with_band_strengths
from tests.sounds import RATE, noise

TREE = {
    "job/run.py": "from engine.job import (\n    methods,\n)\n\ndef run():\n    from engine.shared import help\n",
    "job/methods.py": 'METHODS = {"auto": Method("Automatic", "papers.auto")}\n',
    "job/papers/auto.py": "import numpy as np\n",
    "job/papers/auto.onnx": "weights",
    "job/models/large.onnx": "weights",
    "job/unused.py": "",
    "job/unused.onnx": "weights",
    "shared.py": "",
    "other/run.py": "from engine.job.run import run\n",
    "other/run.onnx": "weights",
}


def planted(root, changed=None):
    for name, text in TREE.items():
        (root / "engine" / name).parent.mkdir(parents=True, exist_ok=True)
        (root / "engine" / name).write_text(text + "#" * (name == changed))
    return root


@pytest.mark.parametrize("changed", TREE)
def test_a_result_is_made_again_only_when_its_own_code_or_model_changes(tmp_path, monkeypatch, changed):
    made = []

    def compute():
        made.append(1)
        return np.zeros(3, np.float32)

    compute.__module__ = "engine.job.run"
    for root in planted(tmp_path / "old"), planted(tmp_path / "new", changed):
        monkeypatch.setattr(provenance, "ROOT", root)
        DiskCache(tmp_path / "cache").recall("key", Floats, compute)
        shutil.rmtree(root)

    assert len(made) == (1 if changed.startswith(("other/", "job/unused")) else 2)


class Asked(Exception):
    pass


class Spy(DiskCache):
    def recall(self, key, kind, compute):
        raise Asked(files_behind(modules_behind(compute, kind)))


def files_asked_for(work):
    with pytest.raises(Asked) as asked:
        work(LastingMemo(Spy(None)))
    return asked.value.args[0]


def files_of(analysis):
    recording = Recording(Audio.of(noise(1), RATE))
    return files_asked_for(lambda memo: analysis.run(Song(recording, memo, Edits()), None, lambda fraction: None))


def models_in(folder):
    return {file for file in (ROOT / "engine" / folder).rglob("*") if file.suffix == MODEL_SUFFIX}


@pytest.mark.parametrize(
    ("analysis", "own", "foreign"),
    [(ROOM, "room", ("voice", "alignment")), (MELODY, "voice/pitch", ("room",)), (ALIGNMENT, "alignment", ("voice",))],
)
def test_an_analysis_depends_on_its_own_models_and_not_on_other_jobs(analysis, own, foreign):
    files = files_of(analysis)

    assert models_in(own) and models_in(own) <= files
    assert [file for file in files for job in foreign if file.is_relative_to(ROOT / "engine" / job)] == []


def test_a_front_end_and_a_library_s_model_count_too():
    assert models_in("room") <= files_of(ALIGNMENT)
    assert any(file.suffix == ".onnx" and file.parent.name == "swift_f0" for file in files_of(MELODY))


def test_blocks_depend_on_the_code_of_the_sound_that_they_are_made_from():
    def read(sound, memo):
        sound.times(0.5).excerpt(0, 100).in_blocks(50, memo, lasting=True).samples()

    plain, bands = (
        Audio.of(noise(1), RATE),
        ROOT.joinpath(*with_band_strengths.__module__.split(".")).with_suffix(".py"),
    )

    assert bands in files_asked_for(partial(read, plain.minus(with_band_strengths(plain, (1, 0, 1, 1)))))
    assert bands not in files_asked_for(partial(read, plain))


def test_no_import_and_no_model_of_the_engine_is_missed():
    reached = set()
    for source in (ROOT / "engine").rglob("*.py"):
        module = ".".join(source.relative_to(ROOT).with_suffix("").parts)
        if not module.startswith(provenance.WIRING):
            nodes = ast.walk(ast.parse(source.read_text("utf-8")))
            imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
            files = files_behind([module])
            assert files_behind(imported) <= files
            reached |= files

    assert models_in("") <= reached
