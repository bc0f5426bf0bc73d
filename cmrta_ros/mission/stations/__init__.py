"""Chargers and unload stations in use: their slots, queues and faults."""

from cmrta_ros.mission.stations.distances import metres_between, nearest_station
from cmrta_ros.mission.stations.stations import Stations, StationView

__all__ = ["StationView", "Stations", "metres_between", "nearest_station"]
