import numpy as np

import flowdsp as fd


def test_audio_into_an_integer_input_asks_for_raw(cli):
    fd.write_signal("tone.wav", 0.5 * np.sin(np.arange(50)), 8000)
    assert "Give --raw" in cli("run", "g711_encode", "-i", "tone.wav").stderr
    assert "warning" not in cli("run", "g711_encode", "-i", "tone.wav", "--raw").stderr
    assert "warning" not in cli("run", "echo", "-i", "tone.wav").stderr
