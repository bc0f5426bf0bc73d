import threading
from types import SimpleNamespace

import pytest
from support.missions import walled_floor
from support.processes import wait_until

from cmrta_ros.maps.closure import Closure
from cmrta_ros.mission.events import SearchRequested
from cmrta_ros.nodes.allocator import roadmap_thread
from cmrta_ros.traffic import parking


def test_the_last_roadmap_holds_during_a_build_and_only_the_newest_map_is_built_next(monkeypatch):
    may_end, built, prepare = threading.Semaphore(0), [], roadmap_thread.prepare_traffic

    def slowly(metric):
        may_end.acquire()
        built.append(metric)
        return prepare(metric)

    monkeypatch.setattr(roadmap_thread, "prepare_traffic", slowly)
    first, skipped, newest = (walled_floor() for _ in range(3))
    thread = roadmap_thread.RoadmapThread()
    try:
        assert [thread.prepare(metric) for metric in (first, skipped, newest)] == [None] * 3
        may_end.release()
        assert wait_until(lambda: thread.prepare(newest), "the first roadmap") is first
        assert thread.prepare(newest) is first
        may_end.release()
        wait_until(lambda: thread.prepare(newest) is newest, "the newest roadmap")
    finally:
        may_end.release(3)
        thread.close()
    assert built == [first, newest]


def test_a_new_roadmap_comes_with_the_parking_places_that_the_fleet_will_ask_for(monkeypatch):
    old, new, thread = walled_floor(), walled_floor(door=False), roadmap_thread.RoadmapThread()
    try:
        wait_until(lambda: thread.prepare(old), "the first roadmap")
        parking.find_parking_places(old.roadmap, 0.8)
        wait_until(lambda: thread.prepare(new) is new, "the second roadmap")
    finally:
        thread.close()
    monkeypatch.delattr(parking, "_choose_places")
    assert len(parking.find_parking_places(new.roadmap, 0.8)) > 10


def test_a_build_waits_for_an_interim_plan(monkeypatch):
    monkeypatch.setattr(roadmap_thread, "_MAX_SECONDS_PAUSED", 600.0)
    metric, thread, waits = walled_floor(), roadmap_thread.RoadmapThread(), []
    wait = thread._gate._is_open.wait
    monkeypatch.setattr(thread._gate._is_open, "wait", lambda most: waits.append(1) or wait(most))
    try:
        thread.handle([], is_giving_way=True)
        wait_until(lambda: thread.prepare(metric) or waits, "a pause")
        assert thread.prepare(metric) is None
        thread.handle([], is_giving_way=False)
        assert wait_until(lambda: thread.prepare(metric), "the roadmap") is metric
    finally:
        thread.close()


@pytest.mark.parametrize(("seconds", "needs_roadmap"), [(0.01, False), (600.0, True)])
def test_a_build_waits_neither_for_long_nor_for_a_plan_that_needs_it(
    monkeypatch, seconds, needs_roadmap
):
    monkeypatch.setattr(roadmap_thread, "_MAX_SECONDS_PAUSED", seconds)
    metric, thread = walled_floor(), roadmap_thread.RoadmapThread()
    closures = [Closure(((1.0, 1.0),), 0.3, "a silent robot")] * needs_roadmap
    request = SimpleNamespace(metric=metric.with_closures(closures))
    try:
        thread.handle([SearchRequested(request)], is_giving_way=True)
        assert wait_until(lambda: thread.prepare(metric), "the roadmap") is metric
    finally:
        thread.close()
