"""The services `report` and `report_csv`, which give the shift to who cannot read `state_file`."""

from collections.abc import Callable
from concurrent import futures
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from cmrta_ros.mission import Mission, ShiftReport, read_report
from cmrta_ros.model import InputError
from cmrta_ros.reports.shift_export import shift_as_csv
from cmrta_ros.reports.shift_report import shift_report

_Format = Callable[[ShiftReport], str]
_FORMATS: dict[str, _Format] = {
    "report": partial(shift_report, full=True),
    "report_csv": shift_as_csv,
}


class ReportServices:
    """Reads a copy of the state file in a thread, since a long shift takes seconds."""

    def __init__(self, node: Node, mission: Mission) -> None:
        self._mission = mission
        self._thread = futures.ThreadPoolExecutor(1, thread_name_prefix="report")
        self._waiting: tuple[futures.Future[str], Future] | None = None
        # One request at a time, and none of them holds up the node's other callbacks.
        group = MutuallyExclusiveCallbackGroup()
        for name, write in _FORMATS.items():
            node.create_service(Trigger, name, self._server(write), callback_group=group)

    def step(self) -> None:
        """Let a request be answered whose report is ready."""
        if self._waiting and self._waiting[0].done():
            self._waiting[1].set_result(None)
            self._waiting = None

    def close(self) -> None:
        self._thread.shutdown()

    def _server(self, write: _Format) -> Callable[[Any, Any], Any]:
        async def serve(_request: object, response: Any) -> Any:
            try:
                response.message, response.success = await self._report(write), True
            except (InputError, OSError) as error:
                response.message = f"there is no report: {error}"
            return response

        return serve

    async def _report(self, write: _Format) -> str:
        with TemporaryDirectory(prefix="cmrta-") as folder:
            copy = Path(folder, "shift.db")
            self._mission.copy_state(copy)
            text, ready = self._thread.submit(lambda: write(read_report(copy))), Future()
            self._waiting = text, ready
            await ready
            return text.result()
