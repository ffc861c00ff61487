"""What people type into flags and variables."""

import pytest

from rca_runtime.calls import parse_addresses
from rca_runtime.connection import with_credentials, without_credentials
from rca_runtime.journal import check_area
from rca_runtime.limits import keep_s
from rca_runtime.log import new_log
from rca_scenario.errors import InputError


@pytest.mark.parametrize(
    "typed",
    [["onboard=a:1", "simulator=[::1]:2"], ["onboard=a:1,simulator=[::1]:2,"], [" onboard = a:1,\n simulator=[::1]:2"]],
)
def test_addresses_may_be_given_one_by_one_or_as_a_list(typed):
    assert parse_addresses(typed) == {"onboard": "a:1", "simulator": "[::1]:2"}


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("onboard", "expected SERVICE=HOST:PORT"),
        ("safety_logic=a:1", "did you mean 'safety-logic'"),
        ("onboard=a", "expected HOST:PORT"),
        ("onboard=a:70000", "expected HOST:PORT"),
        ("onboard=a:1,onboard=b:1", "two addresses"),
    ],
)
def test_a_wrong_address_says_what_was_expected(typed, message):
    with pytest.raises(InputError, match=message):
        parse_addresses([typed])


@pytest.mark.parametrize("area", ["", "a.b", "*", ">", "a b", "a\n", "../a"])
def test_an_area_cannot_change_the_meaning_of_a_subject(area):
    with pytest.raises(InputError, match="cannot be part of a subject"):
        check_area(area)


@pytest.mark.parametrize("url", ["u:p@a:1", "nats://u:p@a:1", "nats://u:p@a:1, nats://u:p@b:2"])
def test_a_password_is_taken_out_of_each_url_whatever_it_holds(url):
    assert without_credentials(url.replace(":p@", ":se,cr@et@")) == url.replace("u:p@", "")
    assert with_credentials(url.replace("u:p@", ""), "u", "p") == url


@pytest.mark.parametrize("typed", ["0", "-1", "nan", "1h"])
def test_an_unusable_limit_names_its_variable(monkeypatch, typed):
    monkeypatch.setenv("RCA_KEEP_S", typed)
    with pytest.raises(InputError, match=r"RCA_KEEP_S is .*; expected a number above 0"):
        keep_s()


def test_a_name_cannot_forge_a_line_of_text(capsys):
    new_log("main", "onboard", lambda: 7, "INFO", "text").info("refused", train="a\nb\x1b[2J")
    [line] = capsys.readouterr().err.splitlines()
    assert line.endswith(r"area='main' service='onboard' position=7 train='a\nb\x1b[2J' event='refused'")


def test_an_unknown_log_level_names_its_variable(monkeypatch):
    monkeypatch.setenv("RCA_LOG_LEVEL", "warn")
    with pytest.raises(InputError, match="RCA_LOG_LEVEL: 'warn' is unknown; did you mean 'warning'"):
        new_log("main", "onboard", lambda: 0)
