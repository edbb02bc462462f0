# chordwise run DIR --profile slurm
# Threads, memory and time come from the rules, and the groups from the Snakefile.
executor: slurm
jobs: 100
# The most CPUs that one Slurm job asks for.
cores: 2
local-cores: 1
latency-wait: 60
keep-going: true
rerun-incomplete: true
