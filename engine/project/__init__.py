"""Edits, the project file, the analysis cache and the render that joins the tools."""
