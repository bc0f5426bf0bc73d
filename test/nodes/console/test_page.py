"""The page in Chromium, against a real allocator and fleet, which all tests share."""

import csv
import math
import re
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import quote

import pytest
from diagnostic_msgs.msg import KeyValue
from support.browser import chromium
from support.console import TOKEN, ConsoleSite, request
from support.probe import Probe, robot_state
from support.processes import TIMEOUT_SECONDS, wait_until

from cmrta_ros import msg

expect = pytest.importorskip("playwright.sync_api", reason="needs the package playwright").expect
expect.set_options(timeout=1000 * TIMEOUT_SECONDS)

TARGETS = Path(__file__).parents[3] / "examples/mixed_fleet.yaml"
MARKUP = '<img src="x"><b>bold</b>'
TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True}
SPREAD = [(7.2, 7), (10, 3), (13, 5.5), (16, 7.5), (1, 15), (19.6, 15), (22.8, 5), (9, 12.8)]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def shared_site(browser, tmp_path_factory):
    with ConsoleSite(tmp_path_factory.mktemp("console")) as site:
        site.start()
        yield site


@pytest.fixture
def site(shared_site):
    """Paused, and with no open task."""
    assert shared_site.post("pause")["success"]
    shared_site.post("cancel_tasks", all=True)
    yield shared_site
    assert "Traceback" not in shared_site.console.output


@contextmanager
def opened(browser, site, token=TOKEN, **options):
    """Yield a page, which must raise no error and ask for nothing from elsewhere."""
    faults = []
    options.setdefault("viewport", {"width": 1280, "height": 800})
    with browser.new_context(reduced_motion="reduce", **options) as context:
        context.set_default_timeout(1000 * TIMEOUT_SECONDS)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: site.url[:-1] in sent.url or faults.append(sent.url))
        page.goto(f"{site.url}?token={quote(token)}" if token else site.url)
        yield page
    assert faults == []


@pytest.fixture
def open_page(browser, site):
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(opened(browser, site, **options))


@pytest.fixture(scope="module")
def shared_page(browser, shared_site):
    with opened(browser, shared_site) as page:
        yield page


@pytest.fixture
def page(site, shared_page):
    """As an operator leaves it between two jobs."""
    page = shared_page
    expect(page.locator("#link")).to_have_text("Paused")
    expect(page.locator("#map-note")).to_be_hidden()
    yield page
    page.mouse.move(0, 0)
    page.keyboard.press("Escape")
    page.get_by_label("Search tasks").fill("")
    page.get_by_label("Show tasks").select_option("all")
    page.locator("#map").press("0")
    page.keyboard.press("Escape")


def ask(page, module, expression):
    """Return an expression of one of the page's modules, which it calls `m`."""
    return page.evaluate(f"import('./{module}.js').then((m) => {expression})")


def change(page, **delta):
    """Give the page a delta that the console has not sent."""
    page.evaluate("(delta) => import('./store.js').then((m) => m.apply(delta))", delta)


def pixel(page, x, y):
    left, top = ask(page, "map/camera", f"m.toScreen([{x}, {y}])")
    return {"x": left, "y": top}


def click_map(page, *points):
    for point in points:
        page.locator("#map").click(position=pixel(page, *point))


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def expect_outcome(page, words):
    expect(page.locator(".outcome").last).to_contain_text(words)


def select_task(page, name):
    page.get_by_label("Search tasks").fill(name)
    expect(page.locator(".task .id")).to_have_text([name])
    page.locator(".task").click()


def plan_a_front(site, page, name):
    """Return a front with several plans, and the index of one that is not followed."""
    tasks = [{"id": f"{name}{n}", "x": x, "y": y} for n, (x, y) in enumerate(SPREAD)]
    site.post("add_tasks", tasks=tasks)
    site.task(f"{name}0", state="assigned")

    def replanned():
        logged = len(site.allocator.output)
        site.post("replan")
        made = re.compile(r"(?s)replan: .*?\]: plan (\d+):")
        number = int(wait_until(lambda: made.search(site.allocator.output, logged), "a plan")[1])
        site.until(lambda s: s["mission"].get("front", {}).get("plan") == number, "its front")
        front = site.state()["mission"]["front"]
        return len(front["members"]) > 1 and front

    # The search has a time limit, in which a busy machine may find only one plan.
    front = wait_until(replanned, "a front of several plans")
    wait_until(
        lambda: ask(page, "store", "m.state.mission.front?.plan") == front["plan"], "the page"
    )
    return front, 0 if front["selected"] else len(front["members"]) - 1


