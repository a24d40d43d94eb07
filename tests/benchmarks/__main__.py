"""`make bench`: speed and scale, each as a ratio within this one run."""

import os
import platform
import sys

for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[name] = "1"  # before NumPy loads, so that both sides of a ratio get one core


def main():
    import numpy
    import scipy

    from tests.benchmarks import scale, speed

    print(
        f"Python {platform.python_version()}, NumPy {numpy.__version__}, "
        f"SciPy {scipy.__version__}, {platform.machine()}\n"
    )
    met = [speed.report(), scale.report()]
    print("\nAll targets met." if all(met) else "\nA target was missed.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
