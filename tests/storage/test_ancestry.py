"""Every walk over revisions against networkx, on random graphs that span several pages."""

import random
from itertools import product

import networkx
import pytest

from partrev.storage import ancestry
from partrev.storage.heads import Head
from partrev.storage.records import Revision
from partrev.storage.store import Store
from partrev.storage.upstream import Upstream, peek_upstream


@pytest.mark.parametrize("seed", range(3))
def test_all_walks_agree_with_the_graph(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(ancestry, "_PAGE", 3)
    chance, graph = random.Random(seed), networkx.DiGraph()
    with Store(tmp_path / "store.sqlite", create=True) as store:
        with store.writing():
            for _ in range(16):
                recent, name = list(graph)[-5:], chance.randbytes(32).hex()
                parents = chance.sample(recent, min(len(recent), chance.choice((0, 1, 1, 2, 2, 2))))
                store.history.add_revision(Revision(name, tuple(parents), "Ada", "2026-01-01T00:00:00+00:00", ""))
                graph.add_node(name)
                graph.add_edges_from((parent, name) for parent in parents)
        behind = {name: networkx.ancestors(graph, name) | {name} for name in graph}
        for ours, theirs in product(graph, repeat=2):
            common = behind[ours] & behind[theirs]
            best = [name for name in common if common.isdisjoint(networkx.descendants(graph, name))]
            assert ancestry.merge_bases(store, [ours], [theirs]) == sorted(best)
            assert ancestry.since(store, ours, [theirs]) == [name for name in graph if name in behind[ours] - common]
            assert ancestry.leads_to(store, ours, theirs) == (ours in common)
        for theirs in graph:
            store.history.set_ref("remote/origin/main", theirs)
            for ours in graph:
                counts = len(behind[ours] - behind[theirs]), len(behind[theirs] - behind[ours])
                found = peek_upstream(store.database.file, Head("main", ours), lambda: None)
                assert found == Upstream("origin/main", *counts)
