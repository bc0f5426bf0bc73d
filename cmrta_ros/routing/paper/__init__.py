"""The `paper` engine: the published method for routes, with nothing added."""

from cmrta_ros.routing.paper.settings import PaperSettings

__all__ = ["PaperSettings"]
