"""The console in Chromium, against the live system that `rca up` starts."""

import json
import os
import re
import signal
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect
from tests.system.processes import Rca, wait_until
from tests.unit.console.browsing import HOSTILE, Screen, chromium

from rca_api.subjects import SERVICES

SHORT_LINE = str(Path(__file__).with_name("short_line.yaml"))
JUNCTION = f"""
format: rca-scenario/1
name: "{HOSTILE}"
settings: {{tick_s: 1, track_status: {{mute_s: 5}}, dispatcher: {{simulated: false}}}}
layout:
  defaults: {{speed_kmh: 60, vss_length_m: 300}}
  nodes:
    - {{id: West, kind: border}}
    - {{id: P1, toe: west, left: branch, right: east}}
    - {{id: East, kind: border}}
    - {{id: North, kind: border}}
  edges:
    - {{id: west, from: West, to: P1, length_m: 900}}
    - {{id: east, from: P1, to: East, length_m: 900}}
    - {{id: branch, from: P1, to: North, length_m: 900}}
  platforms: [{{id: Halt, track: {{edge: branch, from_m: 100, to_m: 350}}}}]
  radio_holes: [{{id: Cutting, track: {{edge: east, from_m: 600, to_m: 800}}}}]
train_types: [{{id: unit, length_m: 200}}]
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def rca(tmp_path, browser):
    scenario = tmp_path / "junction.yaml"
    scenario.write_text(JUNCTION)
    with Rca(tmp_path, "up", str(scenario), "--console", "127.0.0.1:0") as running:
        running.wait_for_output("Running.")
        yield running
        running.press_ctrl_c()
        assert running.wait() == 0, running.errors
        assert "Traceback" not in running.errors


@pytest.fixture
def desk(rca, browser):
    with Dispatcher(browser, address_in(rca.output)) as dispatcher:
        dispatcher.page.click("#pause")
        dispatcher.shows("#pause", "Resume")
        yield dispatcher
        assert dispatcher.errors == []
        assert {urlsplit(url).hostname for url in dispatcher.requests} == {"127.0.0.1"}


def address_in(text):
    return re.search(r"http://127\.0\.0\.1:\d+/#token=\S+", text)[0]


class Dispatcher(Screen):
    def step(self, ticks):
        """In one call, which is quicker than so many clicks."""
        answer = self.page.evaluate(
            "async (n) => (await import('./server.js')).post('clock/Step', { ticks: n })", ticks
        )
        wait_until(lambda: self.ask("panel.model.now") >= answer["time"], "the page to show the clock's time")

    def step_until(self, condition):
        for _ in range(60):
            if condition():
                return
            self.step(4)
        pytest.fail("it did not come to pass")

    def choose(self, menu, text):
        self.page.get_by_label(menu, exact=True).select_option(label=text)

    def field(self, label):
        return self.page.locator("#desk").get_by_label(label, exact=True)

    def send(self, button, outcome):
        self.page.click(f"#desk button:text-is('{button}')")
        self.shows("#answer b", outcome)

    def add_train(self, name, start, end, outcome="done"):
        self.page.click("text=Add a train")
        for label, value in (("name", name), ("from", start), ("to", end)):
            self.field(label).fill(value)
        self.send("Send", outcome)

    def front(self, train):
        """(edge, offset in m), as the page has it."""
        span = self.ask("panel.model.table('places').get(argument)?.track.at(-1)", train)
        return (self.ask("panel.model.scenery.edges[argument].id", span[0]), span[2]) if span else ("", 0)


def test_a_train_is_watched_holds_its_point_and_leaves_unknown_track_when_its_radio_is_cut(desk):
    page = desk.page
    desk.add_train(HOSTILE, "West", "East")
    desk.step_until(lambda: desk.front(HOSTILE)[0] == "west")
    label = next(text for text in desk.labels() if text.startswith("<img"))
    before = desk.labels()[label]["left"]
    desk.step(8)
    assert desk.labels()[label]["left"] > before

    desk.click_label(label)
    desk.shows("#subject", HOSTILE)
    desk.shows("#why", "In the cab")
    desk.shows("#curves", "EBI")

    desk.step_until(lambda: desk.front(HOSTILE)[0] == "east")
    desk.click_label("P1")
    desk.shows("#why", f"{HOSTILE} (permission)")
    page.click("text=Set left")
    desk.shows("#answer", "refused")
    desk.shows("#answer", "DPS_OCCUPIED")

    desk.find(HOSTILE)
    desk.choose("Fault…", "Radio loss")
    desk.send("Inject", "done")
    page.keyboard.press("Escape")
    desk.step(8)
    desk.shows("#alarms", f"{HOSTILE} is silent")
    page.click("text=Fit")
    desk.click_track(*desk.front(HOSTILE))
    desk.shows("#why .change >> nth=0", "unknown by #7A")
    desk.shows("#why .change >> nth=0", "mute timer")
    expect(page.locator("#why")).to_contain_text(re.compile(r"disconnect propagation.*expires in \d+ s"))
    assert desk.is_unharmed()


def test_the_dispatcher_gives_commands_outlasts_a_break_and_loads_an_example(desk, rca):
    page = desk.page
    expect(page.locator("#health li:not(.failed)")).to_have_count(len(SERVICES))
    before = desk.ask("panel.model.now")
    page.click("#step")
    wait_until(lambda: desk.ask("panel.model.now") == before + 1, "one tick")
    desk.step(3)

    desk.add_train("T1", "Wset", "East", "refused")
    desk.shows("#answer", "did you mean 'West'?")

    desk.choose("Command", "Create unknown area")
    desk.field("id").fill("works")
    desk.click_track("branch", 750)
    desk.send("Send", "done")
    desk.shows("#alarms", "Unknown track")
    desk.choose("Command", "Clear unknown area")
    desk.field("area").fill("works")
    desk.send("Send", "needs confirmation")
    assert desk.ask("panel.model.table('areas').has('works')")
    desk.send("Confirm", "done")
    desk.shows("#alarms", "None.")
    desk.send("Send", "refused")

    page.evaluate("sessionStorage.clear()")
    page.click("#step")
    desk.shows("#answer", "needs the token")
    desk.field("Token").fill(address_in(rca.output))
    desk.send("Send again", "done")

    os.kill(rca.process.pid, signal.SIGSTOP)
    try:
        desk.shows("#notice", "STALE")
        expect(page.locator("#step")).to_be_disabled()
    finally:
        os.kill(rca.process.pid, signal.SIGCONT)
    expect(page.locator("#notice")).to_be_hidden()
    before = desk.ask("panel.model.now")
    page.select_option("#speed", "20")
    page.click("#pause")
    wait_until(lambda: desk.ask("panel.model.now") > before + 5, "time to pass")

    desk.choose("Example", "demo")
    desk.shows("#name", "demo")
    desk.shows("#events", "RB1 appears")
    assert "Mill Cross" in desk.labels()


def test_a_train_with_no_position_is_brought_on_its_way_from_the_alarm_list(desk):
    def answer(offer, *steps):
        desk.page.click(f"#alarms button:text-is('{offer}')")
        for button, outcome in steps:
            desk.send(button, outcome)

    desk.step(5)
    desk.page.click("text=Add a train")
    for label, value in (("name", "T"), ("from", "Halt"), ("to", "North"), ("appears in, s", "3")):
        desk.field(label).fill(value)
    desk.send("Send", "done")
    desk.shows("#events", "T is added")
    desk.choose("Fault", "Position unknown")
    expect(desk.page.locator("#desk datalist option")).to_have_attribute("value", "T")
    desk.field("train").fill("T")
    desk.send("Inject", "done")

    desk.step(8)
    desk.shows("#alarms", "Driver: T stands, and its locator does not know where")
    desk.shows("#why", "no location")
    answer("Enter position", ("Send", "done"))
    answer("Staff responsible", ("Send", "needs confirmation"), ("Confirm", "done"))
    desk.shows("#events", "Allow staff responsible T (300 m), by console: done")
    desk.step_until(lambda: "T · SR" in desk.labels())
    desk.step_until(lambda: desk.ask("panel.model.table('trains').get('T').connected"))
    desk.shows("#events", "Ended: T is silent")
    expect(desk.page.locator("#alarms [data-kind=train]")).to_have_count(0)

    desk.click_label("Cutting: radio hole")
    desk.choose("Command…", "Set radio hole")
    desk.send("Send", "needs confirmation")
    desk.send("Confirm", "done")
    wait_until(lambda: "Cutting: active radio hole" in desk.labels(), "the hole to show as active")


def test_a_live_run_prints_its_console_and_writes_a_report_that_opens_from_disk(tmp_path, browser):
    report = tmp_path / "new folder" / "run.html"
    with Rca(tmp_path, "run", SHORT_LINE, "--live", "--json", "--report", str(report)) as rca:
        assert rca.wait() == 0, rca.errors
    assert json.loads(rca.output)["trains_arrived"] == 1
    assert address_in(rca.errors)
    with Screen(browser, report.as_uri()) as screen:
        screen.shows("#verdict", "1 of 1 trains arrived")
        places = []
        for time_s in ("5", "20", "5"):
            screen.page.fill("#slider", time_s)
            places.append(screen.labels()["T1"]["left"])
        assert places[0] == places[2] < places[1]
        assert screen.errors == []
