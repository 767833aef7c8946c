"""The DTMF detector at each limit of ITU-T Q.24 (table A-1, the AT&T column), and on recordings."""

import itertools

import numpy as np
import pytest

import flowdsp as fd

DETECTOR = fd.load("dtmf_detector")
KEYS = "123A456B789C*0#D"
ROWS, COLUMNS = (697, 770, 852, 941), (1209, 1336, 1477, 1633)
#: The amplitude of a tone of 0 dBm0 in dB from full scale, by G.711.
DBM = -3.14
#: The row and the column tone in dBm, at the limits of level and of twist.
LEVELS = [(-10, -10), (-25, -25), (-17, -25), (-25, -21), (0, -8), (-4, 0)]


def dial(keys=KEYS, fs=8000, on=0.04, off=0.053, errors=(0, 0), dbm=(-10, -10), seed=0):
    """Return presses with random phases, whose two tones are off by `errors` per cent."""
    rng = np.random.default_rng(seed)
    t = np.arange(round(on * fs))[:, None] / fs
    presses = []
    for key in keys:
        row, column = divmod(KEYS.index(key), 4)
        pair = np.array([ROWS[row], COLUMNS[column]]) * (1 + np.array(errors) / 100)
        tones = np.sin(2 * np.pi * (pair * t + rng.random(2))) @ 10 ** ((np.array(dbm) + DBM) / 20)
        presses.append(np.pad(tones, round(off * fs / 2)))
    return np.concatenate(presses)


def read_keys(x, fs=8000):
    """Return the keys in each channel."""
    codes = fd.simulate(DETECTOR, x, fs=fs)["key"]
    assert len(codes) == len(x)
    return ["".join(chr(int(c)) for c in each[each != 0]) for each in codes.reshape(len(x), -1).T]


def read_each(signals, fs=8000):
    """Return the different readings of signals that are equally long."""
    return set(read_keys(np.column_stack(list(signals)), fs))


def hiss(samples, dbm, seed=0):
    power = 10 ** ((dbm + DBM) / 10) / 2
    return np.sqrt(power) * np.random.default_rng(seed).standard_normal(samples)


@pytest.mark.parametrize("fs", [4000, 8000, 11025, 48000])
def test_the_shortest_presses_and_pauses_are_read_at_any_rate(fs):
    x = dial(KEYS + "D55", fs, on=0.04, off=0.04)
    assert read_keys(x + hiss(len(x), -22), fs) == [KEYS + "D55"]


@pytest.mark.parametrize("fs", [8000, 16000])
def test_all_the_limits_of_operation_at_once(fs):
    errors = itertools.product([-1.5, 1.5], repeat=2)
    cases = enumerate(itertools.product(errors, LEVELS))
    signals = (dial(fs=fs, errors=e, dbm=dbm, seed=k) for k, (e, dbm) in cases)
    assert read_each(signals, fs) == {KEYS}


@pytest.mark.parametrize("on", [0.03, 0.04, 0.1])
def test_either_tone_is_refused_when_it_is_3_5_per_cent_off(on):
    errors = [e for e in itertools.product([-3.5, 0, 3.5], repeat=2) if any(e)]
    cases = enumerate(itertools.product(errors, LEVELS[1:4]))
    assert read_each(dial(on=on, errors=e, dbm=dbm, seed=k) for k, (e, dbm) in cases) == {""}


def test_presses_of_23_ms_are_refused():
    cases = enumerate(itertools.product([(0, 0), (1.5, -1.5), (-1.5, 1.5)], LEVELS))
    assert read_each(dial(on=0.023, errors=e, dbm=dbm, seed=k) for k, (e, dbm) in cases) == {""}


def test_faint_tones_and_single_tones_are_refused():
    assert read_each(dial(on=0.1, dbm=dbm) for dbm in [(-55, -55), (-10, -99), (-99, -10)]) == {""}


@pytest.mark.parametrize("keeps_phase", [True, False])
def test_an_interruption_of_10_ms_does_not_split_a_press(keeps_phase):
    signals = []
    for k, (error, dbm) in enumerate(itertools.product([-1.5, 0, 1.5], LEVELS)):
        press = {"on": 0.13, "off": 0.05, "errors": (error, -error), "dbm": dbm}
        x = dial(seed=k, **press).reshape(16, -1)
        if not keeps_phase:
            x[:, 720:] = dial(seed=k + 100, **press).reshape(16, -1)[:, 720:]
        x[:, 680:760] = 0
        signals.append(x.ravel())
    assert read_each(signals) == {KEYS}


@pytest.mark.parametrize("on, off", [(0.04, 0.053), (0.053, 0.04)])
def test_an_echo_up_to_20_ms_late_and_10_db_down_changes_nothing(on, off):
    twice = "".join(2 * key for key in KEYS)
    x = dial(twice, on=on, off=off)
    echoes = (0.316 * np.pad(x, (lag, 0))[: len(x)] for lag in [17, 40, 83, 120, 151, 160])
    assert read_each(x + echo for echo in echoes) == {twice}


def test_keys_are_read_over_a_dial_tone_that_is_15_db_louder():
    x = dial(dbm=(-25, -25))
    t = np.arange(len(x))[:, None] / 8000
    kinds = [[350, 440], [425], [400], [450], [440, 480]]
    dial_tones = (10 ** ((DBM - 10) / 20) * np.sin(2 * np.pi * t * f).sum(axis=1) for f in kinds)
    assert read_each(x + tone for tone in dial_tones) == {KEYS}


@pytest.mark.parametrize("on, snr", [(0.04, 6), (0.1, 0)])
def test_keys_are_read_in_heavy_noise(on, snr):
    x = dial(on=on)
    assert read_each(x + hiss(len(x), -7 - snr, seed) for seed in range(8)) == {KEYS}


def test_noise_and_chords_hold_no_key():
    rng = np.random.default_rng(0)
    t = np.arange(2000)[:, None] / 8000
    chords = []
    for root in range(45, 70):
        for steps in ([0, 4, 7], [0, 3, 7], [0, 7], [0, 12, 16]):
            notes = 440 * 2 ** ((root + np.array(steps) - 69) / 12)
            for_each_harmonic = (
                np.sin(2 * np.pi * (k * notes * t + rng.random(len(notes))))
                @ (k * notes < 4000)
                / k
                for k in range(1, 9)
            )
            chords.append(0.1 * sum(for_each_harmonic))
    assert read_keys(np.concatenate([np.zeros(800), *chords, hiss(40000, -10)])) == [""]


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
def test_recordings(data, name, keys):
    assert set(read_keys(*fd.read_signal(data / f"{name}.wav"))) == {keys}
