"""Speed and memory, beside other tools. docs/performance.md gives the command and the figures."""
