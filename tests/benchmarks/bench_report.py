import subprocess
import tempfile
from pathlib import Path

from tests.benchmarks.figure import Figure
from tests.brokers import program
from tests.command import run_json
from tests.shared_data import ROOT, shared


def pages(*command):
    """On Letter, which is the shorter paper."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.pdf")
        run_json(*command, "--report", report, "--detail", "paper=letter")
        return subprocess.check_output([program("pdftotext"), report, "-"]).count(b"\f")


def measure():
    count = pages("reduce", shared("usgs/alameda_scpt.csv"))
    yield Figure("the 20 Alameda soundings", count, "pages", 50)
    borelog = ROOT / "examples" / "borelog.csv"
    count = pages("process", shared("wavefield/borehole"), "--offset", 2.5, "--borelog", borelog)
    yield Figure("a borehole with S, P and a borelog", count, "pages", 6)
