"""The real PortAudio, on a card whose output comes back on its input."""

import signal

import loopback
import numpy as np
import pytest
import soundfile


@pytest.mark.skipif(not loopback.is_available(), reason=loopback.NEEDS)
def test_a_tone_comes_back_at_its_frequency_and_level_and_ctrl_c_keeps_it(tmp_path):
    time = np.arange(48000) / 48000
    tones = [0.5, 0.25] * np.sin(2 * np.pi * np.outer(time, [1000, 440]))
    soundfile.write(tmp_path / "tones.wav", tones, 48000)
    with loopback.loopback() as flowdsp:
        stereo = ["-i", "audio:", "--channels", 2, "--fs", 48000]
        recorder = flowdsp("run", "y = x", *stereo, "-o", tmp_path / "back.wav")
        assert any("Ctrl-C" in line for line in recorder.stdout)
        player = flowdsp("run", "y = x", "-i", tmp_path / "tones.wav", "-o", "audio:default")
        played = player.communicate(timeout=120)[0]
        recorder.send_signal(signal.SIGINT)
        recorded = recorder.communicate(timeout=120)[0]
    assert player.returncode == 0, played
    assert "2 channels at 48000 Hz, latency" in played
    assert recorder.returncode == 130, recorded
    back, fs = soundfile.read(tmp_path / "back.wav")
    assert fs == 48000
    # A busy machine leaves gaps, so each tenth of a second is measured and the median counts.
    pieces = back[: len(back) // 4800 * 4800].reshape(-1, 4800, 2)
    pieces = pieces[pieces[:, :, 0].std(axis=1) > 0.1]
    assert len(pieces) >= 5
    spectra = abs(np.fft.rfft(pieces, 48000, axis=1)) / 2400
    assert np.median(spectra.argmax(axis=1), axis=0) == pytest.approx([1000, 440], abs=1)
    assert np.median(spectra.max(axis=1), axis=0) == pytest.approx([0.5, 0.25], rel=0.02)
