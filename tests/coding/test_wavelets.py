import numpy as np
import pytest
import pywt
from coding.helpers import noise, reported, rounded, run, through

import flowdsp as fd

design, wavelets = fd.design.wavelets, fd.analysis.wavelets


def level_by_pywt(v, name, axis=0):
    shift = pywt.Wavelet(name).dec_len // 2 - 1
    return pywt.dwt(np.roll(v, -shift, axis), name, "periodization", axis)


def dwt_by_pywt(c, name, levels):
    details = []
    for _ in range(levels):
        c, d = level_by_pywt(c, name)
        details.insert(0, d)
    return np.concatenate([c, *details])


def test_the_daubechies_filters():
    for moments in range(1, 21):
        known = pywt.Wavelet(f"db{moments}")
        np.testing.assert_allclose(design.lowpass(f"D{2 * moments}"), known.rec_lo, atol=1e-11)
        np.testing.assert_allclose(design.highpass(f"db{moments}"), known.rec_hi, atol=1e-11)


@pytest.mark.parametrize("name", ["haar", "db2", "db3", "db4", "db8"])
@pytest.mark.parametrize("length, levels", [(64, 6), (96, 3)])
def test_the_dwt_agrees_with_pywavelets(name, length, levels):
    x = noise(length)
    w = wavelets.dwt(x, name, levels)
    np.testing.assert_allclose(w, dwt_by_pywt(x, name, levels), atol=1e-12)
    np.testing.assert_allclose(wavelets.idwt(w, name, levels), x, atol=1e-12)


def test_haar_is_plain_wavedec():
    x = noise(48)
    bands = wavelets.unpack(wavelets.dwt(x))
    for band, known in zip(bands, pywt.wavedec(x, "haar", "periodization", 4), strict=True):
        np.testing.assert_allclose(band, known, atol=1e-12)


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_the_compiled_dwt_along_an_axis(axis):
    frames, options = noise(2, 8, 12), {"wavelet": "D6", "levels": 2, "axis": axis}
    w = through("dwt", frames, [8, 12], **options)
    expected = [np.apply_along_axis(dwt_by_pywt, axis, frame, "db3", 2) for frame in frames]
    np.testing.assert_allclose(w, expected, atol=1e-12)
    np.testing.assert_allclose(through("idwt", w, [8, 12], **options), frames, atol=1e-12)


def test_an_image_is_split_by_rows_and_columns_and_then_its_corner():
    image, options = noise(16, 24, 3), {"wavelet": "D4", "levels": 2, "axis": [1, 0]}
    expected = image.copy()
    for corner in (expected, expected[:8, :12]):
        for axis in (1, 0):
            corner[:] = np.concatenate(level_by_pywt(corner, "db2", axis), axis)
    w = through("dwt", image[None], [16, 24, 3], **options)
    np.testing.assert_allclose(w[0], expected, atol=1e-12)
    np.testing.assert_allclose(wavelets.idwt(w[0], **options), image, atol=1e-12)


def test_the_cqf_filters_are_scaled_for_the_dwt():
    x = noise(64)
    np.testing.assert_allclose(wavelets.idwt(wavelets.dwt(x, "CQF16"), "CQF16"), x, atol=1e-9)


def test_the_streaming_form():
    g, x = fd.Graph(), noise(64)
    lowpass = g.add("filter", g.input(), b=design.lowpass("D8")[::-1])
    g.output("y", g.add("downsample", lowpass, factor=2, phase=1))
    y = fd.simulate(g, x, flush=True)["y"]
    np.testing.assert_allclose(y, pywt.dwt(x, "db4", "zero")[0], atol=1e-12)
    np.testing.assert_allclose(y[3:32], wavelets.dwt(x, "D8", 1)[:29], atol=1e-12)


