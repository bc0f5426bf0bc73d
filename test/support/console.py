"""A console with a real allocator and fleet, and requests to it."""

import http.client
import json
import re
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from support.processes import TIMEOUT_SECONDS, NodeProcess, keep_ros_on_this_host, wait_until

TOKEN = "open+sesame/1"
SITE = f"""
map: {Path(__file__).parents[2] / "examples/floor.yaml"}
robot_radius: 0.3
places: {{packing: {{x: 2, y: 6.5}}, <b>bay</b>: {{x: 7, y: 1}}}}
stations: [{{id: dock, kind: charger, x: 12, y: 12.5}}]
robots:
  - {{name: ada, x: 1, y: 1, speed: 2, capacity: 2, full_range: 5000, charge_rate: 4}}
  - {{name: ben, x: 2.5, y: 1, speed: 2, capacity: 2}}
  - {{name: cy, x: 4, y: 1, speed: 2, capacity: 2}}
tasks: []
"""


class Response(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


def request(url, method, path, body=None, *, token=None, **headers):
    """Send one request to a server of the test's own. A header's `_` stands for `-`."""
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    if token:
        headers["Authorization"] = f"Bearer {token}"
    connection = http.client.HTTPConnection(
        "127.0.0.1", urlsplit(url).port, timeout=TIMEOUT_SECONDS
    )
    try:
        data = json.dumps(body) if isinstance(body, dict | list) else body
        connection.request(method, path, data, headers)
        response = connection.getresponse()
        return Response(response.status, response.headers, response.read())
    finally:
        connection.close()


def printed_address(output):
    """Return the address that a console has printed, once `output()` has it."""
    return wait_until(lambda: re.search(r"console is at (\S+)\n", output()), "the address")[1]


class ConsoleSite(ExitStack):
    """Three robots on the example floor, in coordinated traffic, at four times real time."""

    def __init__(self, folder, namespace="console_site"):
        super().__init__()
        keep_ros_on_this_host()
        self.namespace = namespace
        self.file = folder / "site.yaml"
        self.file.write_text(SITE)
        self.url = "http://127.0.0.1:0/"

    def start(self):
        self.start_allocator()
        self._start("sim.ros.fleet", options=f"[scenario_file={self.file}, speedup=4]")
        self.start_console()
        self.wait_for_fleet()

    def start_allocator(self, **changes):
        parameters = {"problem_file": self.file, "use_sim_time": True, "traffic": True}
        parameters |= {"time_limit": 0.3, "review_period": 0, "return_to_start": False}
        parameters |= {"robot_timeout": 60, "max_attempts": 1}
        self.allocator = self._start("nodes.allocator", **parameters | changes)

    def start_console(self, token=TOKEN, **parameters):
        """A later console has the first one's port."""
        parameters |= {"token": token} if token else {}
        self.console = self._start("nodes.console", port=urlsplit(self.url).port, **parameters)
        self.address = printed_address(lambda: self.console.output)
        self.url = f"http://127.0.0.1:{urlsplit(self.address).port}/"

    def wait_for_fleet(self):
        def is_ready(state):
            present = [
                robot for robot in state["robots"].values() if robot["presence"] == "present"
            ]
            mission = state["mission"]
            is_listed = mission.get("has_tasks") and mission.get("has_places")
            return mission["link"] == "live" and is_listed and len(present) >= 3

        self.until(is_ready, "the fleet")

    def state(self):
        return request(self.url, "GET", "/api/state", token=TOKEN).json

    def until(self, condition, what):
        """Return the first true value of `condition(state)`."""
        return wait_until(lambda: condition(self.state()), what)

    def task(self, name, **fields):
        """Return the task once it has these fields."""

        def found(state):
            task = state["tasks"].get(name, {})
            return fields.items() <= task.items() and task

        return self.until(found, f"task {name!r} to have {fields}")

    def post(self, command, **fields):
        return request(self.url, "POST", f"/api/{command}", fields, token=TOKEN).json

    def _start(self, module, *, suspendable=False, **parameters):
        process = NodeProcess(
            f"cmrta_ros.{module}",
            namespace=self.namespace,
            parameters=parameters,
            arguments=["-r", "/clock:=clock"],
            suspendable=suspendable,
        )
        return self.enter_context(process)