def follows(site, member):
    def is_followed(state):
        front = state["mission"]["front"]
        return front["members"][front["selected"]]["robots"] == member["robots"]

    site.until(is_followed, "the plan to be followed")


def test_a_delivery_is_clicked_driven_and_reported(site, page):
    expect(page.locator("#robots th")).to_have_text(["ada", "ben", "cy"])
    assert "token" not in page.url
    press(page, "Delivery")
    click_map(page, (4, 3), (2, 6.5))
    expect(page.locator("[name=dropoff_place]")).to_have_value("packing")
    page.get_by_label("Due in").fill("30")
    page.get_by_label("Urgent").check()
    press(page, "Add")
    expect_outcome(page, "Added task 'task-")
    name = page.locator(".outcome").last.inner_text().split("'")[1]
    task = site.task(name, urgent=True)
    assert (task["x"], task["y"]) == pytest.approx((4, 3), abs=0.1)
    assert task["deadline"] - task["changed"] == pytest.approx(1800, abs=200)
    select_task(page, name)
    expect(page.locator("#task-facts")).to_contain_text(re.compile(r"Expected.*Deadline.*→ 2, 6.5"))
    expect(page.locator("#robots").get_by_role("img", name="2 stops")).to_have_count(1)

    press(page, "Resume")
    expect(page.locator("#link")).to_have_text("Live")
    expect(page.locator(".task .about")).to_contain_text("done")
    robot = site.state()["robots"][site.task(name)["robot"]]
    assert math.dist(robot["pose"][:2], (2, 6.5)) < 0.5
    expect(page.locator("#figures")).to_contain_text(re.compile(r"Done[1-9].*Driven[1-9]"))
    expect(page.locator("#robots .battery").first).to_have_text(re.compile(r"\d+%"))

    press(page, "Report")
    page.get_by_label("CSV").check()
    with page.expect_download() as download:
        press(page, "Download")
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert (name, "done") in [(row["task"], row["state"]) for row in rows]


def test_the_map_is_drawn_and_can_be_panned_and_zoomed(site, page):
    def colour(x, y):
        """Of the site's layer, where the page shows it."""
        at = pixel(page, x, y)
        return page.evaluate(
            """([x, y]) => {
                const [layer, frame] = ["site-layer", "map"].map((i) => document.getElementById(i));
                const [a, b] = [layer, frame].map((each) => each.getBoundingClientRect());
                const scale = layer.width / a.width;
                const [left, top] = [(b.x + x - a.x) * scale, (b.y + y - a.y) * scale];
                return [...layer.getContext("2d").getImageData(left, top, 1, 1).data];
            }""",
            [at["x"], at["y"]],
        )

    def is_drawn():
        # A cabinet, and the free floor that would lie there if the picture were upside down.
        return colour(3.2, 13.7)[0] < 200 and colour(3.2, 2.3) == [255] * 4

    wait_until(is_drawn, "the walls")
    before, frame = pixel(page, 3.2, 13.7), page.locator("#map").bounding_box()
    page.mouse.move(frame["x"] + before["x"], frame["y"] + before["y"])
    page.mouse.down()
    page.mouse.move(frame["x"] + before["x"] + 80, frame["y"] + before["y"] - 30, steps=3)
    page.mouse.up()
    moved = {"x": before["x"] + 80, "y": before["y"] - 30}
    assert pixel(page, 3.2, 13.7) == pytest.approx(moved, abs=2)
    scale = ask(page, "map/camera", "m.camera.scale")
    page.mouse.wheel(0, -100)
    wait_until(lambda: ask(page, "map/camera", "m.camera.scale") > scale, "the zoom")
    assert pixel(page, 3.2, 13.7) == pytest.approx(moved, abs=2)
    wait_until(is_drawn, "the walls to follow")
    press(page, "Show everything")
    assert pixel(page, 3.2, 13.7) == pytest.approx(before)


