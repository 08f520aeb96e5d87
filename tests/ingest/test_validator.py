"""The process that runs Great Expectations, driven from fresh interpreters that have not imported it."""

import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import psutil

from tests.orchestration.rig import alive
from tests.railway import Railway

ROOT = Path(__file__).parents[2]
PREAMBLE = "import os, sys, time\nfrom flows.ingest.quality import validator\n"
NIGHT = """
    from flows.cli import main
    main(["run", "--no-prefect", "--as-of", "2026-01-01", "-w", sys.argv[1]])
    print("great_expectations" in sys.modules)
"""


def python(*scripts, arguments=()):
    command = [sys.executable, "-c", PREAMBLE + "".join(map(dedent, scripts)), *arguments]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)


def test_a_night_has_the_same_checks_and_data_docs_if_the_process_dies(tmp_path):
    outcomes = []
    for name, before in (("alive", ""), ("dead", "validator.warm_up(); validator._process.kill()\n")):
        railway = Railway(tmp_path / name)
        railway.drop("relays", "pool_id,relay_type,in_service,in_stock\nA,R,9,1\nB,R,-4,1\nC,R,5,1\n")
        railway.drop("wear", "measured_at,section_id,height_mm\n2025-01-01,S,1120\n2025-02-01,S,1110\n")
        imported_here = python(before, NIGHT, arguments=[railway.root]).communicate()[0].split()[-1]
        assert imported_here == str(name == "dead")
        checks = railway.query("SELECT feed, expectation, success, observed FROM quality_checks ORDER BY ALL")
        page = (railway.root / "reports/data-docs/index.html").read_text()
        outcomes.append((checks, page[page.index("Expectation suites") :].count("<tr")))
    assert outcomes[0] == outcomes[1]
    failed = {check["expectation"] for check in outcomes[0][0] if not check["success"]}
    assert {"in_service_in_range", "right_unit"} <= failed and outcomes[0][1] > 5


def test_errors_come_back_deferred_modules_load_and_a_fork_gets_its_own_process():
    script = """
        try:
            validator.call(open, "/no/such/file")
        except FileNotFoundError as error:
            print(error.filename)
        module = "great_expectations.expectations.core.expect_column_kl_divergence_to_be_less_than"
        print(validator.call(eval, f"float(sys.modules['{module}'].stats.norm.cdf(0))"), flush=True)
        first = validator.call(os.getpid)
        if not os.fork():
            print(validator.call(os.getpid) not in (first, os.getpid()), flush=True)
            os._exit(0)
        os.wait()
        print(validator.call(os.getpid) == first)
    """
    assert python(script).communicate()[0].split() == ["/no/such/file", "0.5", "True", "True"]


def test_the_process_ends_in_mid_work_when_its_parent_is_killed():
    parent = python("""
        pid = validator.call(os.getpid)
        import threading
        threading.Timer(0.2, lambda: print(pid, flush=True)).start()
        validator.call(time.sleep, 600)
    """)
    child = psutil.Process(int(parent.stdout.readline()))
    parent.kill()
    parent.communicate()
    psutil.wait_procs([child], timeout=20)
    assert not alive([child])
