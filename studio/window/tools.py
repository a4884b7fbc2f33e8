"""The tools, in the order of their tabs."""

from studio.tool import Tool

TOOLS: tuple[type[Tool], ...] = ()
