def superstring_mb(job, input):
    """30 bytes per k-mer. Without a count of them, each byte of the input is taken for one."""
    return 30 * (job["kmers"] / 2**20 if "kmers" in job else plain_mb(input, 4))


rule superstring:
    input:
        lambda wildcards: paths(jobs("superstring")[wildcards.job]["inputs"]),
    output:
        "results/superstring/{job}.msfa",
    params:
        flags=flags("superstring"),
    threads: setting("superstring", "threads", 2)
    resources:
        mem_mb=memory("superstring", superstring_mb),
        runtime=runtime("superstring"),
    shell:
        "{COPPICE} superstring compute {input:q} {params.flags:q} -T {threads}"
        " --max-memory {resources.mem_mb}M -o {output:q}"
