"""The public import path of `save_plot`."""

from cmrta_ros.viz.plot import save_plot

__all__ = ["save_plot"]
