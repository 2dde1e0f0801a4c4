import io
import random
import tracemalloc
import zipfile
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from partrev.storage import archive, deflate
from partrev.storage.deflate.matches import deflate as portable
from tests.repositories import zipped

pytestmark = pytest.mark.skipif("ng" in zlib.ZLIB_RUNTIME_VERSION, reason="classic zlib is the oracle")

TEXT = b"".join(b'<Float value="%d.%d"/>\n' % (n * n % 997, n % 13) for n in range(3000))


def test_classic_zlib_is_recognised():
    assert deflate.has_classic_zlib()


@pytest.mark.parametrize("level", range(1, 10))
def test_a_zip_of_any_level_opens_and_closes_again(level):
    data = zipped({"a": TEXT, "empty": b"", "b": TEXT[::-1]}, level)
    opened = archive.split(data)
    assert TEXT in opened
    assert archive.join(opened) == data


def test_a_member_from_another_compressor_stays_as_it_is():
    other = zipped({"a": TEXT}, level=0)
    assert archive.split(other) is None
    buffer = io.BytesIO(other)
    with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED) as both:
        both.writestr("b", TEXT[::-1])
    assert archive.join(archive.split(buffer.getvalue())) == buffer.getvalue()


@given(st.data())
def test_a_damaged_zip_is_left_whole_or_comes_back_as_it_was(choice):
    data = bytearray(zipped({"a": TEXT[:200], "b": TEXT[200:500]}))
    for _ in range(3):
        data[choice.draw(st.integers(0, len(data) - 1))] = choice.draw(st.integers(0, 255))
    opened = archive.split(bytes(data))
    assert opened is None or archive.join(opened) == data


@pytest.mark.parametrize("lying", [False, True])
def test_a_zip_bomb_is_not_inflated(lying):
    size = 20 << 20
    data = zipped({"bomb": bytes(size)})
    if lying:
        data = data.replace(size.to_bytes(4, "little"), (100).to_bytes(4, "little"))
    tracemalloc.start()
    opened = archive.split(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert opened is None
    assert peak < size / 10


@pytest.mark.parametrize("level", range(1, 10))
def test_portable_deflate_gives_zlibs_bits(level):
    chance = random.Random(level)
    # So lopsided that the shortest codes would be longer than deflate allows.
    skewed = bytes(chance.choices(range(40), [1.6**n for n in range(40)], k=3000))
    block = (1 << 14) - 1
    for data in (b"", b"a", b"abcabc", bytes(70_000), chance.randbytes(block), skewed, TEXT + chance.randbytes(block)):
        assert portable(data, level) == zlib.compress(data, level, -15)


def test_portable_deflate_gives_freecads_bits(corpus):
    for history in ("turbine-Tail", "feeder-railLock"):
        data = (corpus / "histories" / history / "01.FCStd").read_bytes()
        opened = archive.split(data)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(archive, "deflate", portable)
            assert archive.join(opened) == data
