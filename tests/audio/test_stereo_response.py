"""A stereo recording through a stereo response, from the command line."""

import numpy as np
import pytest
import soundfile


@pytest.mark.parametrize(("inputs", "channels"), [("[x]", 4), ("{x: {shape: [2]}}", 2)])
def test_four_channels_do_not_come_in_silence(cli, tmp_path, inputs, channels):
    graph, dry, wet = tmp_path / "room.yaml", tmp_path / "dry.wav", tmp_path / "wet.wav"
    graph.write_text(f"inputs: {inputs}\noutputs:\n  y: convolve(x, h=[[1, 0.5], [0.5, 1]])\n")
    soundfile.write(dry, np.full((100, 2), 0.1), 8000)
    result = cli("run", graph, "-i", dry, "-o", wet)
    assert soundfile.info(wet).channels == channels
    assert ("shape: [2]" in result.output) == (channels == 4)
