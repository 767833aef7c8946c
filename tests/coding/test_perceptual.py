import numpy as np
import pytest
from coding.helpers import noise, reported, run, snr, through

import flowdsp as fd

FS = 44100


def tone(hertz, count, amplitude=0.5):
    return amplitude * np.sin(2 * np.pi * hertz * np.arange(count) / FS)


def test_the_32_band_bank_reconstructs_music(data):
    x, fs = fd.read_signal(data / "music" / "brahms_hungarian5_44k1_stereo.wav")
    assert snr(x, run("cosine_bank", x, fs=fs)["y"], 511) > 70


def test_the_32_band_bank_reconstructs_noise():
    assert reported("cosine_bank")["snr_db"] > 75


def test_the_polyphase_bank_is_the_bank_of_fir_filters():
    from scipy.signal import upfirdn

    x, (h, g) = noise(600), fd.design.banks.cosine_modulated(5, 60)
    bands = through("cosine_analysis", x, bands=5, taps=60)
    np.testing.assert_allclose(bands.T, [upfirdn(row, x, down=5)[:120] for row in h], atol=1e-12)
    y = through("cosine_synthesis", bands, [5], bands=5, taps=60)
    expected = sum(upfirdn(row, band, up=5) for row, band in zip(g, bands.T, strict=True))
    np.testing.assert_allclose(y, expected[:600], atol=1e-12)


def test_the_prototype_is_selective():
    p = fd.design.banks.prototype(32)
    response = abs(np.fft.rfft(p, 16384)) / p.sum()
    assert np.array_equal(p, p[::-1]) and len(p) == 512
    assert response[128] == pytest.approx(0.5**0.5, abs=1e-3)
    assert response[256:].max() < 10 ** (-70 / 20)


@pytest.mark.parametrize("mdct", [False, True])
def test_segments_come_back(mdct):
    x = noise(60, 4)
    lines = through("to_segments", x, [4], flush=True, length=6, mdct=mdct)
    assert np.sum(lines**2) == pytest.approx(np.sum(x**2))
    y = through("from_segments", lines, [24], length=6, mdct=mdct)
    np.testing.assert_allclose(y[6 * mdct :][:60], x, atol=1e-12)


def test_mdct_lines_are_in_order_of_frequency():
    lines = np.array([3, 14, 20, 27, 44])
    x = np.column_stack([tone((k + 0.5) * FS / 768, 6000) for k in lines])
    out = run("mpeg_style_encode", x, mdct=True, probe="segments")
    assert np.array_equal((out["segments"][4:] ** 2).sum(axis=0).argmax(axis=0), lines)


def test_a_tone_masks_more_above_it_and_the_mask_fades():
    g, hertz = fd.Graph(fs=FS), np.array([400, 450, 950, 1050, 2000, 2200, 8000, 9000])
    blocks = g.add("frame", g.input(), size=1024)
    g.output("y", g.add("masking_model", blocks, edges=hertz / FS))
    mask = fd.simulate(g, np.r_[tone(1000, 2048), np.zeros(20 * 1024)])["y"]
    below, at, above, far = mask[1, ::2]
    assert at > above > below and above > far + 10
    # The tone's -9 dB, less the offset of 15 dB, in a critical band of 160 Hz out of 22050.
    assert at == pytest.approx(-9 - 15 + 10 * np.log10(22050 / 160), abs=3)
    assert mask[2, 2] - mask[3, 2] == pytest.approx(400 * 1024 / FS)
    assert mask[-1, 2] == pytest.approx(3.4 - 96 - 3 + 10 * np.log10(22050 / 160), abs=1.5)


def test_the_allocation_is_the_greedy_one():
    ratios, widths = 20 * noise(20, 8) + 20, np.array([2, 2, 4, 4, 8, 8, 12, 12])
    found = through("bit_allocation", ratios, [8], budget=250, widths=widths)
    for row, bits in zip(ratios, found, strict=True):
        best = more = np.zeros(8, int)
        while more @ widths + 6 * np.count_nonzero(more) + 4 * 8 <= 250:
            best, more = more, more.copy()
            worst = np.argmax(row - 20 * np.log10(np.maximum(2.0**best - 1, 1)))
            more[worst] = max(best[worst] + 1, 2)
        assert bits.tolist() == best.tolist()


@pytest.mark.parametrize("mdct, segment", [(False, 12), (True, 18)])
def test_the_coder_keeps_to_its_rate_and_its_word_lengths(mdct, segment):
    x, options = tone(440, 12000) + 0.002 * noise(12000), {"mdct": mdct, "segment": segment}
    sent = run("mpeg_style_encode", x, bit_rate=96000, flush=True, **options)
    edges = (
        np.round(576 * np.sinh(0.172 * np.arange(26)) / np.sinh(4.3)) if mdct else range(0, 385, 12)
    )
    widths, bits = np.diff(edges).astype(int), sent["bits"]
    size = bits @ widths + 6 * (bits > 0).sum(axis=1) + 4 * len(widths)
    assert np.array_equal(sent.pop("size"), size)
    assert (
        size[:20].mean() * sent.fs["codes"] > 0.9 * 96000 and size.max() * sent.fs["codes"] <= 96000
    )
    assert np.all(abs(sent["codes"]) <= np.repeat(2**bits - 1 >> 1, widths, axis=1))
    assert sent["scales"].min() >= 0 and sent["scales"].max() < 64 and 1 not in bits
    y = run("mpeg_style_decode", dict(sent), **options)["y"]
    assert snr(x, y, 511 + 32 * segment * mdct) > 30


def test_silence_takes_no_bits():
    sent = run("mpeg_style_encode", np.zeros(1000))
    assert sent["size"].tolist() == [4 * 32] * 2 and not sent["bits"].any()


def test_more_bits_give_a_higher_snr():
    low, high = (reported("mpeg_style_coder", bit_rate=rate) for rate in (48000, 192000))
    assert low["bit_rate"] <= 48000 < 180000 < high["bit_rate"] <= 192000
    assert high["snr_db"] > low["snr_db"] + 15


@pytest.mark.parametrize(
    "kind, params, message",
    [
        ("band_peaks", {"edges": [0, 2, 2, 4]}, "leave a band empty"),
        ("band_peaks", {"edges": [0, 9]}, "has 4 values, but its edges call for 9"),
        ("band_values", {"edges": [0, 9]}, "call for 1"),
        ("masking_model", {"edges": [0, 4000]}, "above half the rate"),
        ("bit_allocation", {"budget": 99, "widths": [1, 2]}, "call for 2"),
        ("from_segments", {"length": 3}, "call for 3"),
        ("cosine_synthesis", {"bands": 4, "taps": 60}, "Use a multiple of 8"),
    ],
)
def test_bad_parts(kind, params, message):
    with pytest.raises(fd.FlowError, match=message):
        through(kind, np.zeros((1, 4)), [4], **params)
