"""A merge of two edits to a large part, before the rebuild, against reading the three files alone.

python -m benchmarks.merge_speed [--features 1000]. Times are CPU seconds, the best of three.
"""

import argparse
import io
import resource
import time
import zipfile
from copy import deepcopy
from pathlib import Path
from timeit import repeat

from lxml import etree

from partrev.api.merge import merge_file
from partrev.parts import formats
from partrev.parts.opening import open_bytes

HEAD = '[variables]\nt = "10 mm"\n\n[[feature]]\nname = "plate"\nkind = "box"\nsize = [5000, 60, "t"]\n'
CUT = '\n# Hole {0}.\n[[feature]]\nname = "c{0}"\nkind = "cylinder"\nop = "cut"\n'
CUT += 'at = [{1}, 9, 0]\nradius = {2}\nheight = "t"\n'
PATTERN = Path(__file__).parent.parent / "tests" / "fixtures" / "edits" / "solids.FCStd"


def native(count, wider):
    return (HEAD + "".join(CUT.format(n, 5 * n + 3, 2 if n == wider else 1) for n in range(count - 1))).encode()


def freecad(count, wider):
    """A box and a chain of cylinders and cuts, each a copy of one that FreeCAD saved, with its shape."""
    source = zipfile.ZipFile(PATTERN)
    root = etree.fromstring(source.read("Document.xml"))
    listing, data = root.find("Objects"), root.find("ObjectData")
    patterns = {node.get("name"): node for node in data}
    listing.clear()
    data.clear()
    shapes = {}

    def add(kind, name):
        etree.SubElement(listing, "Object", type=f"Part::{kind}", name=name, id=str(len(data) + 1))
        data.append(node := deepcopy(patterns[kind]))
        node.set("name", name)
        node.find(".//*[@name='Label']/String").set("value", name)
        node.find(".//ExpressionEngine").clear()
        for holder in node.iterfind(".//*[@file]"):
            shapes[member := f"{name}.{holder.get('file')}"] = source.read(holder.get("file"))
            holder.set("file", member)
        return node

    add("Box", "Cut0")
    for n in range(count // 2):
        tool, cut = add("Cylinder", f"Tool{n}"), add("Cut", f"Cut{n + 1}")
        tool.find(".//*[@name='Radius']/Float").set("value", "2" if 2 * n == wider else "1")
        tool.find(".//*[@name='Placement']/*").set("Px", str(5 * n))
        for role, name in (("Base", f"Cut{n}"), ("Tool", f"Tool{n}")):
            cut.find(f".//*[@name='{role}']/Link").set("value", name)
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {"Document.xml": etree.tostring(root), **shapes}.items():
            archive.writestr(name, content)
    return stream.getvalue()


def measure(path, make, count):
    files = [make(count, wider) for wider in (-1, 2, count // 4 * 2)]

    def merge():
        merged = merge_file(*(open_bytes(path, data.__bytes__, lambda _: None) for data in files), verify=False)
        assert not merged.conflicts and merged.data not in files

    def read():
        return [formats.read(data, path) for data in files]

    merging, reading = (min(repeat(job, "gc.enable()", time.process_time, repeat=3, number=1)) for job in (merge, read))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    print(f"{path}, {count:,} features: {merging:.2f} s, {merging / reading:.1f}× reading the three; peak {peak} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--features", type=int, default=1000)
    features = parser.parse_args().features
    measure("plate.part.toml", native, features)
    measure("plate.FCStd", freecad, features)
