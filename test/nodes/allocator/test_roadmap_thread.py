import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from support.missions import walled_floor
from support.processes import TIMEOUT_SECONDS, wait_until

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


@contextmanager
def paused_build(monkeypatch, metric, *, seconds):
    """Yield a thread that has paused in the middle of the metric's roadmap."""
    monkeypatch.setattr(roadmap_thread, "_MAX_SECONDS_PAUSED", seconds)
    thread, waits = roadmap_thread.RoadmapThread(), []
    wait = thread._gate._is_open.wait
    monkeypatch.setattr(thread._gate._is_open, "wait", lambda most: waits.append(1) or wait(most))
    with closing(thread):
        thread.set_paused(True)
        assert thread.prepare(metric) is None
        wait_until(lambda: waits, "a pause")
        yield thread


def test_a_build_waits_for_an_interim_plan(monkeypatch):
    metric = walled_floor()
    with paused_build(monkeypatch, metric, seconds=600.0) as thread:
        assert thread.prepare(metric) is None
        thread.set_paused(False)
        assert wait_until(lambda: thread.prepare(metric), "the roadmap") is metric


def test_a_build_does_not_wait_for_long(monkeypatch):
    metric = walled_floor()
    with paused_build(monkeypatch, metric, seconds=0.01) as thread:
        assert wait_until(lambda: thread.prepare(metric), "the roadmap") is metric


def test_a_paused_build_goes_on_for_a_thread_that_needs_its_roadmap(monkeypatch):
    metric = walled_floor()
    with ThreadPoolExecutor(1) as search, paused_build(monkeypatch, metric, seconds=600.0):
        assert len(search.submit(lambda: metric.roadmap).result(TIMEOUT_SECONDS).points)
