from math import *  # noqa: F403

INFINITY: float
M_PI: float
