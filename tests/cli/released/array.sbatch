#!/usr/bin/env bash
# A job array over a set of instances: a task an instance, each leaving a JSON result. Submitted again, it skips the
# tasks that have ended and resumes the others. Edit the settings, or let `coop slurm` write them.

# >>> settings
#SBATCH --job-name=benchmark
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=8
#SBATCH --time=12:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=coop-%A_%a.log
#SBATCH --array=1-2
cd . || exit
coop=(coop)
mpi=pmi2
options=(--time=0.1 --solvers=ig)
instances=(ta001 ta002)
results=results
# <<< settings

set -u
instance=${instances[SLURM_ARRAY_TASK_ID - 1]}
name=${instance##*/}
stem=$results/$SLURM_ARRAY_TASK_ID-${name//[^[:alnum:]._-]/_}
[[ -e $stem.json ]] && exit 0
mkdir -p -- "$results"

# After a kill, MPICH finds the stale shared memory of the step with the same number, and aborts. So skip those numbers.
for ((step = 0; step < ${SLURM_RESTART_COUNT:-0}; step++)); do
    srun --nodes=1 --ntasks=1 true
done

has_ended() {
    [[ -e $stem.h5 ]] && "${coop[@]}" show --json -- "$stem.h5" >"$stem.part" &&
        ! grep -qE '"stopped_by": "(signal|running)"' -- "$stem.part"
}

ranks=(srun --kill-on-bad-exit=1 --mpi="$mpi" "${coop[@]}")
if [[ ! -e $stem.h5 ]]; then
    "${ranks[@]}" solve "${options[@]}" --checkpoint="$stem.h5" -- "$instance"
elif ! has_ended; then
    "${ranks[@]}" resume -- "$stem.h5"
fi
status=$?

if has_ended; then
    mv -- "$stem.part" "$stem.json"
else
    rm -f -- "$stem.part"
    exit "$status"
fi
