"""The kernel for rules that are sums over a route, such as range and capacity.

Routes are linked lists with an undo log, so most steps cost the same at any size.
"""

from cmrta_ros.routing.kernels.linked.kernel import LinkedKernel

__all__ = ["LinkedKernel"]
