"""Long signals are spooled and read in pieces. Here the pieces are made tiny, to show the seams."""

import errno
import subprocess
import sys
import tempfile

import numpy as np
import pytest
import soundfile

import flowdsp as fd
from flowdsp import long_signals
from flowdsp.fixed import binary_points, stimulus

RNG = np.random.default_rng(0)


@pytest.fixture
def shrink(monkeypatch):
    def to_tiny_pieces():
        monkeypatch.setattr(long_signals, "PIECE_BYTES", 2400)
        monkeypatch.setattr(stimulus, "_CHUNK_VALUES", 3000)

    return to_tiny_pieces


def spooled(x):
    return long_signals.spooled(np.array_split(x, 7))


@pytest.mark.parametrize("shape", [(1000,), (1000, 3), (9, 20, 20)])
@pytest.mark.parametrize("dtype", [float, complex, np.int16, object])
def test_a_spool_gives_back_what_it_took(shrink, shape, dtype):
    shrink()
    x = RNG.integers(-99, 99, shape).astype(dtype)
    back = long_signals.spooled([x[:0], x[:1], x[1:5], x[:0], x[5:], x[:0]])
    long_signals.release(back)
    assert back.dtype == x.dtype
    np.testing.assert_array_equal(back, x)


def test_walks_in_pieces_agree_with_numpy(shrink):
    shrink()
    whole = RNG.integers(-3, 4, (2000, 2)) * 1.0
    x, y = spooled(whole)[:, 1], whole[:, 1]
    for starts in (np.arange(2000), np.array([0]), np.array([0, 149, 150, 151, 900, 1999])):
        sums = long_signals.reduced_at(np.add, np.square, x, starts)
        np.testing.assert_array_equal(sums, np.add.reduceat(y**2, starts))
        np.testing.assert_array_equal(long_signals.picked(x, starts), y[starts])
    for most in (1, 500, 5000):
        found = long_signals.first_places(np.diff, x, most, overlap=1)
        np.testing.assert_array_equal(found, np.flatnonzero(np.diff(y))[:most])
    np.testing.assert_array_equal(long_signals.mapped(np.negative, x), -y)
    assert long_signals.largest(np.negative, x) == -y.min()


def test_changes_to_a_users_own_map_are_kept(shrink, tmp_path):
    shrink()
    np.save(tmp_path / "x.npy", np.zeros(5000))
    x = np.load(tmp_path / "x.npy", mmap_mode="c")
    x[:] = 2
    assert long_signals.largest(abs, x) == 2
    assert x.min() == 2


def test_a_full_disk_is_an_error_that_names_the_fix(shrink, monkeypatch):
    def no_room(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    shrink()
    monkeypatch.setattr(tempfile, "TemporaryFile", no_room)
    with pytest.raises(fd.FlowError, match=r"No space left on device\. Set TMPDIR"):
        spooled(np.zeros(1000))


def drawn(figure):
    """Return the numbers of every line, band and picture in a figure."""
    found = []
    for axes in figure.axes:
        found += [line.get_xydata() for line in axes.lines]
        found += [path.vertices for each in axes.collections for path in each.get_paths()]
        found += [image.get_array() for image in axes.images]
        found.append(axes.get_xlim())
    return np.concatenate([np.ravel(each) for each in found])


N = np.arange(6000)
WAVE = np.sin(N / 3) * N + RNG.standard_normal(6000)
FIGURES = {
    "waves": {
        "stereo": (np.column_stack([WAVE, -WAVE / 2]), "waveform"),
        "stairs": (N // 150 % 3, {"style": "stairs"}),
        "events": (N % 900 == 299, "waveform"),
        "keys": ((N % 700 == 300) * 65, "text"),
    },
    "others": {
        "levels": (WAVE, "spectrogram"),
        "error": (WAVE, "learning_curve"),
        "weights": (RNG.standard_normal((2500, 3)), {"as": "frames", "style": "map"}),
    },
}


@pytest.mark.parametrize("signals", FIGURES.values(), ids=FIGURES)
def test_a_figure_is_the_same_from_pieces(shrink, signals):
    show = {name: how for name, (_, how) in signals.items()}
    whole = fd.plot({name: (x, 8000) for name, (x, _) in signals.items()}, show=show)
    shrink()
    pieces = fd.plot({name: (spooled(x), 8000) for name, (x, _) in signals.items()}, show=show)
    np.testing.assert_allclose(drawn(pieces), drawn(whole), rtol=1e-9, atol=1e-9)


def figures_of(report):
    """Return the formats of a report, and its measured numbers."""
    signals, outputs = report.signals.values(), report.outputs.values()
    exact = [(s.format, s.peak, s.overflows) for s in signals], report.problems, report.notes
    return exact, [*(s.measured_noise for s in signals), *(y.snr for y in outputs)]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("y = x + 0.9 * y[n-1]", {"inputs": RNG.uniform(-1, 1, (3001, 2))}),
        ("y = x + 0.9 * y[n-1]", {"inputs": np.ones(3001), "scaling": "l2"}),
        ("y = abs(x) + y[n-1]", {"samples": 3001}),
        ("y = 0.3 * downsample(x + 0.7 * x[n-1], factor=3, phase=2)", {"samples": 3001}),
    ],
)
def test_quantizing_in_chunks_gives_the_same_report(shrink, text, options):
    exact, measured = figures_of(fd.fixed.quantize_report(fd.equations(text), 12, **options))
    shrink()
    in_chunks = figures_of(fd.fixed.quantize_report(fd.equations(text), 12, **options))
    assert in_chunks[0] == exact
    np.testing.assert_allclose(in_chunks[1], measured, rtol=1e-9)


def test_made_up_test_data_is_the_same_in_pieces(shrink):
    shrink()
    graph = fd.Graph()
    graph.output("y", 2 * graph.input("x", complex=True))
    real, imaginary = np.random.default_rng(0).uniform(-0.5, 0.5, (2, 1001))
    noise = stimulus.stimulus(graph, None, 1001, None).data["x"]
    np.testing.assert_array_equal(noise, real + 1j * imaginary)
    signs = np.random.default_rng(0).choice([-1, 1], 1001)
    wanted = np.r_[[-1] * 251, [1] * 250, [1, -1] * 125, signs[751:]]
    loudest = np.concatenate(list(binary_points._loudest_input(2.0, 1001)))
    np.testing.assert_array_equal(loudest, 2 * wanted)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize("command", ["run --plot y.png", "quantize --bits 16"])
def test_memory_does_not_grow_with_length(tmp_path, command):
    """One process takes a short file and then a long one, which must not raise its peak."""
    for name, length in (("short", 2**20 + 1), ("long", 2**22)):  # 64 MB as float64
        samples = RNG.integers(-999, 999, (length, 2), np.int16)
        soundfile.write(tmp_path / f"{name}.wav", samples, 44100)
    code = f"""
from flowdsp.cli.main import main
for name in ("short.wav", "long.wav"):
    main([*{command.split()}, "y = x + 0.5 * y[n-1]", "-i", name], standalone_mode=False)
    print("peak", open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
    told = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    short, long = (int(line[5:]) / 1000 for line in told.splitlines() if line.startswith("peak "))
    assert long < short + 50
