import os
import subprocess
import sys
import zipfile

from tests.reference import ROOT

VISIT = """
import app, cli
assert "installed" in app.__file__, app.__file__
client = app.server.test_client()
for path in ("/", "/assets/scripts/live.js", "/assets/bootstrap/bootstrap.min.css"):
    assert client.get(path).status_code == 200, path
raise SystemExit(cli.main(["risk", "sample:wti", "--model", "gaussian"]))
"""


def test_the_wheel_runs_from_any_folder(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert "assets/bootstrap/LICENSE" in wheel.namelist()
        wheel.extractall(tmp_path / "installed")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed")}
    done = subprocess.run(
        [sys.executable, "-c", VISIT], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0 and "gaussian" in done.stdout, done.stderr
