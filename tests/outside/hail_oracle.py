"""Prints Hail's blocks of a sparse VCF, after its merge_reference_blocks if bands are given."""
import sys

import hail as hl

path, log, *bands = sys.argv[1:]
local = {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1", "spark.ui.enabled": "false"}
hl.init(quiet=True, log=log, spark_conf=local)
vds = hl.vds.import_vcf(path, force_bgz=True, reference_genome="GRCh38")
vds.validate()
blocks = vds.reference_data
if bands:
    band = lambda block: sum(hl.int(block.GQ >= int(bound)) for bound in bands)
    blocks = hl.vds.merge_reference_blocks(vds, lambda a, b: band(a) == band(b), {"LEN": "sum", "GQ": "min", "MIN_DP": "min"}).reference_data
entries = blocks.entries()
for row in entries.collect():
    print("block", row.s, row.locus.position, row.LEN, row.GQ, row.MIN_DP)
print("calls", vds.variant_data.entries().count())
