"""Measure the console in headless Chromium: `python -m benchmarks.console [--memory MINUTES]`."""

import argparse
import json
import math
import os
import random
import shutil
import sys
import time
import urllib.request
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.common import machine, markdown_table, resident_megabytes
from benchmarks.console.site import Site, running

_PROBE = Path(__file__).with_name("probe.js")
_WINDOW = {"width": 1440, "height": 900}
_CHANGES = {
    "added": "a new task, in the list and on the map",
    "cancelled": "a command to cancel, in the list",
    "moved": "a robot's pose, on the map",
    "sent": "the same, from when the allocator sent it",
    "expected": "a new task's expected time, with the planning",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robots", type=int, default=50)
    parser.add_argument("--tasks", type=int, default=2000)
    parser.add_argument("--samples", type=int, default=40, help="of each kind of change")
    parser.add_argument("--seconds", type=float, default=20, help="of panning, and with all pages")
    parser.add_argument("--pages", type=int, default=5)
    parser.add_argument("--memory", type=float, metavar="MINUTES", help="measure only the memory")
    parser.add_argument(
        "--max-pause", type=float, default=2, help="seconds for which the fleet may stand still"
    )
    arguments = parser.parse_args()
    if not (path := shutil.which("chromium")):
        sys.exit("this needs chromium on PATH")
    with running(arguments.robots, arguments.tasks) as site, sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=path, chromium_sandbox=os.geteuid() != 0, args=["--disable-gpu"]
        )
        page = open_page(browser, site)
        began, done = time.monotonic(), site.fleet.done
        site.fleet.take_longest_pause()

        def show(table: str) -> None:
            site.check_running(arguments.max_pause)
            print(table, end="\n\n", flush=True)

        if arguments.memory:
            show(memory(browser, page, site, arguments.memory))
        else:
            show(latencies(page, site, arguments.samples))
            show(panning(page, arguments.seconds))
            show(processor_share(browser, site, arguments.pages, arguments.seconds))
        rate = (site.fleet.done - done) / (time.monotonic() - began)
        print(f"{rate:.1f} tasks done a second; Chromium {browser.version}; {machine()}")


def open_page(browser: Any, site: Site) -> Any:
    """Return a page that shows a plan for the tasks."""
    page = browser.new_context(viewport=_WINDOW).new_page()
    page.goto(site.address, timeout=0)
    page.evaluate(_PROBE.read_text())
    while not page.evaluate("[...probe.state.visits.values()].some((visits) => visits.length)"):
        time.sleep(0.2)
    return page


def latencies(page: Any, site: Site, samples: int) -> str:
    """Time changes from their cause to the frame after the page has drawn them."""
    seconds: dict[str, list[float]] = {name: [] for name in _CHANGES.values()}
    fleet, rng = site.fleet, random.Random(0)

    def measure(
        parts: list[str], condition: str, value: object, act: Callable[[], bool | None]
    ) -> float:
        page.evaluate("(all) => probe.expect(...all)", [parts, condition, value])
        # Or changes would keep step with the nodes' timers.
        time.sleep(rng.uniform(0, 0.1))
        began = time.time()
        if act() is False:
            return began
        shown, stamp = max(page.evaluate("probe.shown"))
        seconds[_CHANGES[condition]].append(shown - began)
        if condition == "moved":
            seconds[_CHANGES["sent"]].append(shown - stamp)
        return began

    def one_of_each(number: int) -> None:
        task = fleet.new_id()
        began = measure(["list", "map"], "added", task, lambda: fleet.add_tasks([task]))
        if number % 5 == 0:
            page.evaluate("(id) => probe.expect(['list'], 'expected', id)", task)
            [(shown, _)] = page.evaluate("probe.shown")
            seconds[_CHANGES["expected"]].append(shown - began)
        fleet.forget(task)
        measure(["list"], "cancelled", task, lambda: _post(site, "cancel_tasks", {"ids": [task]}))
        fleet.standing, (x, y) = "robot1", fleet.position("robot1")
        x += 2 if number % 2 else -2
        measure(["map"], "moved", ["robot1", x], lambda: fleet.move("robot1", (x, y)))
        fleet.standing = ""

    for number in range(samples):
        one_of_each(number)
    rows = [[name, len(times), *_milliseconds(times)] for name, times in seconds.items() if times]
    return markdown_table(["Change", "Samples", "Median (ms)", "95th percentile", "Most"], rows)


def panning(page: Any, seconds: float) -> str:
    """Drag the map round a circle, and time the frames."""
    box = page.locator("#map").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x + 100, y)
    page.mouse.down()
    page.evaluate("() => { probe.recordFrames(); }")
    began = time.monotonic()
    while (angle := time.monotonic() - began) < seconds:
        page.mouse.move(x + 100 * math.cos(2 * angle), y + 100 * math.sin(2 * angle))
    intervals = np.diff(page.evaluate("probe.takeFrames()")) / 1000
    page.mouse.up()
    page.keyboard.press("0")
    header = ["Frames a second", "Median frame (ms)", "95th percentile", "Most"]
    return markdown_table(header, [[f"{1 / intervals.mean():.0f}", *_milliseconds(intervals)]])


def processor_share(browser: Any, site: Site, pages: int, seconds: float) -> str:
    """Measure the node's share of a core with one page, and with all `pages`."""

    def row(count: int, span: float) -> list[object]:
        used = site.console_seconds()
        time.sleep(span)
        share = (site.console_seconds() - used) / span
        return [count, f"{share:.0%}", f"{resident_megabytes(site.console_pid):.0f}"]

    rows = [row(1, seconds / 2)]
    for _ in range(pages - 1):
        open_page(browser, site)
    rows.append(row(pages, seconds))
    return markdown_table(["Open pages", "Share of a core", "Memory (MB)"], rows)


def memory(browser: Any, page: Any, site: Site, minutes: float) -> str:
    """Sample the memory six times, each after a garbage collection."""
    session, processes = page.context.new_cdp_session(page), browser.new_browser_cdp_session()
    session.send("Performance.enable")
    rows = []
    for step in range(6):
        time.sleep(60 * minutes / 5 if step else 0)
        session.send("HeapProfiler.collectGarbage")
        metrics = {m["name"]: m["value"] for m in session.send("Performance.getMetrics")["metrics"]}
        running_now = processes.send("SystemInfo.getProcessInfo")["processInfo"]
        renderer = max(resident_megabytes(p["id"]) for p in running_now if p["type"] == "renderer")
        rows.append(
            [
                f"{step * minutes / 5:g}",
                site.fleet.done,
                f"{metrics['JSHeapUsedSize'] / 2**20:.1f}",
                f"{metrics['Nodes']:.0f}",
                f"{renderer:.0f}",
                f"{resident_megabytes(site.console_pid):.0f}",
            ]
        )
    header = ["Minute", "Tasks done", "Script heap (MB)", "DOM nodes", "Page's process (MB)"]
    return markdown_table([*header, "Node (MB)"], rows)


def _post(site: Site, command: str, fields: object) -> bool:
    """Return whether it was carried out. A robot may have done the task that is to be cancelled."""
    url, _, token = site.address.partition("?token=")
    request = urllib.request.Request(
        f"{url}api/{command}", json.dumps(fields).encode(), {"Authorization": f"Bearer {token}"}
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return bool(json.load(answer)["success"])


def _milliseconds(seconds: Sequence[float] | Any) -> list[str]:
    return [f"{1000 * value:,.0f}" for value in np.percentile(seconds, [50, 95, 100])]


if __name__ == "__main__":
    main()
