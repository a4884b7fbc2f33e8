"""The tools, in the order of their tabs."""

from studio.mix.tool import MixTool
from studio.room.tool import RoomTool
from studio.score.tool import ScoreTool
from studio.tool import Tool
from studio.voice.tool import VoiceTool

TOOLS: tuple[type[Tool], ...] = (RoomTool, VoiceTool, ScoreTool, MixTool)
