import numpy as np
import pytest
import pywt
from PIL import Image
from scipy import ndimage

import flowdsp as fd
from flowdsp.analysis.measures import psnr

RNG = np.random.default_rng(0)
LUMA = [0.299, 0.587, 0.114]


def scene(frames=1, **params):
    g = fd.Graph()
    g.output("y", g.add("scene", **params))
    return fd.simulate(g, samples=frames, engine="reference")["y"]


GRAY, RGB = scene(rows=45, columns=61), scene(rows=45, columns=61, color=True)
DARK = np.round(RGB * 0.4)


def run(name, inputs=None, probe=(), **params):
    return fd.simulate(fd.load(name, **params), inputs, probe=probe)


def equalized(levels):
    ranks = np.searchsorted(np.sort(levels, None), levels, "right")
    return np.floor(255 * ranks / levels.size + 0.5)


def test_yiq_nearly_returns_and_keeps_most_energy_in_y():
    out = run("yiq_converter", RGB)
    assert abs(out["y"] - RGB).max() <= 1
    energies = [np.sum(out[plane] ** 2) for plane in "YIQ"]
    assert energies[0] / sum(energies) == pytest.approx(0.93, abs=0.03)


def test_a_picture_of_few_colours_is_indexed_exactly():
    few = RNG.integers(0, 256, (200, 3))[RNG.integers(0, 200, (1, 20, 30))]
    out = run("indexed_color", few)
    assert np.array_equal(out["y"], few)
    assert np.array_equal(out["map"][0][out["index"].astype(int)], few)
    assert np.array_equal(out["gray"], run("gray_converter", few)["y"])


def test_equalizing_spreads_a_dark_picture_up_to_white():
    out = run("histogram_equalizer", probe="x")
    assert out["x"].max() < 90
    assert np.array_equal(out["y"], equalized(out["x"]))


def test_equalizing_the_luminance_leaves_the_colour_differences():
    y = run("color_equalizer", DARK)["y"]
    inside = ((y > 0) & (y < 255)).all(-1)
    assert inside.mean() > 0.5
    assert (y @ LUMA)[inside] == pytest.approx(equalized(np.round(DARK @ LUMA))[inside], abs=1)
    assert np.diff(y)[inside] == pytest.approx(np.diff(DARK)[inside], abs=1)


def test_equalizing_one_channel_tints_the_picture():
    y = run("rgb_equalizer", DARK, green=False, blue=False)["y"]
    assert np.array_equal(y[..., 0], equalized(DARK[..., 0]))
    assert np.array_equal(y[..., 1:], DARK[..., 1:])
    assert y[..., 0].mean() > 2 * y[..., 1:].mean()


def test_equalizing_an_indexed_picture_changes_its_map_alone():
    x = np.array([[[[0, 0, 0], [20, 10, 5]], [[10, 40, 10], [100, 50, 20]]]])
    out = run("indexed_equalizer", x)
    gains = np.array([0, 128 / 12, 191 / 28, 255 / 62]).reshape(2, 2, 1)
    assert np.array_equal(out["y"], np.clip(np.round(x * gains), 0, 255))
    assert np.array_equal(out["index"], run("indexed_color", x)["index"])


def test_larger_averages_blur_more_and_lower_white_noise_by_their_size():
    noise = RNG.normal(0, 100, (200, 200))
    for size in (2, 3, 8):
        y = run("image_filter", noise, size=size, border="wrap")["y"]
        assert y.var() / noise.var() == pytest.approx(1 / size**2, rel=0.1)


def test_the_raster_filter_correlates_without_wrapping_lines():
    kernel = [[1, 2, 3], [-4, 5, 6], [0, 0, 0]]
    video = RNG.integers(0, 256, (3, 7, 9))
    y = run("raster_filter", video, kernel=kernel, divisor=1)["y"]
    assert np.array_equal(y, ndimage.correlate(video, [kernel], mode="constant"))


def test_the_gaussian_lowers_noise_of_variance_a_hundredth():
    out = run("gaussian_denoiser", np.full((150, 150), 127.5))
    assert (out["noisy"] / 255).var() == pytest.approx(0.01, rel=0.05)
    expected = ndimage.gaussian_filter(out["noisy"][0], 0.8, mode="constant", radius=2)
    assert out["y"][0] == pytest.approx(expected, abs=0.5001)


def test_the_median_removes_specks_and_darkens_the_corners():
    out = run("median_denoiser", np.full((100, 100), 100))
    for level in (0, 255):
        assert np.mean(out["noisy"] == level) == pytest.approx(0.025, abs=0.005)
    assert np.all(out["y"][0, 1:-1, 1:-1] == 100)
    assert not out["y"][0, ::99, ::99].any()


def test_the_edge_detectors_are_rescaled_derivatives():
    def rescaled(edges):
        return pytest.approx((edges - edges.min()) * 255 / np.ptp(edges), abs=0.5001)

    down, across = (ndimage.sobel(GRAY[0], axis, mode="constant") for axis in (0, 1))
    out = run("sobel_detector", GRAY)
    for name, edges in (("horizontal", down), ("vertical", across), ("y", down + across)):
        assert out[name][0] == rescaled(edges)
    laplacian = run("edge_detector", GRAY, kernel="laplacian")["y"][0]
    assert laplacian == rescaled(ndimage.laplace(GRAY[0], mode="constant"))


