#!/bin/sh
# Runs a scenario as a Slurm job array, one shard a task:
#
#     sbatch --array=0-15 --cpus-per-task=8 tools/sweep.sbatch SCENARIO DIR [--set KEY=VALUE]...
#
# The array may be any even series, like 1-16, 10-40:2 or 1-100%8. DIR must be on a file system
# that all nodes share. Submit the same line again to finish what a time limit or a failed node left
# undone. JUNCTURA names the binary if it is not on the PATH. To rerun only some tasks, set SHARDS
# to the size of the whole array, and SHARD_STEP to its step if it had one.
#
#SBATCH --job-name=junctura
#SBATCH --array=0-3
#SBATCH --requeue
set -eu

usage="usage: sbatch --array=FIRST-LAST sweep.sbatch SCENARIO DIR [OPTION]..."
scenario=${1:?$usage}
dir=${2:?$usage}
task=${SLURM_ARRAY_TASK_ID:?$usage}
shift 2

if [ -n "${SHARDS:-}" ]; then
    shards=$SHARDS
    step=${SHARD_STEP:-1}
else
    shards=$SLURM_ARRAY_TASK_COUNT
    first=$SLURM_ARRAY_TASK_MIN
    span=$((SLURM_ARRAY_TASK_MAX - first))
    # Not SLURM_ARRAY_TASK_STEP, so that the list 0,4,8 is the same as the range 0-8:4.
    step=$((shards > 1 ? span / (shards - 1) : 1))
    if [ $(((shards - 1) * step)) -ne "$span" ] || [ $(((task - first) % step)) -ne 0 ]; then
        echo "The array is not evenly spaced, so set SHARDS to the number of shards." >&2
        exit 2
    fi
fi

# Wherever an array starts, this gives each of its tasks a different shard. It does not depend on
# the first index, so a task that is rerun alone gets the shard that it had.
shard=$((task / step % shards))

# With exec, Slurm's signal at the time limit reaches junctura, which then keeps every finished run.
exec "${JUNCTURA:-junctura}" run "$scenario" --out "$dir" --shard "$shard/$shards" \
    --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@"
