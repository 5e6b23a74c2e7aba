#!/bin/sh
# Runs a scenario as a Slurm job array, one shard a task:
#
#     sbatch --array=0-15 --cpus-per-task=8 tools/sweep.sbatch SCENARIO DIR [--set KEY=VALUE]...
#
# DIR must be on a file system that all nodes share. Submit the same line again to finish what a
# time limit or a failed node left undone. JUNCTURA names the binary if it is not on the PATH. To
# rerun only some tasks, set SHARDS to the size of the whole array.
#
#SBATCH --job-name=junctura
#SBATCH --array=0-3
#SBATCH --requeue
set -eu

usage="usage: sbatch --array=0-N sweep.sbatch SCENARIO DIR [OPTION]..."
scenario=${1:?$usage}
dir=${2:?$usage}
shift 2

if [ -n "${SHARDS:-}" ]; then
    shard="$SLURM_ARRAY_TASK_ID/$SHARDS"
elif [ $((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1)) -eq "$SLURM_ARRAY_TASK_COUNT" ]; then
    shard="$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN))/$SLURM_ARRAY_TASK_COUNT"
else
    echo "The array has gaps, so set SHARDS to the number of shards." >&2
    exit 2
fi

# With exec, Slurm's signal at the time limit reaches junctura, which then keeps every finished run.
exec "${JUNCTURA:-junctura}" run "$scenario" --out "$dir" --shard "$shard" --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@"
