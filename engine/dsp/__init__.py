"""Transforms and solvers that every method shares."""
