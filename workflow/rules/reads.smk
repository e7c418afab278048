reads_files, reads_arguments = named_inputs("reads", {"reference": "-r", "vcf": "-v", "bed": "--bed", "model": "--model"})


rule reads_shard:
    input:
        unpack(reads_files),
    output:
        fastq=temp(expand("results/reads/{{job}}/{{shard}}_{mate}.fq.gz", mate=[1, 2])),
        labels=temp(expand("results/reads/{{job}}/{{shard}}_{mate}.fq.gz.shard", mate=[1, 2])),
    params:
        inputs=reads_arguments,
        flags=flags("reads"),
        shards=setting("reads", "shards", 1),
    threads: setting("reads", "threads", 2)
    resources:
        # Memory follows the sample's variants, of which a person has about five million.
        mem_mb=memory("reads", lambda job, input: min(1000, 3 * plain_mb([input.get("vcf", "")], 6))),
        runtime=runtime("reads"),
    shell:
        "{COPPICE} reads simulate {params.inputs:q} {params.flags:q} -T {threads}"
        " --shard {wildcards.shard}/{params.shards} -1 {output.fastq[0]:q} -2 {output.fastq[1]:q}"


def reads_shards(wildcards):
    count = jobs("reads")[wildcards.job].get("shards", 1)
    fastq = [f"results/reads/{wildcards.job}/{shard}_{wildcards.mate}.fq.gz" for shard in parts(count)]
    return {"fastq": fastq, "labels": [f"{path}.shard" for path in fastq]}


rule reads_join:
    input:
        unpack(reads_shards),
    output:
        "results/reads/{job}_{mate}.fq.gz",
    shell:
        "{COPPICE} shards join {input.fastq:q} -o {output:q}"
