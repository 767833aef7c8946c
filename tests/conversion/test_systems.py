"""The library's systems, against the figures of Tan & Jiang, chapters 2 and 11."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from pytest import approx
from scipy import signal

import flowdsp as fd
from flowdsp.analysis import measures
from flowdsp.design import conversion
from flowdsp.model.elaborate import elaborate

GRAPHS = Path(__file__).parents[2] / "graphs"
NAMES = [
    p.stem for folder in ("conversion", "multirate") for p in sorted((GRAPHS / folder).iterdir())
]


def run(name, samples=None, probe=(), **params):
    """Return a system's signals, and its measures."""
    g = fd.load(name, **params)
    used = [s for text in g.measures.values() for s in measures.signals_in(text, g.params)]
    out = fd.simulate(g, samples=samples, probe=[*used, *probe])
    names = elaborate(g, feeds={}).groups[""].params
    return out, {
        key: measures.evaluate(text, out, params=names) for key, text in g.measures.items()
    }


def lines(out, name, *frequencies):
    """Return the amplitudes in the last two thirds of a signal."""
    x = out[name]
    return [measures.amplitude(x, f, len(x) // 3, fs=out.fs[name]) for f in frequencies]


@pytest.mark.parametrize("name", NAMES)
def test_each_system_takes_a_recording(name, cli):
    rate = {"two_stage_decimator": 240000, "cd_recording": 48000}.get(name, 8000)
    stereo = np.outer(np.sin(0.3 * np.arange(800)), [1.5, 0.5])
    soundfile.write("in.wav", stereo, rate, "FLOAT")
    result = cli("run", name, "-i", "in.wav", "-o", f"{next(iter(fd.load(name).outputs))}=out.npy")
    assert np.load("out.npy").any(), result.output


def test_the_chain():
    out, found = run("analog_chain")
    assert found == approx({"tone": 0.9673, "image_or_alias": 0.0318}, abs=1e-4)
    assert [out.kind[k] for k in ("y", "samples", "stairs")] == ["analog", "sampled", "held"]
    averaged = run("analog_chain", b=[0.5, 0.5])[1]
    assert averaged["tone"] == approx(0.9673 * np.cos(np.pi / 8), abs=2e-4)


def test_the_chain_from_a_recording():
    x = np.sin(2 * np.pi * 5000 * np.arange(4410) / 44100)
    out = fd.simulate(fd.load("analog_chain"), {"x": (x, 44100)})
    assert lines(out, "y", 3000, 5000) == approx([0.2597, 0.0829], abs=1e-4)


def test_the_measured_aliasing_level():
    wanted, folded = (
        lines(run("analog_chain", 400, frequency=f)[0], "samples", 3400)[0] for f in (3400, 4600)
    )
    assert 100 * folded / wanted == approx(67.80, abs=0.01)


def test_aliasing():
    assert lines(run("aliasing", 400)[0], "y", 2000, 3000, 5000) == approx([5, 1, 0], abs=1e-4)


@pytest.mark.parametrize(
    "params, gains",
    [
        ({}, [1, 0]),
        ({"band": "highpass"}, [0, 1]),
        ({"band": "bandpass", "cutoff": [2000, 3500]}, [0, 1]),
        ({"band": "bandstop", "cutoff": [2000, 3500]}, [1, 0]),
    ],
)
def test_filtering_digitally(params, gains):
    assert lines(run("filtering_digitally", **params)[0], "y", 500, 3000) == approx(gains, abs=5e-3)


def test_the_equalized_dac():
    found = run("equalized_dac", 400, frequency=1600)[1]
    assert found["plain_db"] == approx(measures.db(np.sinc(0.2)), abs=0.002)
    assert abs(found["digital_db"]) < 0.15
    assert abs(found["analog_db"]) < 0.02
    assert abs(found["oversampled_db"]) < 0.05
    out = run("equalized_dac", 400, probe=["boost", "dac"], frequency=3400)[0]
    assert lines(out, "dac", 3400) == approx([1 - 0.2717], abs=2e-4)
    assert measures.db(lines(out, "boost", 3400)[0]) == approx(0, abs=0.02)


def test_sallen_key():
    g = fd.Graph(fs=8000)
    tones = g.add("sine", frequency=3400, analog=True) + g.add("sine", frequency=6000)
    g.output("y", g.add("sallen_key", tones, r1=6620, c1=5e-9))
    assert lines(fd.simulate(g, samples=80), "y", 3400, 6000) == approx([0.707, 0.306], abs=5e-4)


def test_the_integrator_loop():
    y = run("first_order_lag")[0]["y"]
    assert y == approx(0.5 - 0.5 * np.exp(-10 * np.arange(6400) / 6400), abs=1e-6)


def test_wired_converters():
    out = fd.simulate(fd.load("wired_converters"), samples=40)
    assert np.array_equal(out["flash"], out["sar"])
    assert out["y"][::64] == approx(np.floor(out["source"][::64] / 1.25) * 1.25)


def test_each_bit_of_speech_is_worth_6_db(data):
    speech = fd.read_signal(data / "speech" / "librispeech_5703_8k.wav")[0]
    x = 4.5 * speech / abs(speech).max()
    for bits in (8, 11, 15):
        y = fd.simulate(fd.load("quantization_noise", bits=bits), x)["y"]
        wanted = conversion.quantization_snr(bits, measures.rms(x) / 5)
        assert measures.snr(x, y) == approx(wanted, abs=0.3)


def test_cd_recording():
    out, found = run("cd_recording")
    assert found == approx({"bits_a_second": 1411200, "sinad_db": 98.09}, abs=0.2)
    assert measures.frequency(out["y"][1::2], fs=44100) == approx(3001)


def test_sensor_filtering():
    found = run("sensor_filtering", 8000)[1]
    assert found["after_db"] - found["before_db"] == approx(10.4, abs=0.7)


def test_the_companded_link():
    out, found = run("companded_link")
    assert found["bits_a_second"] == 64000
    assert found["sinad_db"] > 37  # 8-bit mu-law gives about 38 dB, and the filter takes some noise
    assert lines(out, "y", 997) == approx([0.5 * np.sinc(997 / 8000)], rel=0.025)


def test_the_interpolating_cd_player():
    out = run("cd_player", makeup=False)[0]
    found = np.array(lines(out, "samples", 16000, 28100, 60100, 72200)) * 10
    assert found == approx([1.2469, 0.0020, 0.0001, 0.0006], abs=1e-4)
    out = run("cd_player")[0]
    [samples], stairs = lines(out, "samples", 16000), lines(out, "stairs", 16000, 160400)
    assert stairs == approx(samples * np.sinc(np.array([16, 160.4]) / 176.4), rel=0.01)


@pytest.mark.parametrize("order, bits", [(0, 14.98), (1, 16.19)])
def test_the_noise_shaped_cd_player(order, bits):
    out, found = run("cd_player_shaped", order=order)
    assert found["effective_bits"] == approx(bits, abs=0.05)
    assert lines(out, "y", 997) == approx([6000 / 8192], abs=1e-3)


def test_tone_resampling_is_the_same_in_each_form():
    shape = {"up": 3, "down": 1, "length": 53, "cutoff": 3250}
    direct, branches = (
        run("tone_resampling", structure=s, **shape)[0] for s in ("direct", "polyphase")
    )
    assert branches["y"] == approx(direct["y"], abs=1e-13)
    assert lines(direct, "y", 1000, 2500) == approx([1.669, 0.332], abs=5e-4)


@pytest.mark.parametrize(
    "to, passband, frequency", [(4000, 1800, 1000), (16000, 3600, 1000), (22000, 3400, 500)]
)
def test_the_hamming_resamplers(to, passband, frequency):
    out = run("hamming_resampler", to=to, passband=passband, frequency=frequency)[0]
    assert lines(out, "y", frequency) == approx([1], abs=3e-3)
    assert measures.sfdr(out["y"], skip=400) > 50


def test_two_stage_decimation():
    wanted, *aliases = lines(run("two_stage_decimator")[0], "y", 1000, 2500, 2000)
    assert wanted == approx(1, abs=0.05)
    assert max(aliases) < 0.005


def test_19_khz_from_cd_to_dat():
    out = run("convert_rate")[0]
    assert out.fs["y"] == 48000
    assert abs(measures.db(lines(out, "y", 19000)[0] / 0.5)) < 0.1
    assert measures.sinad(out["y"], skip=200) > 100


def test_music_from_cd_to_dat(data, cli):
    music = data / "music" / "brahms_hungarian5_44k1_stereo.wav"
    cli("run", "convert_rate", "-i", music, "--set", "align=true", "-o", "out.wav")
    y, rate = soundfile.read("out.wav")
    wanted = signal.resample(soundfile.read(music)[0], 480000)
    assert (rate, y.shape[1]) == (48000, 2)
    assert measures.snr(wanted[:470000], y) > 65


@pytest.mark.parametrize(
    "order, table",
    [(0, [20.68, 21.13, 21.41]), (1, [25.56, 36.71, 41.23]), (2, [31.48, 43.42, 46.29])],
)
def test_the_oversampling_experiment(order, table):
    found = [run("oversampling_adc", order=order, factor=factor)[1] for factor in (4, 8, 16)]
    assert [each["snr_db"] for each in found] == approx(table, abs=0.01)
    assert found[0]["plain_snr_db"] == approx(14.30, abs=0.01)


def test_sigma_delta_adcs():
    out = run("oversampling_adc", order=2, factor=16)[0]
    assert measures.snr(out["exact"][:480], out["y"], 32, 32) == approx(60.6, abs=0.05)
    plain, first, second = (run("sigma_delta_adc", order=k)[1]["snr_db"] for k in range(3))
    assert plain + 10 < first < second - 10


@pytest.mark.parametrize("rate, bits", [(480, 16), (4800, 12)])
def test_the_sinc_adc(rate, bits):
    out, found = run("sinc_adc", output_rate=rate)
    assert found["effective_bits"] > bits
    assert lines(out, "y", 23) == approx([0.5 * np.sinc(23 / rate) ** 3], abs=1e-4)
    notched = fd.simulate(fd.load("sinc_adc", output_rate=rate, frequency=rate), samples=61440)
    assert measures.peak(notched["y"], 8) < 1e-3


@pytest.mark.parametrize(
    "carrier, fs, sampled", [(96000, 8000, 1000), (100000, 8000, 3000), (99000, 8250, 1000)]
)
def test_undersampling(carrier, fs, sampled):
    out = run("undersampling", 300, carrier=carrier, phase=1)[0]
    assert out.fs["y"] == fs
    assert out["y"] == approx(np.cos(1) * (1 + 0.8 * np.sin(2000 * np.pi * np.arange(300) / fs)))
    assert lines(out, "samples", sampled) == approx([0.8 * np.cos(1)], abs=1e-6)


def test_aliasing_recovers_a_tone_that_folds_to_near_half_the_rate():
    out = fd.simulate(
        fd.load("aliasing", frequencies=[1500, 4200], amplitudes=[3, 2]), complete=True
    )
    found = [measures.amplitude(out["y"], f, fs=out.fs["y"]) for f in (1500, 3800)]
    assert found == approx([3, 2], abs=0.01)
