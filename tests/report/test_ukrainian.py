"""With `language = "uk"`, every page of the simulated railway is in Ukrainian."""

import re
import shutil
from datetime import UTC, timedelta

import pytest

from schemas.feeds import FEEDS
from schemas.tables import feed_table
from tests.railway import Railway

# Names of products, standards and authors.
THE_SAME_IN_UKRAINIAN = ("Wearline", "Excel", "Great Expectations", "IEC", "IEEE", "UTC", "ppm", "Chendong")
# What is typed: a command, a path, or in brackets the name by which the log knows a part.
TYPED = r"wearline \w+ \w+ \S+|\b(inbox|exports)\b\S*|\([a-z0-9_.]+\)"
# Beside their inputs, users name these, or ids are made of their names.
OTHER_NAMES = (
    "SELECT file FROM files",
    "SELECT run_id FROM runs",
    "SELECT survey_id FROM survey_runs",
    "SELECT job_id FROM work_plan",
    "SELECT possession_id FROM work_plan",
    "SELECT design FROM pantograph_designs",
    "SELECT unnest([line, track]) FROM wire_tracks",
)
# All that a reader can meet, but for commands.
WORDS_ON_THE_PAGE = """() => {
    const body = document.body.cloneNode(true);
    body.querySelectorAll("script, style, noscript, code").forEach((node) => node.remove());
    const found = [document.title], texts = document.createTreeWalker(body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) found.push(texts.currentNode.data);
    for (const name of ["title", "aria-label", "placeholder", "data-label"])
        for (const node of body.querySelectorAll(`[${name}]:not(.figures > div)`))
            found.push(node.getAttribute(name));
    return found;
}"""


@pytest.fixture(scope="module")
def ukrainian(demo, tmp_path_factory):
    railway = Railway(shutil.copytree(demo.root, tmp_path_factory.mktemp("uk") / "railway"))
    railway.settings('language = "uk"\n' + (demo.root / "wearline.toml").read_text(encoding="utf-8"))
    railway.run(demo.one("SELECT as_of FROM runs")["as_of"])
    return railway


def users_own_words(railway):
    queries = [
        f'SELECT DISTINCT "{column.name}" FROM {feed_table(feed).name}'
        for feed in FEEDS.values()
        for column in feed.columns
        if column.kind == "text" and not column.choices and not feed.bulk
    ]
    names = {*railway.column(" UNION ".join([*queries, *OTHER_NAMES])), *THE_SAME_IN_UKRAINIAN} - {None}
    any_name = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    return re.compile(rf"{TYPED}|(?<![a-z])({any_name})(?![a-z])", re.IGNORECASE)


def test_no_page_has_english_left_or_is_wider_than_a_phone(ukrainian, read):
    """What a script prints by mistake, such as "undefined", counts as English."""
    own_words, reader, english = users_own_words(ukrainian), read(ukrainian, width=360), {}
    tooltips = set()
    for address in reader.walk():
        tooltips.update(pointed_at := reader.tooltips())
        texts = {*reader.page.evaluate(WORDS_ON_THE_PAGE), *pointed_at}
        assert reader.fits(), address
        english |= {text: address for text in texts if re.search("[a-z]{2}|NaN", own_words.sub("", text))}
    assert english == {}
    assert any("Найбільший" in tooltip for tooltip in tooltips)


def test_dates_and_counts_take_their_ukrainian_forms(ukrainian, read):
    ran_at = ukrainian.column("SELECT max(started_at) FROM runs")[0].replace(tzinfo=UTC)
    reader = read(ukrainian, now=ran_at)
    assert reader.page.get_attribute("html", "lang") == "uk"
    assert "Переклад виконано мовною моделлю" in reader.text("footer")
    assert re.fullmatch(r"\d+ [а-яі]+\. \d{4}", reader.text("#as-of"))
    for days, words in {3: "3 дні", 11: "11 днів", 21: "21 день"}.items():
        reader = read(ukrainian, now=ran_at + timedelta(days=days, hours=1))
        assert f"створено {words} тому" in reader.text("#stale")
