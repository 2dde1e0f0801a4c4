"""A bundle, changed as JSON. Its hashes are mostly made right again, or no change would get past them."""

import errno
import json
import shutil
from contextlib import suppress

from partrev import Repository
from partrev.repo.bundle import reading
from partrev.storage.records import EventSet, LedgerEntry, Version, revision_id
from tools.fuzz.mutation import in_bytes
from tools.fuzz.seeds import members_of, zipped

VALUES = [None, True, 0, -1, 1.5, 2**70, float("nan"), "", "a", "\0", "\udc80", "\ud800", "a\nb", "a" * 2000, "../a"]
VALUES += [[], [[]], [1], ["a"], {}, {"a": 1}, "00", "0" * 64, "link", "lock"]
VALUES += ["0001-01-01T00:00:00+23:00", "2020-01-01"]


class Target:
    def __init__(self, scratch):
        self.file, self.folder = scratch / "fuzz.zip", scratch / "restored"
        repository = Repository.init(scratch / "parts")
        for size in (1, 2):
            text = f'[[feature]]\nname = "a"\nkind = "sphere"\nradius = {size}\n'
            (repository.root / "a.part.toml").write_text(text)
            (repository.root / "notes.txt").write_text(str(size))
            repository.commit(f"Size {size}", author="Fuzzer")
        repository.lock([repository.root / "a.part.toml"])
        repository.bundle(self.file)
        self.members = members_of(self.file.read_bytes())

    def seeds(self, folders):
        lines = {name: data.splitlines() for name, data in self.members.items() if name.endswith(".jsonl")}
        tables = {name: [json.loads(line) for line in each] for name, each in lines.items()}
        tables["imports.jsonl"].append(["git", "a", tables["revisions.jsonl"][0]["id"]])
        tables["bundle.json"] = [json.loads(self.members["bundle.json"])]
        return [json.dumps(tables).encode(), zipped({n: d for n, d in self.members.items() if n != "README.txt"})]

    def mutate(self, data, random):
        if random.random() < 0.5:  # or faults pile up, and the first hides the rest
            data = self.seeds([])[0]
        if not data.startswith(b"{"):
            return in_bytes(data).lstrip(b"{")
        tables = json.loads(data)
        places = [place for table in tables.values() for place in _places(table)]
        if places:
            (holder, key), (other, other_key) = random.choice(places), random.choice(places)
            value = json.loads(json.dumps(random.choice(VALUES) if random.random() < 0.6 else other[other_key]))
            if (chance := random.random()) < 0.1:
                del holder[key]
            elif chance < 0.2 and isinstance(holder, list):
                holder.append(value)
            else:
                holder[key] = value
        with suppress(LookupError, TypeError, AttributeError):
            tables = _hashed_again(tables) if random.random() < 0.9 else tables
        return json.dumps(tables).encode()

    def check(self, data):
        if data.startswith(b"{"):
            lines = {name: "".join(json.dumps(row) + "\n" for row in rows) for name, rows in json.loads(data).items()}
            data = zipped(self.members | lines)
        self.file.write_bytes(data)
        reading.check(self.file)
        shutil.rmtree(self.folder, ignore_errors=True)
        try:  # what passes the check can be restored and used
            reading.restore(self.file, self.folder)
            restored = Repository(self.folder)
            restored.status()
            list(restored.log())
            restored.locks(refresh=False)
            restored.release_states()
        except OSError as error:
            if error.errno != errno.ENAMETOOLONG:  # this file system's limit, which a command reports in one line
                raise
        except reading.DamageError as error:
            raise AssertionError(f"it passed the check, but: {error}") from error


def _places(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)) if isinstance(holder, list) else ():
        yield holder, key
        yield from _places(holder[key])


def _hashed_again(tables):
    for at in range(len(tables["revisions.jsonl"])):
        row = tables["revisions.jsonl"][at]
        versions = [Version(**fields) for fields in row["versions"]]
        right = revision_id(row["parents"], row["author"], row["time"], row["message"], versions)
        for fields in row["event_sets"]:
            fields["id"] = EventSet(right, **{key: value for key, value in fields.items() if key != "id"}).id
        if isinstance(row["id"], str) and len(row["id"]) == len(right):
            tables = json.loads(json.dumps(tables).replace(row["id"], right))
    for fields in tables["ledger.jsonl"]:
        fields["id"] = LedgerEntry(**{key: value for key, value in fields.items() if key != "id"}).id
    return tables
