import struct
import zlib

import numpy as np
import pytest
from PIL import Image

import flowdsp as fd
from flowdsp.errors import FlowWarning

RNG = np.random.default_rng(0)
RGB = RNG.integers(0, 256, (10, 13, 3), np.uint8)
GRAY = RGB[..., 0]
VIDEO = RNG.integers(0, 256, (12, 10, 13), np.uint8)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(path, **options):
    return fd.read_signal(path, **options)[0]


def pixels(path):
    with Image.open(path) as image:
        return np.asarray(image)


def write_png(path, width, height, depth, kind, rows):
    def chunk(name, body):
        return (
            struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, depth, kind, 0, 0, 0))
    with open(path, "wb") as file:
        file.write(b"\x89PNG\r\n\x1a\n" + header)
        file.write(chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b""))


@pytest.mark.parametrize("suffix", ["png", "bmp", "tif", "webp", "ppm", "gif"])
@pytest.mark.parametrize("picture", [GRAY, RGB], ids=["gray", "rgb"])
def test_a_picture_returns_exactly_as_one_frame(suffix, picture):
    fd.write_signal(f"a.{suffix}", picture)
    assert np.array_equal(read(f"a.{suffix}"), [picture])


def test_a_jpeg_is_turned_upright_whatever_its_name(caplog):
    picture = np.zeros((16, 32), np.uint8)
    picture[:8, :8] = 255
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(picture).save("a.png", "JPEG", exif=exif, quality=95)
    assert read("a.png")[0] == pytest.approx(np.rot90(picture, -1), abs=2)
    assert "EXIF" in caplog.text


def test_the_preview_in_a_camera_jpeg_is_no_frame():
    main, preview = Image.new("RGB", (16, 8), "red"), Image.new("RGB", (4, 2))
    main.save("a.jpg", "MPO", save_all=True, append_images=[preview])
    assert read("a.jpg").shape == (1, 8, 16, 3)


def test_a_palette_gives_colours_not_indices():
    image = Image.fromarray(np.array([[0, 1, 2]], np.uint8))
    image.putpalette([200, 0, 0, 0, 100, 0, 1, 2, 3])
    image.save("a.png", transparency=2)
    assert read("a.png").tolist() == [[[[200, 0, 0], [0, 100, 0], [255, 255, 255]]]]


def test_alpha_is_laid_over_white(caplog):
    Image.fromarray(np.array([[[0, 255], [0, 51], [9, 0]]], np.uint8)).save("a.png")
    assert read("a.png").tolist() == [[[0, 204, 255]]]
    assert "over white" in caplog.text


def test_other_depths_have_255_for_white(caplog):
    write_png("gray.png", 3, 1, 16, 0, b"\0" + struct.pack(">3H", 0, 300, 65535))
    write_png("rgb.png", 1, 1, 16, 2, b"\0" + struct.pack(">3H", 0, 0x1234, 65535))
    write_png("bits.png", 2, 1, 1, 0, b"\0\x40")
    assert read("gray.png").tolist() == [[[0, 300 / 257, 255]]]
    assert read("rgb.png").tolist() == [[[[0, 0x12, 255]]]]
    assert read("bits.png").tolist() == [[[0, 255]]]
    assert "divided by 257" in caplog.text
    assert "top 8" in caplog.text


def test_column_chooses_planes():
    fd.write_signal("a.png", RGB)
    assert np.array_equal(read("a.png", column="blue")[0], RGB[..., 2])
    assert read("a.png", column="gray")[0] == pytest.approx(RGB @ [0.299, 0.587, 0.114], abs=0.501)
    with pytest.raises(fd.FlowError, match="no plane 'cyan'"):
        read("a.png", column="cyan")


