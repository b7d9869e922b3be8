"""The published studies. Each is one ``sparselp bench`` command."""

import os
from pathlib import Path

from bench.common import ROOT
from sparselp import cli

HIGHS = "highs-hipo,highs-ipx,highs-simplex"
AMG = "primal-dual:linear_solver=amg:label=amg"
CHOLMOD = "primal-dual:linear_solver=cholmod:label=cholmod"
VERTEX = "crossover=True:label"
SLOWEST = "hard/pds-100 large/supportcase10 large/pds-40 large/rail01 hard/triptim1"

# The LPs, the solvers, and the seconds allowed for each solve.
RECIPES = {
    "netlib": ("netlib", f"auto,primal-dual,karmarkar,{HIGHS}", 120),
    "kennington": ("kennington", f"auto,karmarkar,{HIGHS}", 120),
    "large": ("large", f"auto,{HIGHS}", 120),
    "hard": ("hard", f"auto,{HIGHS}", 120),
    "crossover": ("netlib kennington", f"auto:{VERTEX}=sparselp,highs-ipx:{VERTEX}=highs-ipx", 120),
    "simplex": ("netlib", "simplex,highs-simplex", 60),
    "slowest": (SLOWEST, "primal-dual,highs-hipo", 100),
    "staircase": ("gallery/staircase:100000,1000000", "auto", 600),
    "grid-solvers": ("gallery/grid3d:50", f"{AMG},{CHOLMOD},auto,{HIGHS}", 120),
    "grid-scaling": ("gallery/grid3d:50,100", AMG, 1200),
    "grid-karmarkar": ("gallery/grid3d:30", "karmarkar:linear_solver=amg", 600),
}


def measure(recipe, further_options):
    """An unfinished study waits under build/. Only a whole one replaces the published one."""
    os.chdir(ROOT)
    sources, solvers, seconds = RECIPES[recipe]
    out, study = f"bench/results/{recipe}", Path(f"build/bench/{recipe}.jsonl")
    study.parent.mkdir(parents=True, exist_ok=True)
    command = ["bench", *sources.split(), "--solvers", solvers, "--time-limit", str(seconds)]
    if recipe == "netlib":
        command += ["--profile", f"{out}-profile.svg"]
    status = cli.main([*command, *further_options, "--study", str(study), "--report", f"{out}.md"])
    if status == 0 and study.exists():
        study.replace(f"{out}.jsonl")
    return status
