"""Making and reading files with other programs than ours."""

import json
import os
import shutil
import struct
import subprocess

import numpy as np
import pytest


def run(program, *words):
    if not shutil.which(program):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no {program}")
    return subprocess.run([program, "-v", "error", *map(str, words)], check=True, stdout=subprocess.PIPE).stdout


def probe(path):
    return json.loads(run("ffprobe", "-of", "json", "-show_format", "-show_streams", "-show_chapters", path))


def probed_tags(found):
    places = (found["streams"][0], found["format"])
    return {name.lower(): text for place in places for name, text in place.get("tags", {}).items()}


def probed_chapters(found):
    return [(round(float(own["start_time"]), 2), own.get("tags", {}).get("title", "")) for own in found["chapters"]]


def decoded(path, *words):
    return np.frombuffer(run("ffmpeg", "-i", path, *words, "-f", "f32le", "-"), np.float32)


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def chunks_of(content, position=12):
    """A list goes under its kind."""
    found = {}
    while position + 8 <= len(content):
        name, size = struct.unpack_from("<4sI", content, position)
        body = content[position + 8 : position + 8 + size]
        found[body[:4] if name == b"LIST" else name] = body
        position += 8 + size + size % 2
    return found


def add_chunks(path, *chunks):
    content = path.read_bytes()[8:] + b"".join(chunks)
    path.write_bytes(b"RIFF" + struct.pack("<I", len(content)) + content)
