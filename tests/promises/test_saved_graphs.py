"""The second promise: a graph file saved by a release opens whole, and gives the same results."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from promises import runs

import flowdsp as fd

#: Released results that were wrong and have been corrected, as
#: ``("963b3a5", "system", "output"): "What was wrong, and which test holds the right value."``
#: Such an output must still exist, and must differ from the released one.
CORRECTED = {}

#: The allowed error, as a share of an output's peak. It leaves room for other last bits in
#: elementary functions and FFTs, and for what feedback makes of them.
TOLERANCE = 1e-9
#: The error that is always allowed, for outputs that are nothing but rounding error.
ROUNDING_ERROR = 1e-12

HERE = Path(__file__).parent
RECORDS = {
    (path.parent.name, system): record
    for path in sorted(HERE.glob("*/results.json"))
    for system, record in json.loads(path.read_text("utf-8")).items()
}


def read_yaml(path):
    return yaml.load(path.read_text("utf-8"), getattr(yaml, "CBaseLoader", yaml.BaseLoader))


def losses(released, today, where=""):
    """Return the places where today's file lacks or changes what the released one says."""
    if not (isinstance(released, dict) and isinstance(today, dict)):
        return [] if today == released else [where]
    found = []
    for key, item in released.items():
        found += losses(item, today.get(key), f"{where}/{key}")
    return found


def differences(released, today):
    """Return the facts in which two summaries of an output differ."""
    found = [fact for fact in ("shape", "dtype", "fs") if today[fact] != released[fact]]
    allowed = TOLERANCE * released["peak"] + ROUNDING_ERROR
    for fact in ("peak", "values", "checksum"):
        if not np.allclose(today[fact], released[fact], rtol=0, atol=allowed):
            found.append(fact)
    return [f"{fact} was {released[fact]}, and is {today[fact]}" for fact in found]


@pytest.mark.parametrize("release, system", RECORDS)
def test_it_opens_whole_and_gives_the_released_results(release, system, tmp_path):
    path = HERE / release / "graphs" / f"{system}.yaml"
    graph = fd.load(path)
    fd.save(graph, tmp_path / "again.yaml")
    written = read_yaml(path)
    del written["flowdsp"]  # the format's version may rise
    assert losses(written, read_yaml(tmp_path / "again.yaml")) == []

    record = RECORDS[release, system]
    result = runs.run(graph, record["inputs"])
    assert list(result) == list(record["outputs"])
    for output, released in record["outputs"].items():
        found = differences(released, runs.summary(result, output))
        if (release, system, output) in CORRECTED:
            assert found, f"{output} is listed as corrected, but has not changed"
        else:
            assert not found, f"{output}: {'; '.join(found)}"


def test_each_correction_names_a_released_output_and_a_reason():
    assert RECORDS
    for (release, system, output), reason in CORRECTED.items():
        assert output in RECORDS[release, system]["outputs"]
        assert reason.strip()


def test_a_lost_or_changed_setting_is_noticed():
    released = {"fs": "8000", "blocks": {"g": {"type": "gain", "label": "Volume"}}}
    today = {"fs": "4000", "blocks": {"g": {"type": "gain", "new": "1"}}}
    assert losses(released, today) == ["/fs", "/blocks/g/label"]


def test_one_wrong_sample_is_noticed_and_other_last_bits_are_not():
    record = RECORDS["963b3a5", "echo"]
    result = runs.run(fd.load(HERE / "963b3a5" / "graphs" / "echo.yaml"), record["inputs"])
    result["y"] = result["y"] * (1 + 1e-14)
    assert not differences(record["outputs"]["y"], runs.summary(result, "y"))
    result["y"][123] += 1e-6
    assert differences(record["outputs"]["y"], runs.summary(result, "y"))
