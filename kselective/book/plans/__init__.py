"""For each transition: where to simulate, and how often. The analysis is on its page."""

from .cubic import CubicContinuous, CubicJump, CubicPrecise, CubicSecond, Fronts
from .er import ErContinuous, ErHybrid, ErTricritical, FarHybrid, FarTricritical
from .nucleation import Nucleation

__all__ = [
    "CubicContinuous",
    "CubicJump",
    "CubicPrecise",
    "CubicSecond",
    "ErContinuous",
    "ErHybrid",
    "ErTricritical",
    "FarHybrid",
    "FarTricritical",
    "Fronts",
    "Nucleation",
]