def test_a_plan_is_previewed_and_chosen_and_the_balance_moved(site, page):
    front, other = plan_a_front(site, page, "f")
    member = page.locator("#members button").nth(other)
    member.hover(force=True)
    expect(page.locator("#map-note")).to_contain_text("Preview")
    trade = r"later, with .* less work" if other == 0 else r"sooner, with .* more work"
    expect(page.locator("#comparison")).to_contain_text(re.compile(trade))
    lines = ask(page, "store", "[...m.view.preview.values()]")
    assert sum(len(line) > 1 for line in lines) == front["members"][other]["robots"]
    assert set(SPREAD) <= {tuple(point) for line in lines for point in line}
    assert site.state()["mission"]["front"] == front

    member.click(force=True)
    expect_outcome(page, "The fleet follows the plan that you chose")
    follows(site, front["members"][other])
    assert (
        "is not the present one" in site.post("select_plan", plan=front["plan"], index=0)["message"]
    )

    page.get_by_label("Balance").fill("0.9")
    expect_outcome(page, "Balance is 0.9")
    site.until(lambda state: state["mission"]["balance"] == 0.9, "the parameter")


def test_the_balance_still_shows_after_a_drag_that_ends_where_it_began(site, page):
    site.post("set_balance", balance=0.5)
    expect(page.locator("#balance-value")).to_have_text("0.50")
    box = page.get_by_label("Balance").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 40, y)
    expect(page.locator("#balance-value")).not_to_have_text("0.50")
    page.mouse.move(x, y)
    page.mouse.up()
    site.post("set_balance", balance=0.8)
    expect(page.locator("#balance-value")).to_have_text("0.80")
    page.get_by_label("Balance").blur()


def test_a_delivery_that_is_in_no_plan_shows_its_drop_off(site, page):
    task = {"id": "stuck", "x": 4, "y": 4, "dropoff": {"x": 10, "y": 3}, "requires": ["wings"]}
    site.post("add_tasks", tasks=[task])
    site.task("stuck", state="unassigned")
    select_task(page, "stuck")
    expect(page.locator("#task-facts")).to_contain_text("4, 4 → 10, 3")
    page.locator("#map").hover(position=pixel(page, 10, 3))
    expect(page.locator("#tip")).to_contain_text("stuck")


def test_a_second_try_after_no_answer_has_the_first_ones_id(site, page):
    answer = {"success": False, "message": "no answer", "uncertain": True, "ids": ["first"]}
    page.route("**/add_tasks", lambda route: route.fulfill(status=503, json=answer), times=1)
    press(page, "Task")
    click_map(page, (4, 3))
    press(page, "Add")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_have_text("No answer")
    press(page, "Add")
    expect_outcome(page, "Added task 'first'")


def test_a_file_is_loaded_searched_and_cancelled(site, page):
    def load(name, text, prefix=""):
        file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        page.get_by_label("File", exact=True).set_input_files(file)
        page.get_by_label("Put before").fill(prefix)
        press(page, "Load")

    press(page, "Load file")
    load("bad.csv", "id,x,y\na,1,2\nb,oops,3\n")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("bad.csv, line 3")
    load("work.yaml", TARGETS.read_text(), prefix="w-")
    expect_outcome(page, "Added 25 tasks; only the tasks are loaded")

    page.get_by_label("Search tasks").fill("unassigned w-crate")
    expect(page.locator(".task .id")).to_have_text(["w-crate-1", "w-crate-2"])
    expect(page.locator(".task .about").first).to_contain_text("lift")
    expect(page.locator("#problems")).to_contain_text("unassigned")
    select_task(page, "w-check-1")
    press(page, "Cancel this task")
    site.task("w-check-1", state="cancelled")

    press(page, "Cancel all…")
    expect(page.get_by_role("dialog")).to_contain_text("24 tasks")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert site.task("w-check-2")["open"]
    press(page, "Cancel all…")
    press(page, "Cancel all tasks")
    expect_outcome(page, "Cancelled 24 tasks")
    expect(page.locator("#figures")).to_contain_text(re.compile(r"Cancelled[1-9]\d"))


