rule simplify:
    input:
        lambda wildcards: paths([jobs("simplify")[wildcards.job]["input"]]),
    output:
        "results/simplify/{job}.trees",
    params:
        flags=flags("simplify"),
        kind="-o",
    resources:
        mem_mb=memory("simplify", lambda job, input: 2.5 * plain_mb(input, 10)),
        runtime=runtime("simplify"),
    shell:
        "{COPPICE} simplify {input:q} {params.flags:q} {params.kind} {output:q}"


use rule simplify as simplify_vcf with:
    output:
        "results/simplify/{job}.vcf.gz",
    params:
        flags=flags("simplify"),
        kind="--vcf",
