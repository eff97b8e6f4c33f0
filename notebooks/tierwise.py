"""What the notebooks share: the tierwise command, the samples and a scratch folder."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = sorted((ROOT / "examples" / "traces").glob("*.csv.gz"))

# Small inputs, to check that a notebook runs. Its figures then mean little.
QUICK = bool(os.environ.get("TIERWISE_QUICK"))

_scratch = tempfile.TemporaryDirectory(prefix="tierwise-")
SCRATCH = Path(_scratch.name)


def run(*words):
    """Runs a command and returns what it printed. If it fails, the error has its message."""
    done = subprocess.run([ROOT / "tierwise", *map(str, words)], capture_output=True, text=True)
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return done.stdout


def ask(*words):
    """Runs a command with --json and returns its document."""
    return json.loads(run(*words, "--json"))


def traces():
    """The sample traces, or in a quick run one short generated trace."""
    if not QUICK:
        return SAMPLES
    short = SCRATCH / "short.twt"
    run("trace", "generate", "--requests", 3000, "--footprint", "8MiB", "--out", short)
    return [short]
