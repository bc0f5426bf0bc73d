"""The console node, which joins the allocator's topics and services to the server."""

from collections.abc import Sequence
from concurrent.futures import Future
from urllib.parse import quote

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from cmrta_ros.common.terminal import show
from cmrta_ros.console.access import new_token
from cmrta_ros.console.map_view import MapView
from cmrta_ros.console.preview import StopSequences
from cmrta_ros.console.server import Server
from cmrta_ros.console.state import Json, State
from cmrta_ros.nodes.common.parameters import Parameters, declare_overrides, read_overrides
from cmrta_ros.nodes.console.commander import Commander
from cmrta_ros.nodes.console.settings import ADDRESS_LINE, CONSOLE, ConsoleSettings
from cmrta_ros.nodes.console.watcher import Watcher
from cmrta_ros.protocol import Job

_TURN_SECONDS = 0.02


class ConsoleNode(Node):
    """The server's `Allocator`. All ROS calls are made in turns, on the node's thread.

    Raises:
        InputError: A parameter is invalid, or the port is taken.
    """

    def __init__(self) -> None:
        super().__init__("console")
        settings = self._read_settings()
        state = State()
        self._watcher = Watcher(self, state)
        self._commander = Commander(self, state, self._watcher)
        token = settings.token or new_token()
        server = Server(state, self, host=settings.host, port=settings.port, token=token)
        self._server = server
        # Not through the logger, which would also publish the token and write it to a file.
        show(f"{ADDRESS_LINE}{server.url}?token={quote(token, safe='')}")
        if not server.is_private:
            self.get_logger().warning(
                "the console speaks plain HTTP: on a network that you do not trust, "
                "leave host at 127.0.0.1 and use an SSH tunnel or a TLS proxy"
            )
        self.create_timer(_TURN_SECONDS, self._turn, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def call(self, command: str, request: Json) -> "Future[Json]":
        return self._commander.call(command, request)

    def submit(self, jobs: Sequence[Job]) -> "Future[Json]":
        return self._commander.submit(jobs)

    def map_view(self) -> MapView | None:
        return self._watcher.map_view

    def stop_sequences(self, plan: int, index: int) -> StopSequences | None:
        return self._watcher.stop_sequences.get((plan, index))

    def destroy_node(self) -> None:
        self._server.close()
        super().destroy_node()

    def _turn(self) -> None:
        self._commander.step()
        self._watcher.step()

    def _read_settings(self) -> ConsoleSettings:
        declare_overrides(self, CONSOLE.fields)
        values = read_overrides(self, CONSOLE.fields)
        # ROS reads `-p token:=1234` as a number.
        if type(values.get("token")) is int:
            values["token"] = str(values["token"])
        parameters = Parameters(self, check=lambda _settings: None)
        parameters.declare(CONSOLE, values)
        return parameters.get(CONSOLE)
