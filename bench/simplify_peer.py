"""Loads, sorts if asked, simplifies and writes with tskit, and prints the simplify call's time."""
import json
import sys
import time

import tskit

source, target, *flags = sys.argv[1:]
tables = tskit.TableCollection.load(source)
if "--sort" in flags:
    tables.sort()
began = time.perf_counter()
tables.simplify()
seconds = time.perf_counter() - began
tables.build_index()
tables.dump(target)
print(json.dumps({"simplifySeconds": seconds, "edges": {"after": tables.edges.num_rows}}))
