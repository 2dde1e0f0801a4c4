"""Small parts and repositories for tests."""

import io
import sqlite3
import zipfile
from contextlib import closing

from partrev import Repository


def fcstd(*, pad=b"", links=(), uid="", **boxes):
    """A FreeCAD document of boxes, each given as (length, width, height), and of links to other files."""
    objects, data = [], []
    for name, sizes in boxes.items():
        objects.append(f'<Object type="Part::Box" name="{name}"/>')
        properties = "".join(
            f'<Property name="{field}" type="App::PropertyLength"><Float value="{size}"/></Property>'
            for field, size in zip(("Length", "Width", "Height"), sizes, strict=True)
        )
        data.append(f'<Object name="{name}"><Properties>{properties}</Properties></Object>')
    for number, file in enumerate(links):
        objects.append(f'<Object type="App::Link" name="Link{number}"/>')
        link = f'<Property name="LinkedObject" type="App::PropertyXLink"><XLink file="{file}" name="Box"/></Property>'
        data.append(f'<Object name="Link{number}"><Properties>{link}</Properties></Object>')
    document = (
        '<?xml version="1.0" encoding="utf-8"?><Document SchemaVersion="4" ProgramVersion="1.1R1">'
        f'<Properties><Property name="Uid" type="App::PropertyUUID"><Uuid value="{uid}"/></Property></Properties>'
        f"<Objects>{''.join(objects)}</Objects><ObjectData>{''.join(data)}</ObjectData></Document>"
    )
    return zipped({"Document.xml": document.encode(), "Thumbnail.png": pad})


def zipped(members, level=7):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, level)
    return buffer.getvalue()


def plate(length=100, radius=5):
    """A native part."""
    return (
        f'[[feature]]\nname = "plate"\nkind = "box"\nsize = [{length}, 60, 10]\n\n'
        f'[[feature]]\nname = "bore"\nkind = "cylinder"\nop = "cut"\nat = [50, 30, 0]\nradius = {radius}\nheight = 10\n'
    ).encode()


class Folder:
    """A repository, and a short way to change its files."""

    def __init__(self, path):
        self.repository = Repository.init(path)
        self.root = self.repository.root
        self.database = self.root / ".partrev" / "store.sqlite"

    def write(self, files):
        """None removes a file."""
        for name, data in files.items():
            file = self.root / name
            if data is None:
                file.unlink()
            else:
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(data)

    def commit(self, files, message="Edit", **options):
        self.write(files)
        return self.repository.commit(message, author="Tester", **options)

    def changes(self):
        return [
            (c.state, c.old_path, c.path) if c.old_path else (c.state, c.path) for c in self.repository.status().changes
        ]

    def stored(self):
        """Every byte of the repository's own data."""
        return {file.name: file.read_bytes() for file in self.database.parent.iterdir()}

    def sql(self, statement, *values):
        with closing(sqlite3.connect(self.database, isolation_level=None)) as connection:
            return connection.execute(statement, values).fetchall()

    def tamper(self, statement, *values):
        """Change the database as a failing disk would: past its guards, which are left in place."""
        guards = self.sql("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        with closing(sqlite3.connect(self.database, isolation_level=None)) as connection:
            connection.execute("BEGIN")
            for name, _ in guards:
                connection.execute(f"DROP TRIGGER {name}")
            connection.execute(statement, values)
            for _, sql in guards:
                connection.execute(sql)
            connection.execute("COMMIT")
