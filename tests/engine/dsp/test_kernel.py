import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from engine.dsp.kernel import NEWEST_KNOWN

KERNELS = """
import sys
import numpy as np
from engine.dsp.kernel import kernel

@kernel
def last_doubled(values):
    return 2 * values[-1]

print(*(last_doubled(np.arange(4, dtype=kind)) for kind in sys.argv[1:]), "numba.np.arraymath" in sys.modules)
"""


@pytest.mark.skipif(numba.version_info.short > NEWEST_KNOWN, reason="this numba loads kernels in its own way")
def test_a_kept_kernel_runs_without_the_compiler_and_a_new_one_still_compiles(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(Path(__file__).parents[3])}

    def output(*kinds):
        return subprocess.check_output([sys.executable, tmp_path / "kernels.py", *kinds], env=environment).split()

    assert output("int64") == [b"6", b"True"]
    assert output("int64") == [b"6", b"False"]
    assert output("int64", "float64") == [b"6", b"6.0", b"True"]
