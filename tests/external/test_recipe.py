import json
import subprocess
from pathlib import Path

import numpy as np

RECIPE = Path(__file__).resolve().parents[2] / "egs" / "external_asr" / "run.sh"


def test_the_recipe_calibrates_a_ctm_that_the_user_brings(write, tmp_path):
    rng = np.random.default_rng(0)
    for name in ("dev", "test"):
        text = ctm = ""
        for number in range(60):
            chances = rng.uniform(0.05, 1, 10)
            said = [f"w{n}" if rng.random() < p else "x" for n, p in enumerate(chances)]
            text += f"{name}{number} {' '.join(said)}\n"
            ctm += "".join(f"{name}{number} 1 {n}.0 0.5 w{n} {p**6:.6f}\n" for n, p in enumerate(chances))
        write(f"my sets/{name}/text", text)
        write(f"{name}.ctm", ctm)
    options = [
        "--data-dir",
        "my sets",
        "--dev-hyp",
        "dev.ctm",
        "--test-hyp",
        "test.ctm",
        "--work-dir",
        "work",
    ]
    options += ["--set", 'combiners.candidates=["logistic"]']
    finished = subprocess.run([RECIPE, *options], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stderr
    results = json.loads((tmp_path / "work" / "exp" / "results.json").read_text("utf-8"))
    assert results["nce_raw"] < 0 < 0.15 < results["nce_output_alone"]
