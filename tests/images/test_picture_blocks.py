import itertools

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

import flowdsp as fd
from flowdsp.design import images, jpeg

RNG = np.random.default_rng(0)
RGB = RNG.integers(0, 256, (2, 9, 11, 3)) * 1.0
GRAY = RGB[..., 0]


def run(kind, *videos, engine="llvm", **params):
    g = fd.Graph()
    inputs = [g.input(f"x{k}", shape=np.shape(video)[1:]) for k, video in enumerate(videos)]
    g.output("y", g.add(kind, inputs, **params))
    return fd.simulate(g, dict(zip(g.inputs, videos, strict=True)), engine=engine)["y"]


def windows(video, rows, columns, border):
    room = [(0, 0), ((rows - 1) // 2, rows // 2), ((columns - 1) // 2, columns // 2), (0, 0)]
    padded = np.pad(video, room, "constant" if border == "zeros" else border)
    return sliding_window_view(padded, (rows, columns), (1, 2))


@pytest.mark.parametrize(
    ("shape", "border"), [((2, 4), "zeros"), ((5, 1), "edge"), ((3, 3), "wrap")]
)
def test_both_forms_of_the_filter_are_the_same_correlation(shape, border):
    kernel = RNG.standard_normal(shape)
    kernel[0, 0] = kernel[-1, -1] = 0
    frame, raster = (
        run("filter2d", RGB, kernel=kernel, border=border, form=form)
        for form in ("frame", "raster")
    )
    assert frame == pytest.approx((windows(RGB, *shape, border) * kernel).sum((-2, -1)))
    assert np.array_equal(frame, raster)


@pytest.mark.parametrize("size", [2, 3, 4])
@pytest.mark.parametrize("border", ["zeros", "edge", "symmetric", "reflect", "wrap"])
def test_the_median_is_that_of_the_window(size, border):
    found = run("median_filter", RGB, size=size, border=border, engine="reference")
    assert np.array_equal(found, np.median(windows(RGB, size, size, border), (-2, -1)))


def test_the_tables_of_kernels_follow_from_their_formulas():
    gaussian, log = images.kernel("gaussian", 5, 0.9), images.kernel("log", 5, 0.9)
    assert images.kernel("gaussian_table") == pytest.approx(gaussian, abs=0.004)
    assert np.sum(images.kernel("gaussian_table") ** 2) == pytest.approx(0.103, abs=5e-4)
    assert np.array_equal(images.kernel("log_table"), np.round(log * -124 / log[2, 2]))
    assert images.kernel("log_table").sum() == -4
    assert log.sum() == pytest.approx(0, abs=1e-14)


def test_ycbcr_is_that_of_jpeg_files():
    expected = np.asarray(Image.fromarray(RGB[0].astype(np.uint8)).convert("YCbCr"))
    found = run("color_matrix", RGB, matrix="rgb_to_ycbcr")
    assert found[0] + [0, 128, 128] == pytest.approx(expected, abs=1.05)
    assert run("color_matrix", found, matrix="ycbcr_to_rgb") == pytest.approx(RGB, abs=1e-8)


def test_a_luminance_that_is_exactly_half_way_rounds_up():
    rgb = RNG.integers(0, 256, (1, 300, 300, 3))
    assert np.array_equal(run("rgb_to_gray", rgb), (rgb @ [299, 587, 114] + 500) // 1000)


def test_levels_are_clipped_to_the_chosen_range_and_bent_by_gamma():
    x = [[[0, 50, 75, 150, 255]]]
    found = run("level_adjust", x, low=50, high=150, gamma=0.5, bottom=10, top=110)
    assert found.tolist() == [[[10, 10, 60, 110, 110]]]
    assert run("level_adjust", [[[7, 7]]], bottom=3).tolist() == [[[3, 3]]]


def test_levels_beyond_the_histogram_are_counted():
    out = fd.simulate(fd.load("equalize", max_level=3), [[-1, 0, 2, 9]])
    assert out["histogram"].tolist() == [[2, 0, 1, 1]]
    assert out.counts == {"count": {"out_of_range": 2}}


def test_tiles_repeat_the_edge_and_come_apart_again():
    tiles = run("tiles", RGB, size=[4, 8])
    assert np.array_equal(tiles[:, 1, 1, :, :3], RGB[:, 4:8, 8:])
    assert np.all(tiles[:, 2, 1, :, 2:] == RGB[:, 8:, 10:])
    assert np.array_equal(run("untile", tiles, size=[4, 8], rows=9, columns=11), RGB)


def test_the_zigzag_order():
    places = jpeg.zigzag().argsort().reshape(8, 8)
    assert places[0].tolist() == [0, 1, 5, 6, 14, 15, 27, 28]
    assert places[3].tolist() == [9, 11, 18, 24, 31, 40, 44, 53]
    assert places[7].tolist() == [35, 36, 48, 49, 57, 58, 62, 63]


def test_long_runs_are_sent_16_zeros_at_a_time():
    assert jpeg.ac_code([0] * 15 + [1]).symbols == [(15, 1), (0, 0)]
    assert jpeg.ac_code([0] * 32 + [-2, 0]).words[:3] == ["1111 0000", "1111 0000", "0000 0010 01"]


def test_the_bit_string_is_the_code_words_end_to_end_and_decodes():
    rows = RNG.integers(-32767, 32768, (40, 64)) >> RNG.integers(0, 16, (40, 64))
    rows *= RNG.random((40, 64)) < np.linspace(0, 1, 40)[:, None] ** 3
    rows[-1] = 32767
    words = [jpeg.dc_code(row[:1]).words + jpeg.ac_code(row[1:]).words for row in rows]
    text = "".join(itertools.chain(*words)).replace(" ", "")
    data = run("jpeg_pack", [rows])
    assert "".join(f"{int(byte):08b}" for byte in data[0]) == text.ljust(8 * 185 * 40, "0")
    assert np.array_equal(run("jpeg_unpack", data, count=40), [rows])
    with pytest.raises(fd.FlowError, match="not the code of 39 blocks"):
        run("jpeg_unpack", data, count=39)
    with pytest.raises(fd.FlowError, match="not the code of 40 blocks"):
        run("jpeg_unpack", data[:, :100], count=40)


@pytest.mark.parametrize("scale", [1, 0.25])
def test_the_search_takes_the_first_least_difference(scale):
    target, reference = RNG.integers(0, 3, (2, 1, 9, 11)) * scale
    vectors = run("block_match", target, reference, size=4, search=2)
    prediction = run("motion_compensate", reference, vectors, size=4)[0]
    framed = np.pad(reference[0], 2)
    for m, n in itertools.product(range(3), repeat=2):
        place = np.s_[4 * m : 4 * m + 4, 4 * n : 4 * n + 4]
        moved = {
            (i, j): framed[2 + i : 11 + i, 2 + j : 13 + j][place]
            for i, j in itertools.product(range(-2, 3), repeat=2)
        }
        errors = {key: abs(target[0][place] - block).sum() for key, block in moved.items()}
        best = min(errors, key=errors.get)
        assert tuple(vectors[0, m, n]) == best
        assert np.array_equal(prediction[place], moved[best])


@pytest.mark.parametrize(
    ("kind", "video", "params", "message"),
    [
        ("filter2d", [1.0], {}, "a scalar, not a picture"),
        ("filter2d", GRAY, {"kernel": "gausian"}, "Did you mean 'gaussian'"),
        ("filter2d", GRAY, {"kernel": "sobel", "size": 5}, "is 3 x 3"),
        ("filter2d", GRAY, {"divisor": 0}, "divisor is 0"),
        ("filter2d", GRAY, {"kernel": np.ones((1, 34))}, "from 1 to 33"),
        ("median_filter", GRAY * 1j, {}, "complex"),
        ("color_matrix", GRAY, {"matrix": "rgb_to_yiq"}, "3 elements, not of 11"),
        ("palette", GRAY, {}, "rows x columns x 3"),
        ("untile", np.ones((1, 2, 2, 8, 8)), {"rows": 8, "columns": 32}, "not the tiles"),
        ("wavelet_bands", np.ones((1, 4, 4)), {"keep": "HL2"}, "no band 'HL2'"),
        ("jpeg_pack", np.full((1, 1, 64), 40000), {}, "whole numbers from -32767"),
        ("jpeg_unpack", [[0.5, 0]], {"count": 1}, "not bytes"),
        ("jpeg_encode", GRAY, {"table": [[1, 2]]}, "not 8 x 8"),
        ("jpeg_encode", RGB, {}, "cannot be combined"),
    ],
)
def test_bad_input_is_named(kind, video, params, message):
    with pytest.raises(fd.FlowError, match=message):
        run(kind, video, **params)
