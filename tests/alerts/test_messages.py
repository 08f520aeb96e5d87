"""Fitting text to real services' limits. Nothing is sent here."""

from concurrent.futures import ThreadPoolExecutor
from string import Formatter

import pytest

from flows.alerts.book import Book
from flows.alerts.messages import Digest, FailureNotice
from flows.alerts.routing import Channel
from flows.alerts.transport import Service
from flows.alerts.wording import ENGLISH, UKRAINIAN
from tests.alerts.nights import day, found

SMS = f"twilio://AC{'a' * 32}:{'b' * 32}@15551234567/15551234568"
TELEGRAM = "tgram://123456789:abcdefg_hijklmnop/1234"


def fits(url):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(Service, url, 1).result().fits


@pytest.mark.parametrize("words", [ENGLISH, UKRAINIAN], ids=["en", "uk"])
@pytest.mark.parametrize(("url", "limit"), [(SMS, 160), (TELEGRAM, 4096)], ids=["sms", "telegram"])
def test_small_channels_get_the_worst_alerts_and_a_count_of_the_rest(nights, url, limit, words):
    nights.run(0, *(found(f"S{number:02}", "critical") for number in range(60)))
    items = [(alert, "new") for alert in Book.load(nights.workspace).alerts.values()]
    channel = Channel("north", words, "", "")
    digest = Digest(channel, day(0), True, items).write(fits(url))
    assert digest.body.count(words.severities["critical"]) == digest.n_alerts > 0
    assert "S00" in digest.body and str(60 - digest.n_alerts) in digest.body
    failure = FailureNotice(channel, True, [(day(0), "disk full " * 1000)]).write(fits(url))
    assert "disk full" in failure.body and failure.body.endswith("... wearline status")
    for message in (digest, failure):
        assert len(f"{message.title}\r\n{message.body}") <= limit
        assert message.title.startswith(words.simulated_mark)


def test_an_sms_still_names_the_asset_when_the_action_is_too_long(nights):
    nights.run(0, found("S1", "critical")._replace(action=("Renew " * 40, "")))
    items = [(alert, "new") for alert in Book.load(nights.workspace).alerts.values()]
    digest = Digest(Channel("north", ENGLISH, "", ""), day(0), False, items).write(fits(SMS))
    assert digest == ("Wearline", "CRITICAL S1", 1)


def test_both_languages_have_the_same_phrases_and_blanks():
    def blanks(phrase):
        if isinstance(phrase, dict):
            return {key: blanks(text) for key, text in phrase.items()}
        return {name for _, name, _, _ in Formatter().parse(str(phrase)) if name}

    assert blanks(vars(UKRAINIAN)) == blanks(vars(ENGLISH))