def test_a_robot_is_held_and_sent_and_a_refusal_says_why(site, page):
    press(page, "Hold ben")
    expect(page.locator("#problems")).to_contain_text("Robot ben: held by the operator")
    page.locator("#robots").get_by_role("button", name="ada", exact=True).press("Enter")
    expect(page.locator("#robot-facts")).to_contain_text(re.compile(r"ada.*Range[\d,]+ m"))
    press(page, "Send ben")
    click_map(page, (20.9, 5))
    expect_outcome(page, re.compile("Refused: .*ben"))
    press(page, "Send ben")
    click_map(page, (7, 1))
    expect_outcome(page, "is sent to (7, 1)")
    site.post("resume")
    site.until(lambda s: math.dist(s["robots"]["ben"]["pose"][:2], (7, 1)) < 0.4, "ben to arrive")
    press(page, "Release ben")
    site.until(lambda state: not state["robots"]["ben"]["held"], "the release")


def test_a_zone_is_drawn_and_removed(site, page):
    site.post("add_tasks", tasks=[{"id": "inside", "x": 16, "y": 5}])
    press(page, "Zones")
    press(page, "Draw a zone")
    click_map(page, (15, 4), (17, 4), (17, 6), (12, 12))
    press(page, "Undo")
    click_map(page, (15, 6), (15, 4))
    page.get_by_role("dialog").get_by_label("Id").fill(MARKUP)
    press(page, "Add the zone")
    expect_outcome(page, "The site has 1 zone")
    [zone] = site.until(lambda state: state["site"]["zones"], "the zone")
    corners = [[round(metres) for metres in corner] for corner in zone["polygon"]]
    assert (zone["kind"], corners) == ("keepout", [[15, 4], [17, 4], [17, 6], [15, 6]])
    site.task("inside", state="unassigned")
    press(page, "Zones")
    press(page, f"Remove {MARKUP}")
    expect_outcome(page, MARKUP)
    site.task("inside", state="assigned")


def test_a_failed_task_shows_its_words_as_text_and_is_retried(site, page):
    site.post("resume")
    with Probe(site.namespace) as probe:

        def stand(**fields):
            state = robot_state(
                "odd", 22.8, 15.2, follows_route=True, capabilities=["odd"], **fields
            )
            probe.repeat("robot_states", state)

        stand()
        site.post("add_tasks", tasks=[{"id": MARKUP, "x": 22.8, "y": 14.8, "requires": ["odd"]}])
        stop = probe.wait(lambda: (r := probe.latest("odd/route")) and r.stops, "its route")[0]
        report = msg.TaskReport(task_id=MARKUP, ticket=stop.ticket, outcome="failed", reason=MARKUP)
        report.extras = [KeyValue(key="<i>heat</i>", value="71 C")]
        stand(reports=[report])
        probe.wait(lambda: site.state()["tasks"][MARKUP]["state"] == "failed", "the failure")
        stand(available=False)
        probe.wait(lambda: site.state()["robots"]["odd"]["presence"] == "left", "it to leave")
    site.post("add_tasks", tasks=[{"id": "__proto__", "x": 4, "y": 4, "requires": [MARKUP]}])
    page.get_by_label("Show tasks").select_option("attention")
    select_task(page, "__proto__")
    page.get_by_label("Search tasks").fill("failed")
    expect(page.locator(".task .id")).to_have_text([MARKUP])
    page.locator(".task").click()
    expect(page.locator("#task-facts")).to_contain_text(f"Result{MARKUP}<i>heat</i>71 C")
    page.locator("#map").hover(position=pixel(page, 22.8, 14.6))
    expect(page.locator("#tip")).to_contain_text(MARKUP)
    # As when later closed tasks have pushed it out of the list.
    tasks = ask(page, "store", "Object.fromEntries([...m.state.tasks].filter(([, t]) => !t.open))")
    change(page, tasks=dict.fromkeys(tasks))
    expect(page.locator(".task")).to_have_count(0)
    expect(page.locator("#retry-all")).to_be_visible()
    change(page, tasks=tasks)
    press(page, "Retry")
    expect_outcome(page, "Retried 1 task")
    site.task(MARKUP, open=True)
    assert page.locator("main img, b, i").count() == 0


