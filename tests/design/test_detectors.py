"""The hum eliminator, the heart-rate detector and the DTMF systems, on made and real signals."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd

KEYS = "123A456B789C*0#D"


def tones(key, samples, fs, stretch=1.0):
    row, column = divmod(KEYS.index(key), 4)
    pair = np.array([(697, 770, 852, 941)[row], (1209, 1336, 1477, 1633)[column]])
    return np.sin(2 * np.pi * stretch * np.outer(np.arange(samples), pair) / fs).sum(axis=1)


def dial(keys, fs, on=0.04, off=0.04, stretch=1.0):
    presses = (np.pad(tones(key, round(on * fs), fs, stretch), round(off * fs / 2)) for key in keys)
    return 0.2 * np.concatenate(list(presses))


def read_keys(x, fs):
    codes = fd.simulate(fd.load("dtmf_detector"), x, fs=fs)["key"]
    assert len(codes) == len(x)
    return ["".join(chr(int(c)) for c in each[each != 0]) for each in codes.reshape(len(x), -1).T]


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


@pytest.mark.parametrize("fs", [4000, 8000, 11025, 48000])
def test_the_detector_reads_short_presses_in_noise_at_any_rate(fs):
    x = dial(KEYS + "D55", fs)
    assert read_keys(x + 0.03 * np.random.default_rng(0).standard_normal(len(x)), fs) == [
        KEYS + "D55"
    ]


def test_what_the_detector_accepts_and_what_it_refuses():
    for stretch in (0.985, 1.015):
        assert read_keys(dial(KEYS, 8000, on=0.05, stretch=stretch), 8000) == [KEYS]
    broken = dial("8", 8000, on=1)
    broken[4000:4080] = 0
    assert read_keys(broken, 8000) == ["8"]
    noise, one_tone = np.random.default_rng(0).standard_normal(16000), np.sin(0.6 * np.arange(8000))
    refused = [np.zeros(800), 0.01 * dial(KEYS, 8000), dial(KEYS, 8000, on=0.015), noise, one_tone]
    assert read_keys(np.concatenate(refused), 8000) == [""]


@pytest.mark.parametrize(
    "name, keys",
    [
        ("dtmf/long_tones_8k", "123456789#0*1"),
        ("dtmf/noisy_0123456789_44k1", "0123456789"),
        ("speech/librispeech_5703_8k", ""),
        ("speech/librispeech_198_16k", ""),
        ("speech/voice_48k", ""),
        ("music/brahms_hungarian5_44k1_stereo", ""),
    ],
)
def test_the_detector_on_recordings(data, name, keys):
    assert set(read_keys(*fd.read_signal(data / f"{name}.wav"))) == {keys}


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


def pulses(times, samples, fs):
    t = np.arange(samples) / fs
    hum = sum(a * np.sin(2 * np.pi * f * t) for a, f in ((0.5, 60), (0.25, 120), (0.1, 180)))
    return np.exp(-(((t[:, None] - times) / 0.01) ** 2) / 2).sum(axis=1) + hum


@pytest.mark.parametrize("threshold", [0, 0.5])
def test_the_heart_rate_of_the_textbooks_signal(threshold):
    x = pulses(0.4 + np.arange(3) * 60 / 72, 1500, 600)
    out = fd.simulate(fd.load("heart_rate", threshold=threshold), x, probe=["qrs"])
    assert out["beat"].sum() == 3
    assert out["bpm"][-1] == pytest.approx(72, abs=0.3)
    if threshold:
        counted = fd.simulate(fd.load("crossing_counter"), np.c_[out["qrs"], x], fs=600)
        assert (counted["crossings"][-1, 0], counted["per_minute"][-1, 0]) == (6, 72)
        assert counted["crossings"][-1, 1] > 200


def test_the_heart_rate_follows_a_change_despite_an_offset():
    times = np.r_[np.arange(0.5, 10), np.arange(10, 24, 1 / 3)]
    out = fd.simulate(fd.load("heart_rate"), 300 - pulses(times, 12000, 500), fs=500)
    np.testing.assert_allclose(np.flatnonzero(out["beat"]) / 500, times, atol=0.05)
    assert out["bpm"][[0, 4900, -1]] == pytest.approx([0, 60, 180], rel=0.02)
    assert not fd.simulate(fd.load("heart_rate"), np.full(2000, 2.0), fs=500)["beat"].any()


@pytest.mark.parametrize("fs, threshold", [(360, 0), (360, 0.5), (128, 0)])
def test_every_beat_of_mit_bih_record_100_is_found(data, fs, threshold):
    x, _ = fd.read_signal(data / "ecg/mitdb100_mlii_5min.csv")
    beats = np.loadtxt(data / "ecg/mitdb100_beats_5min.csv", delimiter=",", skiprows=1, usecols=0)
    graph = fd.load("heart_rate", threshold=threshold, memory=np.inf)
    out = fd.simulate(graph, signal.resample_poly(x, fs, 360), fs=fs)
    np.testing.assert_allclose(np.flatnonzero(out["beat"]) / fs, beats / 360, atol=0.03)
    assert out["bpm"][-1] == pytest.approx(74.22, abs=0.01)