def test_contours_ring_a_bright_square():
    x = scene(rows=40, columns=40, subject="rectangle", width=20, height=20)
    contours = run("edge_detector", x)["contours"][0]
    assert np.flatnonzero(contours[20]).tolist() == [8, 9, 30, 31]


def test_a_gaussian_darkens_the_noise_floor_of_the_spectrum():
    pictures = run("gaussian_denoiser", GRAY)
    graph = fd.load("image_spectrum", boost=100)
    noisy, smooth = (fd.simulate(graph, pictures[name])["linear"][0] for name in ("noisy", "y"))
    assert noisy[0, 0] == 255
    assert smooth[15:30, 20:40].mean() < noisy[15:30, 20:40].mean() / 5
    centered = run("image_spectrum", GRAY, centered=True)["amplitude"][0]
    assert centered == pytest.approx(np.fft.fftshift(abs(np.fft.fft2(GRAY[0]))) / GRAY.size)


def test_the_dct_keeps_low_cosines_and_drops_high_ones():
    m, n = np.indices((16, 24)) + 0.5
    low = 128 + 50 * np.cos(3 * np.pi * m / 16) * np.cos(5 * np.pi * n / 24)
    y = run("image_dct", low + 30 * np.cos(6 * np.pi * n / 24))["y"][0]
    assert y == pytest.approx(low, abs=0.5001)


def test_jpeg_loses_what_libjpeg_loses_with_the_same_tables(tmp_path):
    Image.fromarray(GRAY[0].astype(np.uint8)).save(tmp_path / "a.jpg", quality=50)
    theirs = psnr(GRAY, fd.read_signal(tmp_path / "a.jpg")[0])
    fine, coarse = run("jpeg_coder", GRAY), run("jpeg_coder", GRAY, scale=5)
    assert psnr(GRAY, fine["y"]) == pytest.approx(theirs, abs=0.2)
    assert coarse["bits"] < fine["bits"] / 2
    Image.fromarray(RGB[0].astype(np.uint8)).save(tmp_path / "a.jpg", quality=50, subsampling=0)
    theirs = psnr(RGB, fd.read_signal(tmp_path / "a.jpg")[0])
    ours = run("jpeg_color_coder", RGB, space="ycbcr")["y"]
    assert psnr(RGB, ours) == pytest.approx(theirs, abs=0.2)
    with Image.open(tmp_path / "a.jpg") as image:
        for k, name in enumerate(("luminance", "chrominance")):
            assert fd.design.jpeg.table(name).ravel().tolist() == list(image.quantization[k])


