import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from cmrta_ros.files import read_map
from cmrta_ros.model import InputError, InputWarning, Pose

pytestmark = pytest.mark.filterwarnings("error::cmrta_ros.model.InputWarning")

SETTINGS = {
    "image": "floor.png",
    "resolution": "0.05",
    "origin": "[-1.5, 2, 0]",
    "negate": "0",
    "occupied_thresh": "0.65",
    "free_thresh": "0.196",
}


@pytest.fixture
def read(tmp_path):
    """Read a map of `pixels` (rows, an image or a file's bytes), with some settings changed."""

    def write_and_read(pixels=((0,),), **changes):
        settings = {key: value for key, value in (SETTINGS | changes).items() if value is not None}
        image = tmp_path / settings.get("image", "floor.png")
        if isinstance(pixels, bytes):
            image.write_bytes(pixels)
        elif isinstance(pixels, Image.Image):
            pixels.save(image)
        elif pixels is not None:
            Image.fromarray(np.array(pixels, dtype=np.uint8)).save(image)
        path = tmp_path / "floor.yaml"
        path.write_text("".join(f"{key}: {value}\n" for key, value in settings.items()))
        return read_map(path)

    return write_and_read


@pytest.mark.parametrize("suffix", ["pgm", "png", "bmp", "tif", "gif"])
def test_the_images_bottom_row_is_row_0(read, suffix):
    grid = read([[0, 254, 254], [205, 255, 0]], image=f"floor.{suffix}")
    assert grid.cells.tolist() == [[-1, 0, 100], [100, 0, 0]]
    assert (grid.resolution, grid.origin) == (0.05, Pose(-1.5, 2, 0))


def test_an_absolute_image_path_and_other_tools_keys_are_accepted(read, tmp_path):
    assert read(image=str(tmp_path / "a floor.png"), elevation_image="none").cells == [[100]]


@pytest.mark.parametrize(
    "named", ["/home/someone/maps/floor.png", r"C:\maps\floor.png", "maps/floor.png", "~/floor.png"]
)
def test_an_image_that_is_not_at_its_old_path_is_found_beside_the_file(read, named):
    original = read([[0, 254]])
    with pytest.warns(InputWarning, match="line 1: .*beside.*Nav2 will not.*'image: floor.png'"):
        assert read(None, image=named) == original


def test_the_named_image_comes_before_one_beside_the_file(read, tmp_path):
    read([[0]])
    (tmp_path / "maps").mkdir()
    assert read([[254]], image="maps/floor.png").cells == [[0]]


@pytest.mark.parametrize("yaw", ["-nan", "nan", ".nan"])
def test_the_yaw_that_ros_1_saves_for_no_orientation_is_0(read, yaw):
    with pytest.warns(InputWarning, match="line 3: .*yaw is not a number.*write 0"):
        assert read(origin=f"[1, 2, {yaw}]").origin == Pose(1, 2, 0)


@pytest.mark.parametrize("negate", ["1", "true", "True", "2"])
def test_negate_makes_white_the_obstacle(read, negate):
    assert read([[0, 128, 255]], negate=negate).cells.tolist() == [[0, -1, 100]]


def test_a_grey_exactly_on_a_threshold_counts_as_beyond_it(read):
    grid = read([[51, 52, 203, 204]], negate=1, free_thresh=0.2, occupied_thresh=0.8)
    assert grid.cells.tolist() == [[0, -1, -1, 100]]


def test_scale_mode_spreads_the_greys_between_the_thresholds(read):
    grid = read([[255, 153, 128, 0]], mode="Scale", free_thresh=0.15, occupied_thresh=0.65)
    assert grid.cells.tolist() == [[0, 50, 70, 100]]


def test_raw_mode_ignores_negate_and_alpha(read):
    pixels = [[(0, 0), (37, 255), (100, 9), (101, 255), (255, 255)]]
    assert read(pixels, mode="RAW", negate=1).cells.tolist() == [[0, 37, 100, -1, -1]]


