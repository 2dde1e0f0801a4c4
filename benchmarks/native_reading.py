"""Reading a native part, against parsing its TOML alone. Times are CPU seconds, the best of three.

python -m benchmarks.native_reading
"""

import time
import tomllib
from functools import partial
from timeit import repeat

from partrev.parts.formats import read

HEAD = '[variables]\nt = "10 mm"\n[[feature]]\nname = "plate"\nkind = "box"\nsize = [100, 60, "t"]\n'
CUT = '[[feature]]\nname = "c{0}"\nkind = "cylinder"\nop = "cut"\nat = [{0}, 3, 0]\nradius = 2\nheight = "t"\n'

if __name__ == "__main__":
    for count in (1_000, 10_000):
        text = HEAD + "".join(map(CUT.format, range(count)))
        jobs = partial(read, text.encode(), "plate.part.toml"), partial(tomllib.loads, text)
        ours, toml = (min(repeat(job, "gc.enable()", time.process_time, repeat=3, number=1)) for job in jobs)
        print(f"{count:6,} features: {ours:.3f} s, {ours / toml:.1f}× the TOML alone")
