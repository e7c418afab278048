rule population:
    output:
        "results/population/all.trees",
        "results/population/reference.fa",
    params:
        command=[*DENO, str(CHECKOUT / "workflow" / "scripts" / "population.ts")],
    shell:
        "{params.command:q} {output:q}"
