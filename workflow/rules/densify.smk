densify_files, densify_arguments = named_inputs("densify", {"reference": "-r", "sites": "--sites"})


use rule blocks_list as densify_list with:
    input:
        lambda wildcards: paths(jobs("densify")[wildcards.job]["inputs"]),
    output:
        "results/densify/{job}/inputs.txt",


rule densify_shard:
    input:
        unpack(densify_files),
        sources="results/densify/{job}/inputs.txt",
    output:
        vcf="results/densify/{job}/shard{shard}.vcf.gz",
        label="results/densify/{job}/shard{shard}.vcf.gz.shard",
    params:
        files=densify_arguments,
        flags=flags("densify"),
        shards=setting("densify", "shards", 1),
        max_memory=setting("densify", "max_memory_mb", 512),
    threads: setting("densify", "threads", 2)
    resources:
        mem_mb=memory("densify", cohort_mb),
        runtime=runtime("densify"),
    shell:
        "{COPPICE} blocks densify --list {input.sources:q} {params.files:q} {params.flags:q}"
        " --shard {wildcards.shard}/{params.shards} --max-memory {params.max_memory}M"
        " -T {threads} -o {output.vcf:q}"


use rule blocks_join as densify_join with:
    input:
        lambda wildcards: expand("results/densify/{{job}}/shard{shard}.vcf.gz", shard=parts(setting("densify", "shards", 1)(wildcards))),
    output:
        "results/densify/{job}.vcf.gz",
    threads: setting("densify", "threads", 2)
    resources:
        runtime=runtime("densify"),
