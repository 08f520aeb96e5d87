"""The night's speed and memory on a simulated network, each against its yardstick in the same run.

Usage: python -m benchmarks.night [--folder DIR] [CASE ...]     It needs about 12 GB of disk.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

from benchmarks.cost import Cost, measure, ratios, typical
from benchmarks.network import LAST_DAY, write_office_survey, write_register, write_survey, write_wide_survey

WEARLINE = [sys.executable, "-m", "flows.cli"]
PLAIN_SCRIPT = [sys.executable, "-m", "benchmarks.plain_script"]
BARE_COPY = """import duckdb, sys
connection = duckdb.connect()
connection.execute("SET enable_progress_bar = false")
for path in sys.argv[2:]:
    connection.execute(f"COPY (FROM read_csv('{path}')) TO '{sys.argv[1]}' (COMPRESSION zstd)")
"""


def night(root: Path, days_later: int = 0, prefect: bool = False) -> Cost:
    as_of = LAST_DAY + timedelta(days=days_later)
    return measure(*WEARLINE, "run", "-w", root, "--as-of", as_of, *([] if prefect else ["--no-prefect"]))


def new_workspace(root: Path, n_lines: int) -> Path:
    shutil.rmtree(root, ignore_errors=True)
    write_register(root / "inbox/sections/sections.csv", n_lines)
    (root / "wearline.toml").write_text("simulated = true\n")
    return root / "inbox/wear"


def warmed(paths: list[Path]) -> list[Path]:
    """Both sides find the files in the page cache."""
    for path in paths:
        with path.open("rb") as file:
            while file.read(1 << 24):
                pass
    return paths


def in_rounds(root: Path, paths: list[Path], n_rounds: int, plain: bool = False) -> Cost:
    """The night on these new files and its yardsticks, in turn, each round from the same stored state."""
    before = root.with_name("lake-before")
    shutil.rmtree(before, ignore_errors=True)
    if (root / "lake").exists():
        shutil.copytree(root / "lake", before)
    nights, copies, scripts = [], [], []
    for _ in range(n_rounds):
        for made in ("lake", "reports", "plain"):
            shutil.rmtree(root / made, ignore_errors=True)
        (root / "wearline.duckdb").unlink(missing_ok=True)
        if before.exists():
            shutil.copytree(before, root / "lake")
        if plain:
            warmed(paths)
            scripts.append(measure(*PLAIN_SCRIPT, root / "inbox", root / "plain"))
        copies.append(measure(sys.executable, "-c", BARE_COPY, root / "bare.parquet", *warmed(paths)))
        warmed(paths)
        nights.append(night(root))
    print(f"  night {typical(nights)}")
    print(
        f"  bare copy {typical(copies)}; the night takes {ratios(nights, copies)} times as long", flush=True
    )
    if plain:
        print(f"  plain script {typical(scripts)}; it takes {ratios(scripts, nights)} times as long")
    return typical(nights)


def against_bare_copy(root: Path, n_lines: int, lines_per_file: int, surveys: int = 1) -> Cost:
    inbox = new_workspace(root, n_lines)
    for surveys_back in reversed(range(surveys)):
        paths = write_survey(inbox, range(n_lines), lines_per_file, surveys_back)
        print(
            f"{n_lines} million readings, {lines_per_file} million a file, survey {surveys - surveys_back}:"
        )
        full = in_rounds(root, paths, 3)
    return full


def national(root: Path) -> None:
    full = against_bare_copy(root, 100, 1, surveys=2)
    idle = max(night(root, days_later) for days_later in (1, 2, 3))
    print(f"nothing new: {idle}; {idle.over(full)} of the full night")
    for command in (["--help"], ["status", "-w", root]):
        print(f"wearline {command[0]}: {min(measure(*WEARLINE, *command) for _ in range(3)).seconds:.2f} s")
    subprocess.run([sys.executable, "-m", "benchmarks.report_open", root], check=False)


def plain_script(root: Path) -> None:
    for n_lines, n_rounds in ((10, 5), (40, 3)):
        print(f"{n_lines} million readings, 10 million a file:")
        in_rounds(root, write_survey(new_workspace(root, n_lines), range(n_lines), 10), n_rounds, plain=True)


def history(root: Path, n_lines: int = 10) -> None:
    costs = []
    for n_surveys in (1, 10):
        inbox = new_workspace(root, n_lines)
        for surveys_back in range(1, n_surveys + 1):
            write_survey(inbox, range(n_lines), 1, surveys_back)
        night(root)
        write_survey(inbox, range(1), 1)
        costs.append(night(root))
    print(f"one line after 1 survey: {costs[0]}; after 10: {costs[1]}; ratio {costs[1].over(costs[0])}")


def dialects(root: Path) -> None:
    """The whole night, per byte of input, on files of like size."""
    writers = {
        "clean": lambda inbox: write_survey(inbox, range(10), 10),
        "semicolons, decimal commas, cp1251": lambda inbox: write_office_survey(inbox, range(10)),
        "34-column layout": lambda inbox: write_wide_survey(inbox, range(2)),
    }
    clean_s_per_gb = 0.0
    for name, write in writers.items():
        size_gb = sum(path.stat().st_size for path in warmed(write(new_workspace(root, 10)))) / 1e9
        cost = night(root)
        clean_s_per_gb = clean_s_per_gb or cost.seconds / size_gb
        ratio = cost.seconds / size_gb / clean_s_per_gb
        print(
            f"{name}, {size_gb:.2f} GB: night {cost}; per byte {ratio:.2f} times the clean file", flush=True
        )


def prefect(root: Path) -> None:
    write_survey(new_workspace(root, 1), range(1), 1)
    night(root)
    direct = night(root)
    first, later = (night(root, prefect=True).seconds - direct.seconds for _ in range(2))
    print(f"Prefect adds {first:.1f} s at first, then {later:.1f} s")


CASES: dict[str, Callable[[Path], object]] = {
    "national": national,
    "one-file": lambda root: against_bare_copy(root, 100, 100),
    "plain-script": plain_script,
    "history": history,
    "dialects": dialects,
    "prefect": prefect,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"default: all of {list(CASES)}")
    parser.add_argument("--folder", help="where to work; default: the temporary folder")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=args.folder) as folder:
        for case in args.cases or CASES:
            CASES[case](Path(folder, "network"))


if __name__ == "__main__":
    main()
