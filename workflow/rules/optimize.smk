import itertools
import json
import shutil

tree_files, tree_arguments = named_inputs(
    "optimize",
    {"mat": "-i", "tree": "-t", "vcf": "-v", "maple": "-D", "alignment": "--alignment", "reference": "-R"},
)


def tree_mb(job, input):
    """By the inputs other than move files. The count of `tips` is a better guide, if the job has it."""
    files = [path for path in input if not str(path).endswith(".moves")]
    return job["tips"] / 1000 if "tips" in job else 15 * plain_mb(files, 4)


def backend(wildcards):
    """A job that holds a GPU must fail at once if all that it can open is a software adapter."""
    return "hardware" if jobs("optimize")[wildcards.job].get("gpu") else "cpu"


def gpus(wildcards):
    return int(backend(wildcards) == "hardware")


def earlier_moves(wildcards):
    """The latest round's would do, but a job that an earlier release began needs them all."""
    shards = parts(jobs("optimize")[wildcards.job].get("shards", 1))
    return [
        f"results/optimize/{wildcards.job}/moves/{round}.{shard}.moves"
        for round in range(1, int(wildcards.round))
        for shard in shards
    ]


checkpoint optimize_apply:
    """Applies the round before this one. Its folder gets this round's file, or else the final tree."""
    input:
        unpack(tree_files),
        moves=earlier_moves,
    output:
        directory("results/optimize/{job}/round{round}"),
    params:
        inputs=tree_arguments,
        flags=flags("optimize"),
        seed=setting("optimize", "seed", 1),
        moves=lambda wildcards, input: ["--moves", *input.moves] if input.moves else [],
    threads: setting("optimize", "threads", 2)
    resources:
        mem_mb=memory("optimize", tree_mb),
        runtime=runtime("optimize"),
    shell:
        "mkdir -p {output:q} && {COPPICE} optimize {params.inputs:q} {params.flags:q} -T {threads} --backend cpu"
        " --seed {params.seed} --next-round {output:q}/next.round -o {output:q}/final.pb.gz {params.moves:q}"


rule optimize_search:
    input:
        "results/optimize/{job}/round{round}",
    output:
        "results/optimize/{job}/moves/{round}.{shard}.moves",
    params:
        shards=setting("optimize", "shards", 1),
        backend=backend,
    threads: setting("optimize", "threads", 2)
    resources:
        mem_mb=memory("optimize", lambda job, input: 30 * plain_mb([f"{input[0]}/next.round"], 1)),
        runtime=runtime("optimize"),
        gpu=gpus,
    shell:
        "{COPPICE} shards search {input:q}/next.round --shard {wildcards.shard}/{params.shards}"
        " -T {threads} --backend {params.backend} -o {output:q}"


def is_divided(job):
    return "starts" in job or job.get("shards", 1) > 1


rule optimize:
    wildcard_constraints:
        job=jobs_where("optimize", lambda job: not is_divided(job)),
    input:
        unpack(tree_files),
    output:
        tree="results/optimize/{job}.pb.gz",
        summary="results/optimize/{job}.json",
    params:
        inputs=tree_arguments,
        flags=flags("optimize"),
        seed=setting("optimize", "seed", 1),
        backend=backend,
    threads: setting("optimize", "threads", 2)
    resources:
        mem_mb=memory("optimize", tree_mb),
        runtime=runtime("optimize"),
        gpu=gpus,
    shell:
        # A search that a signal stops still writes its tree, which must not pass for a finished one.
        "{COPPICE} optimize {params.inputs:q} {params.flags:q} -T {threads} --backend {params.backend}"
        " --seed {params.seed} -n -o {output.tree:q} --json > {output.summary:q}"
        " && ! grep -q '\"stopped\":\"signal\"' {output.summary:q}"


use rule optimize as optimize_start with:
    wildcard_constraints:
        job=jobs_where("optimize", is_divided),
    output:
        tree="results/optimize/{job}/starts/{shard}.pb.gz",
        summary="results/optimize/{job}/starts/{shard}.json",
    params:
        inputs=tree_arguments,
        flags=flags("optimize"),
        seed=lambda wildcards: jobs("optimize")[wildcards.job].get("seed", 1) + int(wildcards.shard) - 1,
        backend=backend,


def searches(wildcards):
    job, folder = jobs("optimize")[wildcards.job], f"results/optimize/{wildcards.job}"
    if "starts" in job:
        return [f"{folder}/starts/{start}.{kind}" for start in parts(job["starts"]) for kind in ["json", "pb.gz"]]
    for round in itertools.count(1):
        step = checkpoints.optimize_apply.get(job=wildcards.job, round=round).output[0]
        if os.path.exists(f"{step}/final.pb.gz"):
            return [step]


rule optimize_best:
    localrule: True
    wildcard_constraints:
        job=jobs_where("optimize", is_divided),
    input:
        searches,
    output:
        "results/optimize/{job}.pb.gz",
    run:
        scores = [json.loads(Path(path).read_text())["score"] for path in input if path.endswith(".json")]
        shutil.copy(input[2 * scores.index(min(scores)) + 1] if scores else f"{input[0]}/final.pb.gz", output[0])


rule bootstrap_shard:
    input:
        "results/optimize/{job}.pb.gz",
    output:
        "results/optimize/{job}/replicates/{shard}.support",
    params:
        replicates=setting("optimize", "replicates"),
        shards=setting("optimize", "replicate_shards", 1),
        seed=setting("optimize", "seed", 1),
        backend=backend,
    threads: setting("optimize", "threads", 2)
    resources:
        mem_mb=memory("optimize", lambda job, input: 2 * tree_mb(job, input)),
        runtime=runtime("optimize"),
        gpu=gpus,
    shell:
        "{COPPICE} shards bootstrap -i {input:q} --replicates {params.replicates} --seed {params.seed}"
        " --shard {wildcards.shard}/{params.shards} -T {threads} --backend {params.backend} -o {output:q}"


rule bootstrap_support:
    input:
        tree="results/optimize/{job}.pb.gz",
        counts=lambda wildcards: expand(
            "results/optimize/{{job}}/replicates/{shard}.support",
            shard=parts(jobs("optimize")[wildcards.job].get("replicate_shards", 1)),
        ),
    output:
        "results/optimize/{job}.nwk",
    resources:
        mem_mb=memory("optimize", tree_mb),
        runtime=runtime("optimize"),
    shell:
        "{COPPICE} shards support -i {input.tree:q} {input.counts:q} -o {output:q}"
