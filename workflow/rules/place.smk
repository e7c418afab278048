place_files, place_arguments = named_inputs(
    "place",
    {"mat": "-i", "vcf": "-v", "maple": "-D", "alignment": "--alignment", "reference": "-R"},
)


def adds_samples(job):
    return job.get("add", True)


rule place:
    """The day's new samples. Their missing calls are stored, so that later days do not take them for bases."""
    wildcard_constraints:
        job=jobs_where("place", adds_samples),
    input:
        unpack(place_files),
    output:
        tree="results/place/{job}/placed.pb.gz",
        table="results/place/{job}.tsv",
    params:
        inputs=place_arguments,
        flags=flags("place"),
    threads: setting("place", "threads", 2)
    resources:
        mem_mb=memory("place", tree_mb),
        runtime=runtime("place"),
    shell:
        "{COPPICE} place {params.inputs:q} --keep-ambiguity {params.flags:q} -T {threads} --backend cpu"
        " -o {output.tree:q} --table {output.table:q}"


use rule optimize as place_optimize with:
    wildcard_constraints:
        job=jobs_where("place", adds_samples),
    input:
        "results/place/{job}/placed.pb.gz",
    output:
        tree="results/place/{job}.pb.gz",
        summary="results/place/{job}.json",
    params:
        inputs=lambda wildcards, input: ["-i", input[0]],
        flags=flags("place", "optimize_flags"),
        seed=1,
        backend="cpu",
    threads: setting("place", "threads", 2)
    resources:
        mem_mb=memory("place", tree_mb),
        runtime=runtime("place"),
        gpu=0,


rule place_lookup:
    input:
        unpack(place_files),
    output:
        table="results/place/{job}/shard{shard}.tsv",
        label="results/place/{job}/shard{shard}.tsv.shard",
    params:
        inputs=place_arguments,
        flags=flags("place"),
        shards=setting("place", "shards", 1),
    threads: setting("place", "threads", 2)
    resources:
        mem_mb=memory("place", tree_mb),
        runtime=runtime("place"),
    shell:
        "{COPPICE} place {params.inputs:q} {params.flags:q} --no-add -T {threads} --backend cpu"
        " --shard {wildcards.shard}/{params.shards} --table {output.table:q}"


rule place_join:
    wildcard_constraints:
        job=jobs_where("place", lambda job: not adds_samples(job)),
    input:
        lambda wildcards: expand("results/place/{{job}}/shard{shard}.tsv", shard=parts(setting("place", "shards", 1)(wildcards))),
    output:
        "results/place/{job}.tsv",
    shell:
        "{COPPICE} shards join {input:q} -o {output:q}"
