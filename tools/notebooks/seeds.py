"""Hold every chapter and solution to its right answers under other seeds.

`python -m tools.notebooks.seeds 20` tries SEED = 101 to 120. Further arguments go to pytest.
"""

import argparse
import subprocess
import sys

from tools.notebooks.files import ROOT

FIRST = 101


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, help="how many seeds")
    options, pytest_flags = parser.parse_known_args()
    if options.count < 1:
        parser.error("count must be at least 1")
    command = [sys.executable, "-m", "pytest", "-q", "tests/notebooks", "-m", "not seed_free"]
    command += ["-n", "2", "--dist", "loadfile", *pytest_flags]
    failed = []
    for seed in range(FIRST, FIRST + options.count):
        print(f"SEED = {seed}", flush=True)
        if subprocess.run([*command, f"--seed={seed}"], cwd=ROOT, check=False).returncode:
            failed.append(seed)
    if failed:
        sys.exit(f"Tests failed under SEED = {', '.join(map(str, failed))}.")
    print(f"Every test passed under all {options.count} seeds.")


if __name__ == "__main__":
    main()