def test_who_waits_for_whom_is_shown(site, page):
    """All three want one spot, where each works for long."""
    spot = {"x": 4, "y": 4, "service_time": 20}
    site.post("add_tasks", tasks=[{**spot, "robots": [name]} for name in ("ada", "ben", "cy")])
    site.post("resume")
    expect(page.locator("#robots")).to_contain_text(re.compile("Waits for (ada|ben|cy)"))


def test_the_keyboard_alone_adds_finds_and_cancels_a_task(site, page):
    keys = page.keyboard
    keys.press("t")
    expect(page.locator("#map")).to_be_focused()
    keys.press("ArrowRight")
    x, y = ask(page, "map/camera", "[m.camera.x, m.camera.y]")
    keys.press("Enter")
    expect(page.get_by_label("Due in")).to_be_focused()
    for _ in range(3):
        keys.press("Tab")
    keys.type("typed\n")
    task = site.task("typed")
    assert (task["x"], task["y"]) == pytest.approx((x, y), abs=0.01)
    expect(page.locator("#add-task")).to_be_focused()
    keys.type("/typed")
    expect(page.locator(".task")).to_have_count(1)
    for key in ("Tab", "Tab", "ArrowDown"):
        keys.press(key)
    expect(page.locator("#task-name")).to_have_text("typed")
    page.get_by_label("Cancel this task").press("Enter")
    site.task("typed", state="cancelled")

    front, other = plan_a_front(site, page, "k")
    expect(page.locator("#members button").nth(front["selected"])).to_have_js_property(
        "tabIndex", 0
    )
    page.locator("#replan").press("Tab")
    keys.press("ArrowLeft" if other == 0 else "ArrowRight")
    expect(page.locator("#map-note")).to_contain_text("Preview")
    keys.press("Enter")
    expect_outcome(page, "The fleet follows")


def test_on_a_tablet_a_tap_previews_and_a_button_chooses(site, open_page):
    page = open_page(**TABLET)
    front, other = plan_a_front(site, page, "s")
    refusal = {"success": False, "message": "busy"}
    page.route("**/preview/**", lambda route: route.fulfill(status=503, json=refusal), times=1)
    page.locator("#members button").nth(other).tap(force=True)
    expect(page.locator("#map-note")).to_have_text("No preview: busy")
    expect(page.locator("#follow")).to_be_visible()
    # The same point of the next front is another plan.
    change(page, mission={"front": {**front, "plan": 0}})
    expect_outcome(page, "The plans have changed")
    expect(page.locator("#follow")).to_be_hidden()
    change(page, mission={"front": front})
    assert page.evaluate("document.documentElement.scrollWidth") == TABLET["viewport"]["width"]
    for panel in page.locator(".panel").all():
        expect(panel).to_be_in_viewport(ratio=0.99)
    page.locator("#members button").nth(other).tap(force=True)
    expect(page.locator("#map-note")).to_contain_text("Preview")
    assert site.state()["mission"]["front"] == front
    page.get_by_role("button", name="Follow this plan").tap()
    follows(site, front["members"][other])

    scale, screen = ask(page, "map/camera", "m.camera.scale"), page.context.new_cdp_session(page)
    for kind, gap in (("touchStart", 50), ("touchMove", 75), ("touchMove", 100), ("touchEnd", 0)):
        fingers = [{"x": 400 + side * gap, "y": 350} for side in (-1, 1) if gap]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert ask(page, "map/camera", "m.camera.scale") == pytest.approx(2 * scale)


def test_without_the_token_the_page_only_shows(site, open_page):
    page = open_page(token=None)
    expect(page.get_by_role("button", name="View only")).to_be_visible()
    press(page, "Resume")
    page.get_by_role("textbox", name="Token").fill("wrong")
    press(page, "Unlock")
    expect(page.get_by_role("dialog")).to_contain_text("that is not the token")
    assert site.state()["mission"]["paused"]
    page.get_by_role("textbox", name="Token").fill(TOKEN)
    press(page, "Unlock")
    expect_outcome(page, "unlocked")
    page.goto(f"{site.url}?token=of-an-earlier-run")
    wait_until(lambda: ask(page, "store", "m.view.mayCommand") is not None, "its rights")
    press(page, "Resume")
    expect(page.locator("#link")).to_have_text("Live")


