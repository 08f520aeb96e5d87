"""The night's speed and memory on a simulated network, each against its yardstick in the same run.

Usage: python -m benchmarks.night [--folder DIR] [CASE ...]     It needs about 20 GB of disk.
"""

import argparse
import compileall
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

from benchmarks.cost import Cost, measure, ratios, typical
from benchmarks.network import LAST_DAY, write_office_survey, write_register, write_survey, write_wide_survey

N_ROUNDS = 3
WEARLINE = [sys.executable, "-m", "flows.cli"]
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


def rewinding(root: Path) -> Callable[[], None]:
    """Gives a call that puts the workspace back as it is now, but for its inbox."""
    before = shutil.copytree(root / "lake", root.with_name(f"{root.name}-lake"))

    def rewind() -> None:
        for made in ("lake", "reports", "exports"):
            shutil.rmtree(root / made)
        (root / "wearline.duckdb").unlink()
        shutil.copytree(before, root / "lake")

    return rewind


def against_bare_copy(root: Path, n_lines: int, lines_per_file: int) -> None:
    """A new survey, out of step with a stored one, and the quiet night after it."""
    inbox = new_workspace(root, n_lines)
    write_survey(inbox, range(n_lines), lines_per_file, surveys_back=1)
    print(f"{n_lines} million readings, {lines_per_file} million a file; first survey {night(root)}; second:")
    rewind, paths = rewinding(root), write_survey(inbox, range(n_lines), lines_per_file)
    nights, copies, quiet = [], [], []
    for _ in range(N_ROUNDS):
        rewind()
        copies.append(measure(sys.executable, "-c", BARE_COPY, root / "bare.parquet", *warmed(paths)))
        warmed(paths)
        nights.append(night(root))
        quiet.append(night(root, days_later=1))
    print(f"  night {typical(nights)}")
    print(f"  bare copy {typical(copies)}; the night takes {ratios(nights, copies)} times as long")
    print(f"  nothing new {typical(quiet)}; {ratios(quiet, nights)} of the night", flush=True)


def national(root: Path) -> None:
    against_bare_copy(root, 100, 1)
    for command in (["--help"], ["status", "-w", root]):
        print(f"wearline {command[0]}: {min(measure(*WEARLINE, *command) for _ in range(3)).seconds:.2f} s")
    subprocess.run([sys.executable, "-m", "benchmarks.report_open", root], check=False)


def history(folder: Path, n_lines: int) -> None:
    """The second survey and the twentieth take turns, as the machine's speed drifts."""
    cases = []
    for n_stored in (1, 19):
        root = folder / f"after-{n_stored}"
        inbox = new_workspace(root, n_lines)
        for surveys_back in range(1, n_stored + 1):
            write_survey(inbox, range(n_lines), 1, surveys_back)
        night(root)
        cases.append((root, rewinding(root), write_survey(inbox, range(n_lines), 1)))
    second, twentieth = costs = list[Cost](), list[Cost]()
    for _ in range(N_ROUNDS):
        for own, (root, rewind, paths) in zip(costs, cases, strict=True):
            rewind()
            warmed(paths)
            own.append(night(root))
    print(f"{n_lines} million readings: second survey {typical(second)}; twentieth {typical(twentieth)}")
    print(f"  the twentieth takes {ratios(twentieth, second)} times as long", flush=True)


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
    "regional": lambda root: against_bare_copy(root, 40, 10),
    "history": lambda root: history(root, 8),
    "wider-history": lambda root: history(root, 20),
    "dialects": dialects,
    "prefect": prefect,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"default: all of {list(CASES)}")
    parser.add_argument("--folder", help="where to work; default: the temporary folder")
    args = parser.parse_args()
    # As an installed Wearline is.
    for package in ("flows", "reliability", "schemas"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    for case in args.cases or CASES:
        with tempfile.TemporaryDirectory(dir=args.folder) as folder:
            CASES[case](Path(folder, "network"))


if __name__ == "__main__":
    main()
