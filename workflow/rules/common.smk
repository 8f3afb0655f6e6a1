from pathlib import Path

from snakemake.exceptions import WorkflowError

from cortiflow.errors import InputError
from cortiflow.steps.plan import PYTHON, Plan, step

try:
    plan = Plan(config)
except InputError as error:
    raise WorkflowError(str(error)) from None

settings_for = plan.settings_for

RECORDING = Path("results/recordings/{id}")
TABLES = Path("results/tables")


wildcard_constraints:
    id="[^/]+",
    preset="[^/]+",
    seed=r"\d+",