def test_the_jpeg_decoder_needs_only_the_bits_and_the_size():
    code = run("jpeg_encode", GRAY)
    sent = code["bytes"][:, : -(-int(code["bits"][0]) // 8)]
    y = run("jpeg_decode", sent, rows=45, columns=61)["y"]
    assert np.clip(y, 0, 255) == pytest.approx(run("jpeg_coder", GRAY)["y"], abs=0.5001)


def test_the_wavelet_coder_is_exact_with_nothing_dropped():
    assert np.array_equal(run("wavelet_image_coder", GRAY, keep="all", bits=32)["y"], GRAY)


def test_wavelet_bands_lie_as_in_pywavelets_and_each_restores_detail():
    x = scene(rows=32, columns=48)
    coarse, (h2, v2, d2), (h1, v1, d1) = pywt.wavedec2(x[0], "haar", level=2)
    kept = [coarse, (0 * h2, v2, 0 * d2), (h1, 0 * v1, 0 * d1)]
    options = {"wavelet": "haar", "levels": 2, "bits": 32}
    y = run("wavelet_image_coder", x, keep=["LL", "HL2", "LH1"], **options)["y"][0]
    assert y == pytest.approx(np.clip(pywt.waverec2(kept, "haar"), 0, 255), abs=0.5001)
    for levels, ratio in ((1, 4), (2, 16)):
        out = run("wavelet_image_encode", x, levels=levels, wavelet="haar")
        assert x.size / out["kept"][0] == ratio
    assert np.array_equal(out["codes"][0, :8, :12], np.floor(128 * coarse / coarse.max() + 0.5))


def test_mixing_and_the_six_frames_of_a_fade():
    pictures = {"a": RGB, "b": DARK}
    assert run("image_mixer", pictures, alpha=0.25)["y"] == pytest.approx(0.75 * RGB + 0.25 * DARK)
    y = run("cross_fade", pictures)["y"]
    assert y == pytest.approx(np.linspace(RGB[0], DARK[0], 6))
    assert np.array_equal(y[[0, 5]], [RGB[0], DARK[0]])


def test_fields_are_the_odd_lines_and_then_the_even():
    out = run("interlacer", GRAY)
    assert out.fs["fields"] == 50
    assert np.array_equal(out["fields"][0], GRAY[0, ::2])
    assert np.array_equal(out["fields"][1, :-1], GRAY[0, 1::2])
    assert np.array_equal(out["y"], GRAY)


def test_the_composite_signal_returns_a_constant_colour_exactly():
    colour = {"Y": 77, "I": 84, "Q": -68}
    s = run("composite_encode", {name: np.full(16, level) for name, level in colour.items()})["s"]
    assert s[:4] == pytest.approx([77 + 84, 77 - 68, 77 - 84, 77 + 68])
    out = run("composite_decode", s)
    for name, level in colour.items():
        assert out[name][6:] == pytest.approx(level, abs=1e-12)
    assert abs(run("composite_coder", RGB, hold=7)["y"] - RGB).max() <= 1


@pytest.mark.parametrize(
    ("sampling", "down", "across"),
    [("4:4:4", 1, 1), ("4:2:2", 1, 2), ("4:1:1", 1, 4), ("4:2:0", 2, 2)],
)
def test_chroma_is_decimated_as_its_name_says(sampling, down, across):
    x = RNG.integers(0, 256, (1, 5, 6, 3)).repeat(down, 1).repeat(across, 2)[:, :-1, :-1]
    out = run("chroma_coder", x, sampling=sampling)
    assert out["Cb"].shape[1:] == (5 - (down == 1), 6 - (across == 1))
    assert abs(out["y"] - x).max() <= 1


def test_the_order_of_a_422_line():
    planes = {"luma": [[[0, 1, 2, 3]]], "chroma": [[[[10, 20], [12, 22]]]]}
    assert run("multiplex_422", planes)["y"].tolist() == [0, 10, 1, 20, 2, 12, 3, 22]


def test_the_prediction_of_a_moved_texture_is_the_target():
    reference = RNG.integers(1, 256, (80, 80))
    target = np.pad(reference, ((4, 0), (6, 0)))[:80, :80]
    out = run("motion_compensator", [reference, target])
    assert np.all(out["vectors"] == [-4, -6])
    assert np.array_equal(out["y"], [target])


def test_the_video_decoder_follows_the_encoder_in_any_chunks():
    video = scene(3, rows=45, columns=61, right=2, down=-1)
    graph = fd.load("video_coder", search=3, step=8)
    out = fd.simulate(graph, video, probe="encoder/decoded")
    assert np.array_equal(out["y"], out["encoder/decoded"])
    assert np.mean((out["y"] - video) ** 2) < 8**2 / 12
    assert out["bits"][1:].max() < out["bits"][0] / 2
    simulator = fd.Simulator(graph, engine="reference")
    chunks = [simulator.process(chunk)["y"] for chunk in (video[:1], video[1:])]
    assert np.array_equal(np.concatenate(chunks), out["y"])


def test_the_photographs_have_their_known_sums(data):
    for name, total in (("camera", 33832495), ("chelsea", 46802357)):
        assert fd.read_signal(data / "images" / f"{name}.png")[0].sum() == total


@pytest.mark.parametrize("name", ["jpeg_color_coder", "wavelet_image_coder", "chroma_coder"])
def test_the_coders_keep_sides_that_are_no_multiple_of_8(name, cli, data):
    source = data / "images" / "chelsea.png"
    cli("run", name, "-i", source, "--column", "rgb", "-o", "y.png")
    assert psnr(fd.read_signal(source)[0], fd.read_signal("y.png")[0]) > 32


def test_motion_compensation_lowers_the_difference_of_the_car_frames(cli, data):
    frames = data / "images" / "car_frame_%03d.png"
    lines = cli("run", "motion_compensator", "-i", frames, "--plot", "a.png").stdout.splitlines()
    figures = {key: float(x) for key, _, x in (line.partition(" = ") for line in lines) if x}
    assert figures["mad_before"] == pytest.approx(7.25, abs=0.005)
    assert figures["mad_after"] < figures["mad_before"] / 2


@pytest.mark.parametrize("name", ["image_dct", "raster_filter", "wavelet_image_coder"])
def test_a_system_inside_a_graph_takes_the_size_of_its_signal(name):
    g = fd.Graph()
    g.output("y", g.add(name, g.input(shape=GRAY.shape[1:]))["y"])
    assert np.array_equal(fd.simulate(g, GRAY)["y"], run(name, GRAY)["y"])


def test_fine_rings_fold_into_coarse_ones_unless_a_lowpass_comes_first():
    from scipy.ndimage import gaussian_filter

    out = fd.simulate(fd.load("image_aliasing"), probe="x")
    x, aliased, y = (out[name][0] for name in ("x", "aliased", "y"))
    # At the side the rings have a period of 4 pixels, which folds to 0: a copy of the centre.
    np.testing.assert_allclose(aliased[20:29, :5], aliased[20:29, 24:29], atol=1)
    assert np.ptp(aliased[20:29, 2:5]) > 200 and np.ptp(y[20:29, 2:5]) < 10
    expected = gaussian_filter(x, 2.4, radius=8)[::4, ::4]
    np.testing.assert_allclose(y[2:-2, 2:-2], expected[2:-2, 2:-2], atol=0.501)
