"""The `paper` engine: the published method for routes, with nothing added."""

from cmrta_ros.routing.paper.settings import PaperSettings
from cmrta_ros.routing.paper.space import PaperSpace
from cmrta_ros.routing.paper.support import check_supported

__all__ = ["PaperSettings", "PaperSpace", "check_supported"]
