blocks_reference, blocks_arguments = named_inputs("blocks", {"reference": "-r"})


def gvcfs(wildcards):
    return paths(jobs("blocks")[wildcards.job]["inputs"])


def cohort_mb(job, input):
    return job.get("max_memory_mb", 512) + len(paths(job["inputs"])) / 40


rule blocks_list:
    """Thousands of paths do not fit on a command line."""
    localrule: True
    input:
        gvcfs,
    output:
        "results/blocks/{job}/inputs.txt",
    run:
        Path(output[0]).write_text("".join(f"{path}\n" for path in input))


rule blocks_group:
    input:
        unpack(blocks_reference),
        sources="results/blocks/{job}/inputs.txt",
    output:
        vcf="results/blocks/{job}/group{shard}.vcf.gz",
        label="results/blocks/{job}/group{shard}.vcf.gz.shard",
    params:
        source="--list",
        part=lambda wildcards: ["--group", f"{wildcards.shard}/{jobs('blocks')[wildcards.job].get('groups', 1)}"],
        reference=blocks_arguments,
        flags=flags("blocks"),
        max_memory=setting("blocks", "max_memory_mb", 512),
    threads: setting("blocks", "threads", 2)
    resources:
        mem_mb=memory("blocks", cohort_mb),
        runtime=runtime("blocks"),
    shell:
        "{COPPICE} blocks fuse {params.source} {input.sources:q} {params.part} {params.reference:q} {params.flags:q}"
        " --max-memory {params.max_memory}M -T {threads} -o {output.vcf:q}"


def blocks_parts(kind, key):
    return lambda wildcards: [
        f"results/blocks/{wildcards.job}/{kind}{shard}.vcf.gz" for shard in parts(jobs("blocks")[wildcards.job].get(key, 1))
    ]


use rule blocks_group as blocks_shard with:
    input:
        unpack(blocks_reference),
        sources=blocks_parts("group", "groups"),
    output:
        vcf="results/blocks/{job}/shard{shard}.vcf.gz",
        label="results/blocks/{job}/shard{shard}.vcf.gz.shard",
    params:
        source="",
        part=lambda wildcards: ["--shard", f"{wildcards.shard}/{jobs('blocks')[wildcards.job].get('shards', 1)}"],
        reference=blocks_arguments,
        flags=flags("blocks"),
        max_memory=setting("blocks", "max_memory_mb", 512),


rule blocks_join:
    input:
        blocks_parts("shard", "shards"),
    output:
        "results/blocks/{job}.vcf.gz",
    threads: setting("blocks", "threads", 2)
    resources:
        runtime=runtime("blocks"),
    shell:
        "{COPPICE} shards join {input:q} -T {threads} -o {output:q}"
