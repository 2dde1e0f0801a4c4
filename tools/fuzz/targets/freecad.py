"""An FCStd of one real object, changed as XML, since a change to the zip's own bytes mostly fails its checksum."""

import copy
import zipfile
import zlib
from contextlib import suppress

from lxml import etree

import partrev.formats.freecad.align
import partrev.formats.freecad.reader
import partrev.model.expressions  # noqa: F401
from partrev.parts import formats
from tools.fuzz.checks import check_model
from tools.fuzz.mutation import NUMBERS, in_bytes, in_words
from tools.fuzz.seeds import files_in, members_of, zipped

XML = "Document.xml"
LARGEST = 12_000  # bytes of an object or a member; a larger one slows every run, and reaches no more code


class Target:
    def __init__(self, scratch):
        self.values, self.elements = {}, {}  # met so far: by attribute, and by parent

    def seeds(self, folders):
        """The objects that bring a new type, or a new kind of value."""
        seen = set()
        for file in files_in(folders, ".fcstd")[::2]:
            with suppress(etree.XMLSyntaxError):
                members = members_of(file.read_bytes())
                root = etree.fromstring(members[XML])
                types = {entry.get("name"): entry.get("type") for entry in root.iterfind("Objects/Object")}
                for node in root.iterfind("ObjectData/Object"):
                    kinds = {types[node.get("name")], *(each.tag for each in node.iter())}
                    if kinds - seen and len(etree.tostring(node)) < LARGEST:
                        seen |= kinds
                        yield _alone(node, types[node.get("name")], root.get("ProgramVersion", ""), members)

    def mutate(self, data, random):
        try:
            members = members_of(data)
            root = etree.fromstring(members[XML])
        except (zipfile.BadZipFile, zlib.error, etree.XMLSyntaxError, EOFError, KeyError, RuntimeError, ValueError):
            return in_bytes(data)
        if (chance := random.random()) < 0.02:
            return in_bytes(data)
        if chance < 0.2:
            name = random.choice(list(members))
            return zipped({**members, name: in_words(members[name], NUMBERS, random)})
        self._change(list(root.iterdescendants("*")) or [etree.SubElement(root, "Objects")], random)
        return zipped({**members, XML: etree.tostring(root, encoding="utf-8")})

    def _change(self, nodes, random):
        node = random.choice(nodes)
        parent, key = node.getparent(), random.choice(node.keys() or ["value"])
        values, elements = self.values.setdefault((node.tag, key), []), self.elements.setdefault(parent.tag, [])
        values.append(node.get(key, ""))
        elements.append(etree.tostring(node, encoding="utf-8", with_tail=False))
        del values[:-500], elements[:-500]
        match random.randrange(8):
            case 0 | 1:
                node.set(key, random.choice(["", "a", *NUMBERS]))
            case 2 | 3:
                node.set(key, random.choice(values))
            case 4:
                node.attrib.pop(key, None)
            case 5:
                parent.remove(node)
            case 6:
                parent.replace(node, etree.fromstring(random.choice(elements)))
            case _:
                parent.append(random.choice((copy.deepcopy(node), etree.fromstring(random.choice(elements)))))

    def check(self, data):
        reading = formats.read(data, "fuzz.FCStd")
        check_model(formats.align(reading, reading)[1])


def _alone(node, type_name, program, members):
    root = etree.Element("Document", ProgramVersion=program)
    etree.SubElement(etree.SubElement(root, "Objects"), "Object", name=node.get("name"), type=type_name)
    etree.SubElement(root, "ObjectData").append(copy.deepcopy(node))
    own = {name: members[name] for name in node.xpath(".//@file") if len(members.get(name, b"")) in range(1, LARGEST)}
    return zipped({XML: etree.tostring(root, encoding="utf-8"), **own})
