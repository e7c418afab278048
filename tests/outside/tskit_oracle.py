"""tskit's side of the tests: `simulate FOLDER` makes inputs, and `compare CASES.json` checks outputs."""
import io
import json
import re
import sys

import msprime
import numpy as np
import tskit
import tszip


def simulate(folder):
    islands = msprime.Demography.island_model([50, 50, 50], migration_rate=0.01)
    old_samples = [msprime.SampleSet(4, population=0), msprime.SampleSet(3, population=1, time=30)]
    kinds = [
        dict(samples=10, population_size=100),
        dict(samples=old_samples, demography=islands),
        dict(samples=8, population_size=20, model="dtwf"),
        dict(samples=6, population_size=100, record_full_arg=True),
        dict(samples=12, population_size=100, end_time=60),
        dict(samples=8, population_size=100, discrete_genome=False),
        dict(samples=old_samples, demography=islands, record_migrations=True),
    ]
    for seed, kind in enumerate(kinds, 1):
        ts = msprime.sim_ancestry(sequence_length=200, recombination_rate=2e-4, random_seed=seed, **kind)
        ts = msprime.sim_mutations(ts, rate=1e-3, random_seed=seed)
        tables = ts.dump_tables()
        tables.reference_sequence.data = "ACGT" * 50
        tables.metadata_schema = tskit.MetadataSchema.permissive_json()
        tables.metadata = {"é": seed}
        tables.dump(f"{folder}/msprime{seed}.trees")
    tszip.compress(tables.tree_sequence(), f"{folder}/chunks.tsz", chunk_size=37)


def load(path):
    if path.endswith(".tsz"):
        return tszip.decompress(path).dump_tables()
    return tskit.TableCollection.load(path)


def compare(case):
    """Raises if our output does not load, or is not tskit's. Returns whether tskit had an answer."""
    ours = tszip.load(case["output"])
    tables = load(case["input"])
    if "options" not in case:
        tables.assert_equals(ours.tables)
        return True
    assert ours.num_provenances == tables.provenances.num_rows + 1
    tskit.validate_provenance(json.loads(ours.provenance(ours.num_provenances - 1).record))
    indexed = ours.dump_tables()
    indexed.build_index()
    np.testing.assert_equal(indexed.indexes.asdict(), ours.tables.indexes.asdict())
    if tables.migrations.num_rows > 0 or len(tables.edges.metadata) > 0:
        return False
    if not case["wasSorted"]:
        tables.sort()
        tables.deduplicate_sites()
        tables.sort()
    tables.build_index()
    try:
        tables.compute_mutation_parents()
    except tskit.LibraryError:  # A mutation comes before the one above it.
        tables.sort(edge_start=tables.edges.num_rows)
        tables.build_index()
        tables.compute_mutation_parents()
    options = {re.sub("[A-Z]", lambda m: "_" + m[0].lower(), k): v for k, v in case["options"].items()}
    for edit in ["keep_intervals", "delete_intervals"]:
        if edit in options:
            getattr(tables, edit)(options.pop(edit), simplify=False)
    trim = options.pop("trim", None)
    node_map = tables.simplify(**options)
    if trim:
        # tskit refuses to trim a reference sequence, and ours is cut with the rest.
        if tables.has_reference_sequence():
            start = 0 if trim == "right" else int(tables.edges.left.min())
            end = None if trim == "left" else int(np.ceil(tables.edges.right.max()))
            assert ours.reference_sequence.data == tables.reference_sequence.data[start:end]
            tables.reference_sequence.clear()
        {"left": tables.ltrim, "right": tables.rtrim, "both": tables.trim}[trim]()
    tables.assert_equals(ours.tables, ignore_provenance=True, ignore_reference_sequence=bool(trim))
    assert node_map.tolist() == case["nodeMap"]
    return True


def check_exports(prefix):
    """Our text tables, VCF and Newick against our .trees file, as tskit reads it."""
    ts = tskit.load(f"{prefix}.trees")
    names = "nodes edges sites mutations individuals populations migrations".split()
    text = tskit.load_text(**{name: open(f"{prefix}.{name}.txt") for name in names})
    for name in names:
        for column, values in getattr(ts.tables, name).asdict().items():
            if column != "metadata_schema":
                np.testing.assert_array_equal(getattr(getattr(text.tables, name), column), values)
    theirs = io.StringIO()
    ts.write_vcf(theirs, position_transform=lambda x: np.floor(x) + 1)
    records = lambda lines: [line for line in lines if not line.startswith("##")]
    assert records(open(f"{prefix}.vcf").read().splitlines()) == records(theirs.getvalue().splitlines())
    parts = lambda tree: sorted((n, round(float(x), 9)) for n, x in re.findall(r"(n\d+|\)):([^,)]+)", tree))
    assert parts(open(f"{prefix}.nwk").read()) == parts(ts.at(100).as_newick(precision=14))
    ts.dump_text(**{name: open(f"{prefix}.theirs.{name}.txt", "w", buffering=1) for name in names}, precision=17)


def check_vcf(path):
    """Our VCF without the shift has tskit's positions and genotypes, and every base that it has."""
    ts = tszip.load(f"{path}.trees")
    rows = lambda text: [line.split("\t") for line in text.splitlines() if not line.startswith("#")]
    names = [f"s{i}" for i in range(ts.num_samples)]
    ours = rows(open(f"{path}.vcf").read())
    assert len(ours) == ts.num_sites
    tables = ts.dump_tables()
    tables.individuals.clear()
    tables.nodes.individual = np.full(ts.num_nodes, -1, dtype=np.int32)
    # tskit refuses a site with more than 9 alleles.
    many = np.array([len(site.alleles) > 9 for site in ts.sites()], dtype=bool)
    theirs = rows(tables.tree_sequence().as_vcf(individual_names=names, site_mask=many))
    for row, other in zip([row for row, skip in zip(ours, many) if not skip], theirs, strict=True):
        assert row[1] == other[1] and row[9:] == other[9:], (row[:9], other[:9])
        if row[7] == ".":
            assert row[3:5] == other[3:5]
        else:
            assert not re.fullmatch("[ACGT,]+", other[3] + other[4])
    print(len(theirs))


command, argument = sys.argv[1:]
if command == "simulate":
    simulate(argument)
elif command == "vcf":
    check_vcf(argument)
elif command == "exports":
    check_exports(argument)
else:
    compared = 0
    for case in json.load(open(argument)):
        try:
            compared += compare(case)
        except Exception as error:
            sys.exit(f"{case['input']} {error!r} with {case.get('options')}")
    print(compared)