@pytest.mark.parametrize("suffix", ["png", "jpg", "gif", "bmp", "tif", "webp", "ppm"])
def test_a_truncated_file_is_refused(suffix, tmp_path):
    fd.write_signal(f"a.{suffix}", RNG.integers(0, 256, (40, 40, 3)))
    path = tmp_path / f"a.{suffix}"
    whole = path.read_bytes()
    for size in (13, 30, len(whole) // 2, len(whole) * 9 // 10):
        path.write_bytes(whole[:size])
        with pytest.raises(fd.FlowError, match=r"damaged|not a picture"):
            read(path)


@pytest.mark.parametrize("suffix", ["png", "jpg", "gif", "bmp", "webp"])
def test_changed_bytes_give_a_picture_or_a_flow_error(suffix, tmp_path):
    fd.write_signal(f"a.{suffix}", VIDEO[: 3 if suffix in ("png", "gif") else 1], 10)
    path = tmp_path / f"a.{suffix}"
    whole, rng, refused = path.read_bytes(), np.random.default_rng(1), 0
    for _ in range(40):
        changed = bytearray(whole)
        changed[rng.integers(min(len(whole), 200))] ^= 1 << rng.integers(8)
        path.write_bytes(changed)
        try:
            assert read(path).ndim in (3, 4)
        except fd.FlowError:
            refused += 1
    assert refused == 40 if suffix == "png" else refused > 0


@pytest.mark.parametrize("side", [6000, 60000])
def test_a_huge_picture_is_refused_by_its_header(side):
    write_png("a.png", side, side, 8, 0, b"\0")
    with pytest.raises(fd.FlowError, match="more than 33554432 pixels"):
        read("a.png")


@pytest.mark.parametrize("suffix", ["gif", "png"])
def test_an_animation_keeps_its_rate_and_its_equal_frames(suffix):
    video = VIDEO[[0, 1, 1, 1, 2]]
    fd.write_signal(f"a.{suffix}", video, 12.5)
    samples, fs = fd.read_signal(f"a.{suffix}")
    assert fs == 12.5
    assert np.array_equal(samples, video)


def test_numbered_files_are_a_video_in_the_order_of_their_numbers(tmp_path):
    fd.write_signal("f%d.png", VIDEO)
    assert len(list(tmp_path.iterdir())) == 12
    for name in ("f%d.png", "f*.png", [tmp_path / f"f{k}.png" for k in range(12)]):
        assert np.array_equal(read(name), VIDEO)
    with pytest.warns(FlowWarning, match="10 older files"):
        fd.write_signal("f%d.png", VIDEO[:2])


def test_the_frames_of_a_video_share_a_size_and_their_colour():
    for name, picture in (("a", GRAY), ("b", RGB), ("c", GRAY.T)):
        fd.write_signal(f"{name}.png", picture)
    assert np.array_equal(read(["a.png", "b.png"]), [np.dstack([GRAY] * 3), RGB])
    with pytest.raises(fd.FlowError, match=r"c\.png.*13 x 10 pixels follows one of 10 x 13"):
        read(["a.png", "c.png"])
    with pytest.raises(fd.FlowError, match=r"cannot read 'd\.png'"):
        read(["a.png", "d.png"])


def test_writing_rounds_and_warns_of_levels_that_do_not_fit():
    with pytest.warns(FlowWarning, match="2 values clipped"):
        fd.write_signal("a.png", [[-3, 0.5, 2.5, 300]])
    assert pixels("a.png").tolist() == [[0, 1, 3, 255]]
    with pytest.warns(FlowWarning, match="Multiply intensities by 255"):
        fd.write_signal("a.png", GRAY / 255)


@pytest.mark.parametrize(
    ("name", "samples", "message"),
    [
        ("a.png", np.zeros(9), "no picture"),
        ("a.png", np.zeros((1, 4, 4, 2)), "no picture"),
        ("a.png", np.full((4, 4), np.nan), "NaN"),
        ("a.png", np.full((4, 4), 1j), "complex"),
        ("a.jpg", VIDEO, "not 12 frames"),
    ],
)
def test_what_is_no_picture_is_not_written(name, samples, message, tmp_path):
    with pytest.raises(fd.FlowError, match=message):
        fd.write_signal(name, samples, 1)
    assert not list(tmp_path.iterdir())


def test_the_command_fits_grey_and_colour_to_the_system(cli):
    fd.write_signal("rgb.png", RGB)
    fd.write_signal("gray.png", GRAY)
    np.save("rgb.npy", RGB)
    assert "taken as grey" in cli("run", "jpeg_coder", "-i", "rgb.png", "-o", "y.png").stderr
    assert pixels("y.png").shape == GRAY.shape
    assert "R = G = B" in cli("run", "gray_converter", "-i", "gray.png", "-o", "y.png").stderr
    assert np.array_equal(pixels("y.png"), GRAY)
    for name in ("rgb.png", "rgb.npy"):
        cli("run", "image_filter", "--set", "size=1", "-i", name, "-o", "y.png")
        assert np.array_equal(pixels("y.png"), RGB)
    assert "takes no pictures" in cli("run", "echo", "-i", "rgb.png", status=1).stderr
    fd.write_signal("a.wav", np.zeros((8, 2)), 8000)
    assert "takes pictures" in cli("run", "image_filter", "-i", "a.wav", status=1).stderr
    fd.write_signal("tall.png", GRAY.T)
    refusal = cli("run", "image_mixer", "-i", "rgb.png", "-i", "tall.png", status=1)
    assert "differ in size" in refusal.stderr
    assert "no picture" in cli("run", "echo", "-o", "y.png", status=1).stderr


def test_the_command_takes_and_gives_video(cli):
    fd.write_signal("f%02d.png", VIDEO[:2])
    cli("run", "cross_fade", "-i", "f00.png", "-i", "f01.png", "-o", "fade%d.png")
    assert np.array_equal(read("fade*.png")[[0, 5]], VIDEO[:2])
    cli("run", "interlacer", "-i", "f00.png", "-i", "f01.png", "-o", "y.gif")
    assert np.array_equal(read("y.gif"), VIDEO[:2])
    for inputs in (["-i", "f0?.png"], ["-i", "f00.png", "-i", "f01.png"]):
        refusal = cli("run", "image_filter", *inputs, "-o", "f%02d.png", status=1)
        assert "would overwrite an input" in refusal.stderr


def test_the_range_in_show_sets_black_and_white(cli):
    fd.write_signal("a.png", [[60]])
    cli("run", "pseudo_colorizer", "-i", "a.png", "-o", "y.png")
    assert pixels("y.png").tolist() == [[[241, 0, 0]]]
