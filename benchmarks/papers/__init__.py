"""The four papers' own experiments, repeated on a corpus. docs/methods/papers.md has the results.

Unlike `benchmarks.quality`, these reach into the engine, to run its methods at the papers' settings.
"""
