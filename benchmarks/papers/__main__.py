import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy loads: the jobs bring their own threads

from benchmarks.papers.command import main

sys.exit(main())
