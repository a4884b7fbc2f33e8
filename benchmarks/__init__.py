"""Speed and memory, beside other tools. docs/performance.md has the figures, and `quality` measures results."""