@pytest.mark.parametrize("mode", ["trinary", "scale"])
def test_any_transparency_is_unknown(read, mode):
    pixels = [[(255, 255, 255, 255), (255, 255, 255, 254), (0, 0, 0, 0), (0, 0, 0, 255)]]
    assert read(pixels, mode=mode).cells.tolist() == [[0, -1, -1, 100]]


def test_a_palettes_transparent_colour_is_unknown(read):
    image = Image.frombytes("P", (3, 1), bytes([0, 1, 2]))
    image.putpalette([255] * 3 + [0] * 3 + [255] * 3)
    image.info["transparency"] = 2
    assert read(image).cells.tolist() == [[0, 100, -1]]


def test_colours_count_by_their_brightness(read):
    assert read([[(255, 0, 0), (0, 255, 0), (255, 255, 0)]]).cells.tolist() == [[100, -1, 0]]


@pytest.mark.parametrize(
    "data",
    [
        b"P2\n# a comment\n3 1\n255\n0 205 254\n",
        b"P5 3 1 100\n" + bytes([0, 60, 100]),
        b"P5 3 1 65535\n" + struct.pack(">3H", 300, 205 * 257, 65535),
    ],
)
def test_plain_shallow_and_deep_pgm_files(read, data):
    assert read(data, image="floor.pgm").cells.tolist() == [[100, -1, 0]]


def test_png_files_of_one_bit_and_of_sixteen(read):
    assert read(Image.fromarray(np.array([[False, True]]))).cells.tolist() == [[100, 0]]
    deep = Image.fromarray(np.array([[300, 205 * 257, 65535]], dtype=np.uint16))
    assert read(deep).cells.tolist() == [[100, -1, 0]]


def test_unknown_grey_that_loads_as_free_is_obeyed_with_a_warning(read):
    with pytest.warns(InputWarning, match=r"line 6: .*205.*0\.196"):
        assert read([[205, 0]], free_thresh=0.25).cells.tolist() == [[0, 100]]
    assert read([[254, 0]], free_thresh=0.25).cells.tolist() == [[0, 100]]


def test_a_yaw_is_kept_with_a_warning(read):
    with pytest.warns(InputWarning, match=r"line 3: .*Nav2.*ignore"):
        assert read(origin="[0, 0, 1.5]").origin.yaw == 1.5


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"mdoe": "raw"}, "did you mean 'mode'"),
        ({"occupied_thresh": 65}, "walls may be lost"),
        ({"occupied_thresh": 0.1}, "walls may be lost"),
    ],
)
def test_doubtful_settings_get_a_warning(read, changes, warning):
    with pytest.warns(InputWarning, match=warning):
        read(**changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"negate": None, "origin": None}, "has no origin, negate"),
        ({"resolution": None, "resolutoin": 1}, "line 6: .*did you mean 'resolution'"),
        ({"resolution": 0}, "line 2: resolution must be at least"),
        ({"resolution": "0,05"}, "line 2: .*decimal point"),
        ({"origin": "[1, 2]"}, "line 3: origin must be three numbers"),
        ({"origin": "[1, .nan, 0]"}, "line 3: .*finite"),
        ({"negate": "maybe"}, "line 4: negate must be true or false"),
        ({"mode": "ternary"}, "line 7: unknown mode 'ternary'"),
    ],
)
def test_a_bad_setting_is_named_with_its_line(read, changes, message):
    with pytest.raises(InputError, match=message):
        read(**changes)


def png_header(width, height):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    size = struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + size) + chunk(b"IDAT")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (None, "No such file"),
        (b"", "not a PGM"),
        (b"%!PS-Adobe-3.0 EPSF-3.0\n", "not a PGM"),
        (b"P5 40 40 255\n\0\0", "cut short"),
        (b"P2 2 1 255\n0 grey", "damaged"),
        (png_header(40, 40), "cut short"),
        (b"P5 11000 11000 255\n", "11,000 by 11,000 cells, but the limit is 100,000,000"),
        (png_header(90_000, 90_000), "limit of 100,000,000 cells"),
    ],
)
def test_a_bad_or_oversized_image_is_named(read, data, cause):
    """The oversized ones have no pixels, so only their headers can have been judged."""
    with pytest.raises(InputError, match=f"line 1: .*floor.png.*{cause}"):
        read(data)
