# Each tool's section names its jobs. A job's input may be another job's output, and an empty
# section runs nothing. Paths are relative to the working folder; results go to results/<tool>/<job>.
#
# As it stands, this is the worked example of docs/cluster.md: a population is simulated and
# simplified, one individual's reads are simulated and stored as a superstring, and a tree is built
# from the same genotypes. Beside that, three gVCFs are fused and densified, and new samples are
# placed on an outbreak's tree.
#
# Every job also takes:
#   flags:    more arguments for its command, as a list
#   threads:  per process (default: 2)
#   mem_mb:   in place of the request that is worked out from the inputs
#   runtime:  in minutes (default: 240)

# How to start coppice, as a list. By default, Deno runs this checkout.
# command: [coppice]

# One job per chromosome. It gives <job>.trees, and <job>.vcf.gz if another job asks for that.
simplify:
  diploid:
    input: results/population/all.trees
    flags: [--individual, 0-9]
  haploid:
    input: results/population/all.trees
    flags: [--individual, 0-9, --ploidy, "1"]

# It gives <job>_1.fq.gz and <job>_2.fq.gz, made in `shards` parts.
reads:
  first:
    reference: results/population/reference.fa
    vcf: results/simplify/diploid.vcf.gz # optional, as are `bed` and `model`
    flags: [--sample, tsk_0, --coverage, "600"]
    shards: 2

# One job per set of inputs. It gives <job>.msfa.
superstring:
  first:
    inputs: [results/reads/first_1.fq.gz, results/reads/first_2.fq.gz]
    flags: [-k, "31", -z, "20"]
    # kmers: 100000000   # about how many are distinct; it sets the memory request

# It gives <job>.pb.gz; with `replicates`, also <job>.nwk with support values.
optimize:
  genotypes:
    # Any of mat, tree, vcf, maple, alignment and reference.
    vcf: results/simplify/haploid.vcf.gz
    # By default one process searches. `shards` divides each of its rounds, or `starts` runs so many.
    shards: 2
    # gpu: true   # the searches and replicates ask for a GPU, and use it
    # seed: 1
    replicates: 4
    replicate_shards: 2
  outbreak:
    tree: "{checkout}/examples/outbreak.nwk"
    vcf: "{checkout}/examples/outbreak.vcf"

# The daily job: new samples are placed, and the tree is optimised. It gives <job>.tsv and <job>.pb.gz.
place:
  today:
    # optimize_flags: [--time, 1h]
    mat: results/optimize/outbreak.pb.gz
    vcf: "{checkout}/examples/outbreak.new.vcf" # or maple or alignment, with a reference
  # With `add: false` the samples are only looked up, in `shards` parts. It gives <job>.tsv.
  lookup:
    mat: results/optimize/outbreak.pb.gz
    vcf: "{checkout}/examples/outbreak.new.vcf"
    add: false
    shards: 2

# It gives <job>.vcf.gz. The files are fused in `groups`, and merged in `shards` of the genome.
blocks:
  cohort:
    inputs: ["{checkout}/examples/sample?.g.vcf"] # paths or patterns
    flags: [--bands, "20,30,40"]
    groups: 2
    shards: 2
    # reference: genome.fa   # for --max-length
    # max_memory_mb: 512

# It gives <job>.vcf.gz, with a genotype for every sample, made in `shards` of the genome.
densify:
  cohort:
    inputs: results/blocks/cohort.vcf.gz
    shards: 2
    # sites: panel.vcf.gz   # also `reference` and `max_memory_mb`
