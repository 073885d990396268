"""Installs coop outside the checkout, from a wheel and from a git URL, and runs each under its own mpirun."""

import json
import os
import sys
import tempfile
from pathlib import Path

from harness import arguments, check, output_of

ROOT = Path(__file__).resolve().parents[2]


def main() -> None:
    options = arguments(__doc__)
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        output_of(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT)
        git_url = ROOT.as_uri().replace("file://", "git+file://localhost")  # older pips want a host
        sources = {"wheel": next(Path(folder).glob("*.whl")).as_uri(), "git": git_url}
        for name, source in sources.items():
            output_of(sys.executable, "-m", "venv", name)
            pip, mpirun, coop = (Path(folder, name, "bin", program) for program in ("pip", "mpirun", "coop"))
            output_of(pip, "install", f"coop-scheduler[mpich] @ {source}")
            solve = "solve", "ta051", "--solvers", options.solvers, "--time", 1, "--json"
            result = json.loads(output_of(mpirun, "-n", 2, coop, *solve))
            check(len(result["islands"]) == 2 and result["best_known"], f"from a {name}, two ranks solve ta051")
            check("#SBATCH" in output_of(coop, "slurm", "ta051", "--time", "1h"), "the batch scripts are there")


if __name__ == "__main__":
    main()
