"""Exact results for infinite random networks with any degrees, and the noise of finite ones."""

from ..degrees import poisson, regular, scale_free
from .critical import Transition, transitions
from .noise import Ending, Noise
from .solution import Solution, Trajectory, solve, trajectory

__all__ = [
    "Ending",
    "Noise",
    "Solution",
    "Trajectory",
    "Transition",
    "poisson",
    "regular",
    "scale_free",
    "solve",
    "trajectory",
    "transitions",
]
