# Paths start at the working directory. Override any of these with --config KEY=VALUE.
reference: reference.fa # beside its .fai, from `samtools faidx`
variants: cohort.vcf.gz # BGZF or BCF
index: tbi # or csi
patterns: guide.fa
options: -k 3 # more flags of `edstream search`; the format must stay tsv
region_size: 50000000
