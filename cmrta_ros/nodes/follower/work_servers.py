"""The action servers that do a robot's work, as its parameters name them."""

from typing import Any

from rclpy.node import Node

from cmrta_ros.following.action_work import DelegatedWork
from cmrta_ros.following.nav2_docking import Nav2Docking
from cmrta_ros.following.work import CompositeWork, Operation, Work, Worker
from cmrta_ros.nodes.follower.action_client import RosActionClient
from cmrta_ros.nodes.follower.docking_client import dock_client, undock_client
from cmrta_ros.nodes.follower.settings import FollowerSettings
from cmrta_ros.nodes.follower.work_client import WorkClient


class WorkServers:
    """Sends each operation to its server. One that has no server takes its service time.

    Attributes:
        clients: One for each action.
        can_undock: Whether a server moves the robot off a charger.
    """

    def __init__(self, node: Node, settings: FollowerSettings, robot: str) -> None:
        self.clients: list[RosActionClient[Work, float, Any]] = []
        workers: dict[Operation, Worker] = {}
        timeout = settings.work_timeout
        if settings.work_action:
            client = WorkClient(node, settings.work_action, frame=settings.frame_id, robot=robot)
            self.clients.append(client)
            delegated = DelegatedWork(client, timeout=timeout)
            workers |= dict.fromkeys(settings.delegated_operations, delegated)
        if settings.dock_action:
            dock, undock = dock_client(node, settings, robot), undock_client(node, settings, robot)
            self.clients += [dock, undock]
            workers["dock"] = Nav2Docking(dock, timeout=timeout)
            workers["undock"] = Nav2Docking(undock, timeout=timeout)
        self.worker = CompositeWork(workers)
        self.can_undock = "undock" in workers

    def is_busy(self) -> bool:
        """Return whether any server is at work for the follower."""
        return any(client.is_busy for client in self.clients)

    def cancel(self) -> None:
        """Ask the servers to give up the work that has begun."""
        for client in self.clients:
            client.cancel_latest()
