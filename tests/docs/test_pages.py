"""Every python and sh block of the README and the docs runs, in order, in a folder of its own."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.docs.pages import FENCE, PAGES, ROOT, blocks, label

RUN = ("python", "sh")
NOT_CODE = ("text", "json", "toml", "math")

# One process for each page, so that its Python blocks share their names.
DRIVER = """
import json, subprocess, sys
page, blocks, names = sys.argv[1], json.loads(sys.argv[2]), {"__name__": "__main__"}
for language, line, code in blocks:
    if language == "python":
        exec(compile("\\n" * line + code, page, "exec"), names)
    elif subprocess.run(["bash", "-euo", "pipefail", "-c", code]).returncode:
        sys.exit(f"{page}, line {line}: the block failed")
"""


@pytest.mark.parametrize("page", PAGES, ids=label)
def test_the_blocks_of_a_page_run(page, tmp_path):
    found = blocks(page)
    assert {language for language, _, _ in found} <= {*RUN, *NOT_CODE, "console"}  # test_console.py
    runnable = [block for block in found if block[0] in RUN]
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    search_path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "-c", DRIVER, str(page), json.dumps(runnable)],
        cwd=tmp_path,
        env=os.environ | {"PATH": search_path, "MPLBACKEND": "Agg"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]


@pytest.mark.parametrize("page", PAGES, ids=label)
def test_links_within_the_repository_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\(([^):#\s]+)(?:#[^)]*)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
