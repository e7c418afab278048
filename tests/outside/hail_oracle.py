"""Prints Hail's blocks of a sparse VCF, or with bands, three samples' after its own merge."""
import sys

import hail as hl

path, log, *bands = sys.argv[1:]
local = {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1", "spark.ui.enabled": "false"}
hl.init(quiet=True, log=log, spark_conf=local)
vds = hl.vds.import_vcf(path, force_bgz=True, reference_genome="GRCh38")
vds.validate()
print("calls", vds.variant_data.entries().count())


def show(blocks):
    for row in blocks.entries().collect():
        print("block", row.s, row.locus.position, row.LEN, row.GQ, row.MIN_DP)


def band(block):
    return sum(hl.int(block.GQ >= int(bound)) for bound in bands)


if not bands:
    show(vds.reference_data)
# Hail 0.2.139 merges only blocks in consecutive rows, so it gets one sample's rows at a time.
for sample in vds.reference_data.s.take(3) if bands else []:
    own = vds.reference_data.filter_cols(vds.reference_data.s == sample)
    own = own.filter_rows(hl.agg.count() > 0)
    rules = {"LEN": "sum", "GQ": "min", "MIN_DP": "min"}
    show(hl.vds.merge_reference_blocks(own, lambda a, b: band(a) == band(b), rules))
