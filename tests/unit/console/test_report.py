"""`rca run --report`, and the page that it writes, opened from disk."""

from itertools import combinations

import pytest
from tests.unit.console.browsing import HOSTILE, Screen, chromium
from typer.testing import CliRunner

from rca_cli.main import application
from rca_scenario.errors import InputError
from rca_scenario.load import EXAMPLES


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def reported(folder, text):
    scenario, report = folder / "scenario.yaml", folder / "report.html"
    scenario.write_text(text)
    return CliRunner().invoke(application(), ["run", str(scenario), "--report", str(report)]).exit_code, report


def test_the_slider_jumps_to_each_alarm_and_says_why_and_names_stay_text(tmp_path, browser):
    text = (EXAMPLES / "demo.yaml").read_text().replace("Mill Cross", "__proto__").replace("RB2", f'"{HOSTILE}"')
    text = text.replace("name: demo", 'name: "</title></script>$name"').split("  - {id: RB3")[0]
    text += f'settings: {{tick_s: 1}}\nfaults: [{{at: 20, kind: radio-loss, target: "{HOSTILE}", duration_s: 50}}]\n'
    status, report = reported(tmp_path, text)
    assert status == 0
    with Screen(browser, report.as_uri()) as screen:
        screen.shows("h1", "</title></script>$name")
        screen.shows("#verdict", "No violation. 2 of 2 trains arrived")
        screen.shows("#delays", HOSTILE)
        screen.page.fill("#slider", "0")
        screen.shows("#alarms", "None.")
        screen.page.click("#next")
        screen.shows("#alarms", f"{HOSTILE} is silent")
        screen.shows("#why .change >> nth=0", "unknown by #7A")
        screen.shows("#why .change >> nth=0", f"the mute timer of {HOSTILE} expired")
        screen.page.get_by_label("Filter the events").fill("radio loss")
        screen.shows("#events li", "Fault radio loss")

        labels = screen.labels()
        assert {"__proto__", "West", "P1", "RB1"} <= labels.keys()
        for a, b in combinations(labels.values(), 2):
            assert (
                a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]
            )
        screen.page.click("[aria-label='Zoom in']")
        assert screen.labels()["P1"]["left"] < labels["P1"]["left"]

        screen.page.fill("#slider", "0")
        screen.shows("#alarms", "None.")
        assert screen.is_unharmed()
        assert screen.errors == []
        assert [url for url in screen.requests if not url.startswith("data:")] == [report.as_uri()]


def test_the_report_of_an_accident_opens_at_it_with_the_truth_shown(tmp_path, browser):
    text = (EXAMPLES / "yard.yaml").read_text()
    status, report = reported(
        tmp_path, text.replace("{flank_protection: true}", "{flank_protection: false}\n  tick_s: 1")
    )
    assert status == 1
    with Screen(browser, report.as_uri()) as screen:
        screen.shows("#verdict", "Failed")
        screen.shows("#alarms li >> nth=0", "violation")
        assert "Wagon" in screen.labels()
        assert screen.errors == []


@pytest.mark.parametrize(
    ("name", "reason"),
    [("", "is a folder"), ("mine.yaml", "ends in .html"), ("mine.yaml/run.html", "cannot be written")],
)
def test_a_place_that_will_not_do_is_refused_before_the_run_and_nothing_is_lost(tmp_path, name, reason):
    (tmp_path / "mine.yaml").write_text("kept")
    with pytest.raises(InputError, match=reason):
        CliRunner().invoke(application(), ["run", "demo", "--report", str(tmp_path / name)], catch_exceptions=False)
    assert (tmp_path / "mine.yaml").read_text() == "kept"
