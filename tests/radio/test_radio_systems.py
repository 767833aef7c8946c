"""Whole links against theory, and the FM receiver on signals that NumPy made."""

import numpy as np
import pytest
import soundfile
from c_programs import check_library, needs_gcc
from scipy import signal, stats

import flowdsp as fd
from flowdsp.analysis import measures

Q = stats.norm.sf


def qpsk_theory(ebn0):
    return Q(np.sqrt(2 * 10 ** (ebn0 / 10)))


def qam16_theory(ebn0):
    a = np.sqrt(0.8 * 10 ** (ebn0 / 10))
    return (3 * Q(a) + 2 * Q(3 * a) - Q(5 * a)) / 4


@pytest.mark.parametrize(
    ("bits", "levels", "theory"), [(2, [2, 8.5], qpsk_theory), (4, [2, 12.3], qam16_theory)]
)
def test_error_rates_lie_within_the_confidence_interval_of_theory(bits, levels, theory):
    count = 1_000_000
    link = fd.load("qam_link", bits_per_symbol=bits, samples_per_symbol=2)
    table = fd.sweep(link, {"ebn0": levels}, samples=count, workers=1)
    expected = theory(np.array(levels))
    assert expected[-1] < 1e-4
    low, high = stats.binom.interval(0.99, count, expected)
    assert np.all((low <= table["ber"] * count) & (table["ber"] * count <= high))
    np.testing.assert_allclose(table["theory"], expected, rtol=1e-9)
    np.testing.assert_allclose(table["evm"], (bits * 10 ** (table["ebn0"] / 10)) ** -0.5, rtol=0.01)


@pytest.mark.parametrize(("offset", "phase"), [(20, 1), (-30, 3)])
def test_qpsk_link_finds_the_carrier_and_errs_as_differential_coding_should(offset, phase):
    link = fd.load("qpsk_link", ebn0=7, offset=offset, phase=phase, samples_per_symbol=2)
    wanted = {**link.measures, "found": "mean(frequency, 5000)"}
    row = fd.sweep(link, {"seed": [0]}, measure=wanted, samples=400_000, workers=1).rows[0]
    p = qpsk_theory(7)
    assert row["theory"] == pytest.approx(2 * p * (1 - p))
    # Errors come in pairs, so 620 of them scatter by 6 %, and the loop's jitter adds a few more.
    assert row["ber"] == pytest.approx(row["theory"], rel=0.2)
    assert row["found"] == pytest.approx(offset, abs=0.05)


def snr_of(name, **params):
    out = fd.simulate(fd.load(name, **params), samples=16000, probe="x")
    return measures.snr(out["x"], out["y"], skip=100)


#: The resampler passes noise up to about this share of fs.
NOISE_EDGE = 0.47


@pytest.mark.parametrize("depth", [0.3, 0.9])
def test_am_gains_what_its_sidebands_hold(depth):
    theory = 30 + 10 * np.log10(depth**2 / (2 * NOISE_EDGE))
    assert snr_of("am_link", depth=depth, cnr=30) == pytest.approx(theory, abs=0.3)


@pytest.mark.parametrize("deviation", [4000, 16000])
def test_fm_gains_with_the_square_of_its_deviation(deviation):
    theory = 35 + 10 * np.log10(3 / 2 * (deviation / 8000) ** 2 / NOISE_EDGE**3)
    assert snr_of("fm_link", deviation=deviation, cnr=35) == pytest.approx(theory, abs=0.3)


def broadcast(sound, fs, offset):
    """Return a station that plays 48 kHz sound, with its pilot, a neighbour and some noise."""
    count = len(sound) * fs // 48000
    f, t = np.fft.rfftfreq(count, 1 / fs), np.arange(count) / fs
    spectrum = np.fft.rfft(signal.resample(sound, count)) * (1 + 2j * np.pi * f * 75e-6)
    # In the spectrum, the integral from frequency to phase is exact.
    phase = np.fft.irfft(np.r_[0, 75000 * spectrum[1:] / (1j * f[1:])], count)
    phase += 7500 / 19000 * np.sin(2 * np.pi * 19000 * t)
    iq = np.exp(1j * (phase + 2 * np.pi * offset * t))
    if offset:
        iq += np.exp(1j * (2 * np.pi * (offset - 400000) * t + 50 * np.sin(2 * np.pi * 900 * t)))
    return 0.4 * iq + np.random.default_rng(0).normal(0, 0.002, (count, 2)) @ [1, 1j]


def received_snr(cli, iq, sound, fs, **params):
    settings = [f"--set={name}={value}" for name, value in params.items()]
    soundfile.write("iq.wav", np.column_stack([iq.real, iq.imag]), fs, "PCM_16")
    cli("run", "fm_receiver", "-i", "iq.wav", *settings, "-o", "sound.wav")
    heard, rate = soundfile.read("sound.wav")
    assert rate == 48000 and len(heard) >= len(sound)
    error = (heard[: len(sound)] - sound)[200:-200]
    return 10 * np.log10(np.mean(sound**2) / np.mean(error**2))


@pytest.mark.parametrize(("fs", "offset"), [(240000, 0), (250000, 0), (2048000, 250000)])
def test_fm_receiver_recovers_tones_across_the_band(cli, fs, offset):
    t = np.arange(4800) / 48000
    sound = sum(a * np.sin(2 * np.pi * f * t) for a, f in [(0.3, 50), (0.2, 3000), (0.04, 14000)])
    assert received_snr(cli, broadcast(sound, fs, offset), sound, fs, offset=offset) > 55


def test_fm_receiver_refuses_a_deemphasis_in_microseconds(cli):
    assert "1000e-6" in cli("run", "fm_receiver", "--set", "deemphasis=50", status=1).stderr


def test_fm_receiver_recovers_broadcast_speech(cli, data):
    speech, _ = soundfile.read(data / "speech" / "voice_48k.wav", frames=48000)
    # A station sends nothing above 15 kHz.
    sound = signal.sosfiltfilt(signal.ellip(10, 0.1, 60, 14500, fs=48000, output="sos"), speech)
    snr = received_snr(
        cli, broadcast(sound - sound.mean(), 960000, 200000), sound, 960000, offset=200000
    )
    assert snr > 40


def test_fm_receiver_recovers_plainly_modulated_speech(cli, data):
    speech, _ = soundfile.read(data / "speech" / "voice_48k.wav")
    phase = 2 * np.pi * 75000 * np.cumsum(signal.resample(speech, 5 * len(speech))) / 240000
    iq = 0.5 * np.exp(1j * phase)
    snr = received_snr(cli, iq, speech, 240000, deemphasis=0, bandwidth=21500)
    assert snr > 40


@needs_gcc
def test_the_blocks_are_exported(tmp_path):
    assert check_library(tmp_path, ["qam_map", "qam_slice", "costas_loop", "agc"]) == 4