def test_the_page_tells_a_console_that_is_away_or_full_from_a_wrong_token(site, open_page):
    page = open_page(token=None)
    press(page, "View only")
    page.route("**/access", lambda route: route.abort())
    page.get_by_role("textbox", name="Token").fill(TOKEN)
    press(page, "Unlock")
    expect(page.get_by_role("dialog")).to_contain_text("The console has not answered")
    # These stay open, and ask for nothing.
    page.evaluate("window.held = Array.from({length: 64}, () => new WebSocket('api/live'))")
    wait_until(lambda: page.evaluate("held.every((socket) => socket.readyState)"), "the sockets")
    ask(page, "connection", "m.connect()")
    expect(page.locator("#banner")).to_contain_text("64 pages are open already")


def test_the_console_may_die_and_the_page_finds_the_next(site, open_page, page):
    site.post("add_tasks", tasks=[{"id": "meanwhile", "x": 4, "y": 6.8}])
    site.post("resume")
    site.console.kill()
    expect(page.locator("#link")).to_have_text("Disconnected")
    expect(page.locator("#banner")).to_contain_text("What you see is old")
    site.allocator.wait_for_output("has done task 'meanwhile'")

    # Its token is new, and on this address nothing shows without it.
    site.start_console(token=None, host="0.0.0.0")
    try:
        expect(page.locator("#link")).to_have_text("Locked")
        token, newcomer = site.address.partition("token=")[2], open_page(token=None)
        newcomer.get_by_label("Token").fill(token)
        press(newcomer, "Open")
        expect(newcomer.locator("#link")).to_have_text("Live")
        press(page, "Enter the token")
        page.get_by_role("textbox", name="Token").fill(token)
        press(page, "Unlock")
        expect(page.locator("#link")).to_have_text("Live")
        select_task(page, "meanwhile")
        expect(page.locator(".task .about")).to_contain_text("done")
    finally:
        assert site.console.interrupt() == 0
        site.start_console()
        site.wait_for_fleet()
        page.goto(site.address)


def test_a_silent_allocator_is_plain_and_the_next_may_have_no_map(site, page):
    try:
        site.post("add_tasks", tasks=[{"id": "earlier", "x": 4, "y": 4}])
        site.task("earlier")
        assert site.allocator.interrupt() == 0
        site.start_allocator(suspendable=True)
        site.until(lambda state: "earlier" not in state["tasks"], "the next allocator")
        site.wait_for_fleet()
        wait_until(lambda: site.post("pause")["success"], "a pause")
        expect(page.locator("#link")).to_have_text("Paused")
        site.post("add_tasks", tasks=[{"id": "forgotten", "x": 4, "y": 4}])
        page.evaluate(
            """() => {
                const chip = document.getElementById("link");
                window.words = [];
                const observer = new MutationObserver(() => words.push(chip.innerText));
                observer.observe(chip, {childList: true});
            }"""
        )
        site.allocator.suspend()
        expect(page.locator("#link")).to_have_text("Allocator gone")
        expect(page.locator("#banner")).to_contain_text("What you see is old")
        assert page.evaluate("words")[-2:] == ["Data is old", "Allocator gone"]
        refusal = request(site.url, "POST", "/api/resume", token=TOKEN)
        assert (refusal.status, refusal.json["success"]) == (503, False)
        site.allocator.kill()
        site.start_allocator(problem_file="''", traffic=False)
        expect(page.locator("#link")).to_have_text("Live")
        expect(page.locator("#map-note")).to_contain_text("No map")
        expect(page.locator("#no-tasks")).to_contain_text("No tasks yet")
        expect(page.locator("#no-front")).to_be_visible()
        site.wait_for_fleet()
        change(page, mission={"waiting_for": ["no map has come"]})
        expect(page.locator("#no-front")).to_contain_text("Waiting: no map has come")
        press(page, "Task")
        page.locator("#map").click()
        page.get_by_role("dialog").get_by_label("Id").fill("bare")
        press(page, "Add")
        site.until(lambda state: state["tasks"].get("bare", {}).get("robot"), "a plan")
    finally:
        site.allocator.kill()
        site.start_allocator()
        site.until(lambda state: "map" in state["site"], "the map")
        site.wait_for_fleet()
