"""Chargers and unload stations in use: their slots, queues and faults."""

from cmrta_ros.mission.stations.distances import nearest_station
from cmrta_ros.mission.stations.layout import Layout
from cmrta_ros.mission.stations.stations import Stations, StationView

__all__ = ["Layout", "StationView", "Stations", "nearest_station"]
