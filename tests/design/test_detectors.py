"""The hum eliminator, the DTMF generator and the frame decoder."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd

KEYS = "123A456B789C*0#D"


def tones(key, samples, fs):
    row, column = divmod(KEYS.index(key), 4)
    pair = np.array([(697, 770, 852, 941)[row], (1209, 1336, 1477, 1633)[column]])
    return np.sin(2 * np.pi * np.outer(np.arange(samples), pair) / fs).sum(axis=1)


@pytest.mark.parametrize("key", [7, "#", "d"])
def test_the_dtmf_generator(key):
    y = fd.simulate(fd.load("dtmf_generator", key=key, amplitude=1), samples=400)["y"]
    np.testing.assert_allclose(y, tones(str(key).upper(), 400, 8000), atol=1e-11)


@pytest.mark.parametrize("columns, keys", [(3, "123456789*0#"), (4, KEYS)])
def test_the_frame_decoder_reads_every_key(columns, keys):
    x = np.concatenate([tones(key, 205, 8000) for key in keys])
    out = fd.simulate(fd.load("dtmf_frame_decoder", columns=columns), x)
    assert "".join(chr(int(code)) for code in out["key"]) == keys
    present = out["bits"] == 1
    assert out["amplitudes"][present].min() >= 0.865
    assert out["amplitudes"][~present].max() <= 0.165


@pytest.mark.parametrize(
    "fs, mains, nulls", [(600, 60, 3), (360, 60, 2), (128, 50, 1), (48000, 50, 3)]
)
def test_the_hum_eliminator_has_a_null_at_each_harmonic_that_fits(fs, mains, nulls):
    h = fd.simulate(fd.load("hum_eliminator", mains=mains), signal.unit_impulse(2 * fs), fs=fs)["y"]
    gains = abs(np.fft.rfft(h))[::2]
    assert np.flatnonzero(gains < 1e-6).tolist() == [mains * k for k in range(1, nulls + 1)]
    assert gains[[0, 20, mains + 2]] == pytest.approx([1, 1, 0.707], abs=0.02)


def test_hum_past_half_the_rate_is_refused():
    with pytest.raises(fd.FlowError, match="'mains' cannot be 60"):
        fd.simulate(fd.load("hum_eliminator"), np.zeros(10), fs=100)


@pytest.mark.parametrize("name, mains", [("ptb_s0010_iii_hum50", 50), ("macecg_test01_hum60", 60)])
def test_the_hum_eliminator_on_recordings(data, name, mains):
    x, fs = fd.read_signal(data / f"ecg/{name}.csv")
    y = fd.simulate(fd.load("hum_eliminator", mains=mains), x, fs=fs)["y"]
    f, powers = signal.welch(np.array([x, y]), fs, nperseg=round(4 * fs))
    before, after = powers[:, abs(f - mains) < 0.3].max(axis=1)
    assert 10 * np.log10(before / after) > 25
    assert np.std(y) == pytest.approx(np.std(x), rel=0.03)
