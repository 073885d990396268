#!/usr/bin/env bash
# A hunt that outlasts the queue's time limit: it checkpoints when warned, and requeues itself until its total --time
# or its --target is reached. Edit the settings, or let `coop slurm` write them, then submit it once with sbatch.

# >>> settings
#SBATCH --job-name=ta001
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=8
#SBATCH --time=12:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=coop-%j.log
cd . || exit
coop=(coop)
mpi=pmi2
options=(--time=0.1 --solvers=ig)
instance=ta001
checkpoint=ta001.h5
# <<< settings

set -u
most_failures=5

# Prints how long the checkpoint's run has searched and why it stopped, or nothing if there is no such run.
standing() {
    [[ -e $checkpoint ]] && "${coop[@]}" show --json -- "$checkpoint" |
        grep -oE '"elapsed": [0-9.]+, "stopped_by": "[a-z]+"'
}

has_ended() {
    [[ -n $1 && $1 != *'"signal"' && $1 != *'"running"' ]]
}

before=$(standing)
if has_ended "$before"; then
    echo "The hunt in $checkpoint has ended. To go on with it, use coop resume --time."
    exit 0
fi

# After a kill, MPICH finds the stale shared memory of the step with the same number, and aborts. So skip those numbers.
for ((step = 0; step < ${SLURM_RESTART_COUNT:-0}; step++)); do
    srun --nodes=1 --ntasks=1 true
done

# Without --kill-on-bad-exit, a dead rank would hang the others.
ranks=(srun --kill-on-bad-exit=1 --mpi="$mpi" "${coop[@]}")
if [[ -e $checkpoint ]]; then
    "${ranks[@]}" resume -- "$checkpoint"
else
    "${ranks[@]}" solve "${options[@]}" --checkpoint="$checkpoint" -- "$instance"
fi
status=$?

# srun's status is that of any rank it killed, so ask the checkpoint what happened.
after=$(standing)
failures=$(cat -- "$checkpoint.failures" 2>/dev/null || echo 0)
rm -f -- "$checkpoint.failures"
if has_ended "$after"; then
    exit 0
elif [[ -z $after || $status == 2 || $(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%T) != RUNNING ]]; then
    exit "$status" # bad input, or scancel
elif [[ $after == "$before" || $after != *'"signal"' ]]; then
    if ((++failures >= most_failures)); then
        echo "Giving up after $failures failures in a row. The best is in $checkpoint." >&2
        exit 1
    fi
    echo "$failures" >"$checkpoint.failures"
fi
echo "Requeueing job $SLURM_JOB_ID"
scontrol requeue "$SLURM_JOB_ID"