@pytest.mark.parametrize("name", ["db2", "db4"])
def test_the_scaling_and_wavelet_functions(name):
    t, phi, psi = design.cascade(name, 8)
    known_phi, known_psi, _ = pywt.Wavelet(name).wavefun(8)
    np.testing.assert_allclose(phi, known_phi[1 : len(t) + 1], atol=1e-12)
    np.testing.assert_allclose(psi, known_psi[1 : len(t) + 1], atol=1e-12)
    t = np.arange(8 * 2**13) / 2**13
    family = [("phi", 0, 0), ("phi", 0, 1), ("psi", 0, 0), ("psi", 1, 0), ("psi", 1, 3)]
    rows = np.array([design.basis(name, kind, t, j, k) for kind, j, k in family])
    np.testing.assert_allclose(rows @ rows.T / 2**13, np.eye(5), atol=2e-3)


def test_haar_expansions_are_exact():
    edges = np.arange(9) / 8
    found = wavelets.expand(lambda t: np.sin(6 * np.pi * t), 3)
    means = -8 * np.diff(np.cos(6 * np.pi * edges)) / (6 * np.pi)
    np.testing.assert_allclose(found.heights, means, atol=1e-12)
    np.testing.assert_allclose(found.at(edges[:-1] + 0.01), means, atol=1e-12)
    np.testing.assert_allclose(wavelets.expand([3, 0, 6], 1).heights, [2, 4], atol=1e-12)


def test_smoother_wavelets_approximate_a_sine_better():
    t = np.linspace(0, 1, 101)
    errors = [
        abs(wavelets.expand(lambda t: np.sin(2 * np.pi * t), 4, name).at(t) - np.sin(2 * np.pi * t))
        for name in ("haar", "D4", "D8")
    ]
    assert errors[0].max() > 3 * errors[1].max() > 30 * errors[2].max()


def test_the_cwt_of_a_cosine_by_the_mexican_hat():
    t, scales, w = np.arange(1000) / 1000, np.array([0.005, 0.01, 0.02]), 2 * np.pi * 20
    found = wavelets.cwt(np.cos(w * t), scales, fs=1000)
    spectrum = (64 * np.pi / 9) ** 0.25 * (scales * w) ** 2 * np.exp(-((scales * w) ** 2) / 2)
    expected = np.outer(np.cos(w * t), np.sqrt(scales) * spectrum)
    np.testing.assert_allclose(found[200:800], expected[200:800], atol=3e-4)


def test_the_morlet_wavelet_peaks_at_its_frequency():
    hertz = np.array([20, 30, 45, 70])
    found = wavelets.cwt(
        np.cos(0.09 * np.pi * np.arange(1000)), 5 / (2 * np.pi * hertz), "morlet", 1000
    )
    assert found.std(axis=0).argmax() == 2


def test_the_haar_cwt_on_the_dyadic_grid_is_the_dwt():
    x = noise(32)
    found, bands = wavelets.cwt(x, [8, 4, 2], "haar"), wavelets.unpack(wavelets.dwt(x, levels=3), 3)
    for k, scale in enumerate([8, 4, 2]):
        np.testing.assert_allclose(found[::scale, k], bands[k + 1], atol=1e-12)


def test_the_cells_of_the_time_frequency_picture():
    w = [9, -1, 2, 3, 4, -5, 6, 7]
    rows = [[1] * 8, [2, 2, 2, 2, 3, 3, 3, 3], [4, 4, 5, 5, 6, 6, 7, 7]]
    assert wavelets.time_frequency(w).T.tolist() == rows
    assert wavelets.time_frequency(w, 2, instants=2).tolist() == [[2, 5], [3, 7]]


def test_the_picture_shows_when_each_tone_sounds():
    picture = run("wavelet_time_frequency")["y"][:512].T[::-1]
    seconds = (np.arange(512) + 0.5) * 0.064
    for row, start, stop in [(2, 0, 8), (1, 8, 16), (0, 16, 32)]:
        during = (seconds > start + 0.1) & (seconds < stop - 0.1)
        assert set(picture[:8, during].argmax(axis=0)) == {row}
    slow = picture[9]
    assert slow[(seconds > 8) & (seconds < 22)].mean() > 10 * slow[seconds > 26].mean()


CLEAN = np.tile(100 * np.cos(2 * np.pi * 40 * np.arange(1024) / 8000), 40)
NOISY = CLEAN + 10 * noise(len(CLEAN))


