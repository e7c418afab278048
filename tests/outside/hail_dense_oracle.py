"""Splits a sparse VCF's multi-allelic rows in Hail, and prints the genotypes of its dense form."""
import sys

import hail as hl

path, log = sys.argv[1:]
local = {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1", "spark.ui.enabled": "false"}
hl.init(quiet=True, log=log, spark_conf=local)
vds = hl.vds.import_vcf(path, force_bgz=True, reference_genome="GRCh38")
print("split", hl.vds.split_multi(vds).variant_data.count_rows())

dense = hl.vds.to_dense_mt(vds)
genotype = hl.vds.lgt_to_gt(dense.LGT, hl.or_else(dense.LA, [0]))
for entry in dense.select_entries(call=genotype).entries().collect():
    alleles = [entry.alleles[i] if i else "ref" for i in entry.call.alleles] if entry.call else [".", "."]
    print("genotype", entry.locus.position, entry.s, entry.alleles[0], *alleles)
