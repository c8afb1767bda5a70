"""Prints every target of speed, memory and skill, with what is measured for it in this one run.

pip install ".[test,benchmark]" && cd tests && python -m benchmarks [PART ...]
"""

import importlib.metadata
import platform
import sys
import warnings

import cropweave as cw
from benchmarks import calibration, compiling, scaling, seasons, skill

warnings.simplefilter("ignore", cw.CropweaveWarning)
parts = {"seasons": seasons, "compiling": compiling, "scaling": scaling, "calibration": calibration, "skill": skill}
print(f"Python {platform.python_version()} on {platform.machine()}; PCSE {importlib.metadata.version('pcse')}")
for name in sys.argv[1:] or parts:
    print(f"\n{parts[name].__doc__}\n")
    parts[name].main()