def mean_snr(x, y):
    x, y = x.reshape(-1, 1024), y.reshape(-1, 1024)
    return np.mean(10 * np.log10((x**2).sum(axis=1) / ((y - x) ** 2).sum(axis=1)))


@pytest.mark.parametrize(
    "ratio, noisy, clean", [(2, 20.2, 20.1), (4, 18.4, 23.1), (16, 17.4, 28.2)]
)
def test_the_wavelet_coder(ratio, noisy, clean):
    sent = run("wavelet_encode", NOISY, ratio=ratio)
    assert sent["codes"].shape == (40, 1024 // ratio)
    y = run("wavelet_decode", dict(sent), ratio=ratio)["y"]
    assert (mean_snr(NOISY, y), mean_snr(CLEAN, y)) == pytest.approx((noisy, clean), abs=0.3)


@pytest.mark.parametrize("scaled", [True, False])
def test_the_quantizers_and_the_padded_last_block(scaled):
    x = np.r_[NOISY[:40], np.zeros(16), NOISY[:10]]
    sent = run("wavelet_encode", x[8:], block=16, ratio=1, bits=8, scaled=scaled, flush=True)
    w = np.array([dwt_by_pywt(block, "db4", 4) for block in np.r_[x[8:], [0] * 6].reshape(4, 16)])
    peaks = np.maximum(rounded(abs(w).max(axis=1, keepdims=True)), 1)
    assert np.array_equal(sent["codes"], rounded(128 * w / peaks if scaled else w))


def test_the_denoiser():
    g = fd.load("wavelet_denoise", threshold=1)
    levels = np.array([10, 20, 30])
    out = fd.simulate(g, NOISY[:, None] / levels, probe="kept", flush=True)
    found = [mean_snr(CLEAN, y) for y in (out["y"] * levels).T]
    assert found == pytest.approx([18.0, 22.0, 26.5], abs=0.35)
    assert (out["kept"][:40] == 0).mean(axis=(0, 1)) == pytest.approx([0.66, 0.92, 0.97], abs=0.01)


@pytest.mark.parametrize("soft", [False, True])
def test_the_thresholds(soft):
    out = run(
        "wavelet_denoise", noise(16), probe=["dwt", "kept"], block=16, threshold=0.7, soft=soft
    )
    expected = pywt.threshold(out["dwt"], 0.7, "soft" if soft else "hard")
    np.testing.assert_allclose(out["kept"], expected, atol=1e-14)


def test_the_systems_report():
    found = reported("wavelet_denoiser")
    assert found["snr_db"] > found["noisy_snr_db"] + 7 and 0.95 < found["zeroed"] < 0.99
    found = reported("wavelet_coder")
    assert found == pytest.approx({"snr_db": 20.2, "bit_rate": 64250}, abs=0.6)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: wavelets.dwt(np.ones(12), levels=3), "multiple of 8, or use levels: 2"),
        (lambda: wavelets.dwt(np.ones(7)), "7 cannot be halved"),
        (lambda: wavelets.dwt(np.ones(8), "D5"), "unknown wavelet 'D5'"),
        (lambda: wavelets.dwt(np.ones(8), axis=1), "not different axes"),
        (lambda: wavelets.dwt(3.0), "its input is a scalar"),
        (lambda: wavelets.dwt([]), "finite real numbers"),
        (lambda: wavelets.dwt([1, np.nan]), "finite real numbers"),
        (lambda: wavelets.time_frequency(np.ones(8), instants=3), "divisor of 8"),
        (lambda: wavelets.cwt(np.ones(8), [0]), "not a number above 0"),
        (lambda: wavelets.cwt(np.ones(8), [100], fs=48000), "they are in seconds"),
        (lambda: wavelets.cwt(np.ones(8), [1], "ricker"), "mexican_hat and morlet"),
        (lambda: wavelets.expand([1, 2], -1), "'level' cannot be -1"),
        (lambda: wavelets.expand(lambda t: [1, 2], 1), "one value for each time"),
        (lambda: design.basis("haar", "chi", 0), "'phi' or 'psi'"),
        (lambda: design.cascade([1, 1]), "no scaling function"),
        (lambda: design.daubechies(5), "even number"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(fd.FlowError, match=message):
        call()
