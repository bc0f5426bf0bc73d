"""A map as a graph of short, straight edges, on which paths can be timed and reserved."""

from cmrta_ros.maps.closure import Closure
from cmrta_ros.maps.roadmap.building import build_roadmap
from cmrta_ros.maps.roadmap.graph import Graph
from cmrta_ros.maps.roadmap.roadmap import Access, Roadmap

__all__ = ["Access", "Closure", "Graph", "Roadmap", "build_roadmap"]
