"""statsforecast's AutoETS on each of some series, in an environment that has it.

python ets_alone.py FILE

It reads the series from the JSON file, and replaces them with their 90% limits.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
from statsforecast.models import AutoETS

path, limits = Path(sys.argv[1]), []
tasks = json.loads(path.read_text())
started = time.process_time()
for task in tasks:
    model = AutoETS(season_length=task["season"])
    found = model.forecast(np.array(task["y"]), task["horizon"], level=[90])
    limits.append(np.column_stack([found["lo-90"], found["hi-90"]]).tolist())
path.write_text(json.dumps({"limits": limits, "seconds": time.process_time() - started}))
