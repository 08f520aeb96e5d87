"""The tutorial's commands run, and print what it says they do."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

from tests.alerts.servers import Mailbox
from tests.railway import call

ROOT = Path(__file__).parents[1]


def run(line):
    program, *arguments = shlex.split(line)
    if program != "wearline":
        return subprocess.run(line, shell=True, check=True, capture_output=True, text=True).stdout
    if arguments[0] == "schedule":
        # tests/orchestration/test_served.py runs this line, as it has a Prefect server.
        return ""
    target = Path(arguments[-1]) if ">" in arguments else None
    output = call(*(arguments[:-2] if target else arguments))
    assert output.status == 0, line + output.out + output.err
    if target:
        target.write_text(output.out, encoding="utf-8")
    return output.out


def test_the_tutorial(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data/tutorial", tmp_path / "data/tutorial")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(
        r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), re.DOTALL
    )
    said = ""
    with Mailbox() as mail:
        monkeypatch.setenv("WEARLINE_MAIL", mail.url())
        for language, text in blocks:
            if language == "toml":
                Path("wearline.toml").write_text(text, encoding="utf-8")
            for line in text.splitlines():
                if language == "text":
                    assert line in said
                elif line.startswith("cd "):
                    monkeypatch.chdir(line.removeprefix("cd "))
                elif language == "sh":
                    said = run(line)
        assert len(mail.mails) == 1


def test_every_link_in_the_manual_leads_somewhere():
    broken = []
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target, anchor in re.findall(
            r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")
        ):
            path = page.parent / target if target else page
            if not path.exists() or (anchor and anchor not in anchors(path)):
                broken.append(f"{page.name}: {target}#{anchor}")
    assert broken == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
