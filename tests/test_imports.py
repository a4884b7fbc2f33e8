"""Imports point down the layout, never up or round."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# From the top down. Packages on one line stand side by side, and do not import each other.
LEVELS = (
    ("studio.tour", "studio.__main__"),
    ("studio.commands",),
    ("studio.launch",),
    ("studio.window",),
    ("studio.room", "studio.voice", "studio.score", "studio.mix", "studio.practice"),
    ("studio",),
    ("secco", "resources"),
    ("engine.jobs",),
    ("engine.project",),
    ("engine.stems",),
    ("engine.practice",),
    ("engine.room", "engine.voice", "engine.alignment", "engine.parts", "engine.noise"),
    ("engine.mixer",),
    ("engine.audio", "engine.score"),
    ("engine.dsp",),
    ("engine",),
)
SOURCES = [
    ROOT / "secco.py",
    *(path for top in ("engine", "studio", "resources") for path in (ROOT / top).rglob("*.py")),
]


def home_of(module):
    homes = [
        (name, level) for level, names in enumerate(LEVELS) for name in names if f"{module}.".startswith(f"{name}.")
    ]
    return max(homes, key=lambda home: len(home[0]), default=None)


def imports():
    for path in SOURCES:
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((module, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((module, f"{node.module}.{alias.name}") for alias in node.names)


def test_imports_point_down():
    wrong = [
        f"{module} imports {imported}"
        for module, imported in imports()
        if home_of(imported) and home_of(imported) != home_of(module) and home_of(imported)[1] <= home_of(module)[1]
    ]
    assert wrong == []


@pytest.mark.parametrize(
    ("inside", "barred"),
    [
        (("engine", "secco", "resources", "studio.commands"), ("PySide6", "pyqtgraph", "sounddevice")),
        (("studio",), ("scipy", "numba", "soxr", "engine.dsp.stft")),
    ],
)
def test_qt_and_signal_processing_stay_apart(inside, barred):
    assert [pair for pair in imports() if pair[0].startswith(inside) and pair[1].startswith(barred)] == []


@pytest.mark.parametrize(
    ("module", "absent"),
    [
        ("studio.commands.main", {"numpy", "PySide6"}),
        ("studio.window.window", {"numba", "scipy", "onnxruntime", "av", "pyqtgraph", "sounddevice"}),
    ],
)
def test_a_start_loads_nothing_slow(module, absent):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert absent.isdisjoint(loaded.split())
