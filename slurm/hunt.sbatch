#!/usr/bin/env bash
# A hunt: one search that outlasts the queue's time limit. It checkpoints when warned, and requeues itself until the
# search has ended. Edit the settings, or let `coop slurm` write them, then submit it once with sbatch.

# >>> settings
#SBATCH --job-name=hunt
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=32
#SBATCH --time=12:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=coop-%j.log
coop=(coop)
mpi=pmi2 # for MPICH; pmix for Open MPI
instance=ta111
options=(--time 14-00:00:00)
checkpoint=hunt.h5
# <<< settings

set -u
export SLURM_EXPORT_ENV=ALL # or srun would inherit an --export=NONE, and keep this environment from the ranks
retry_seconds=(5 20 60)                      # before each new try within one job
requeue_minutes=(2 15 120 720)               # before the next job, after each failed job in a row
slurm_seconds=(2 5 10 15 30 60 120 300 600)  # before asking Slurm again
progress_seconds=600                         # a job that searched this long has not failed, however it ended

job=$SLURM_JOB_ID
restarts=${SLURM_RESTART_COUNT:-0}
terminated='' fault='the job was stopped before it could search' status=0
elapsed=0 stopped_by='' first_elapsed='' warned=''
# TERM comes from scancel, but also at the time limit if the warning was missed, and then the hunt must go on.
trap 'terminated=yes' TERM

# Failed jobs are counted from the last restart that made progress, so counting them needs no room on the disk.
record=$checkpoint.progress
if [[ -e $record ]] && read -r recorded_job last_good <"$record" && [[ $recorded_job == "$job" ]]; then
    has_begun=yes
else
    has_begun='' last_good=-1
fi

give_up() {
    local message="Giving up: $1. Once that is mended, submit this script again."
    echo "$message" >&2 || scontrol update JobId="$job" Comment="$message" # the log may be on the full disk
    exit "${2:-1}"
}

# Sets elapsed and stopped_by, and ends the script if the search has ended. Fails if the checkpoint cannot be read.
read_checkpoint() {
    [[ -e $checkpoint || -n $has_begun ]] || return 0
    has_begun=yes # so a file that is missing for a moment does not start the search afresh
    local pattern='"elapsed": ([0-9.]+), "stopped_by": "([a-z]+)"'
    if ! [[ $("${coop[@]}" show --json -- "$checkpoint") =~ $pattern ]]; then
        fault="$checkpoint cannot be read"
        return 1
    fi
    elapsed=${BASH_REMATCH[1]} stopped_by=${BASH_REMATCH[2]}
    if [[ $stopped_by != signal && $stopped_by != running ]]; then
        echo "The hunt in $checkpoint has ended ($stopped_by). To go on with it, use coop resume --time."
        rm -f -- "$record"
        exit 0
    fi
}

# Succeeds if a signal, such as the warning of the time limit, stopped the search.
search() {
    read_checkpoint || return
    [[ -z $terminated ]] || return
    local before=$elapsed
    : "${first_elapsed:=$elapsed}"
    # Without --kill-on-bad-exit, a dead rank would hang the others.
    local ranks=(srun --kill-on-bad-exit=1 --mpi="$mpi" "${coop[@]}")
    if [[ -n $has_begun ]]; then
        "${ranks[@]}" resume -- "$checkpoint"
    else
        "${ranks[@]}" solve "${options[@]}" --checkpoint="$checkpoint" -- "$instance"
    fi
    status=$?
    fault="srun ended with status $status (its messages are above)"
    # srun's status may be that of a rank that it killed, and a full disk may keep the reason out of the checkpoint.
    read_checkpoint || return $((status != 75))
    [[ $elapsed != "$before" && $status != 2 && ($stopped_by == signal || $status == 75) ]]
}

# In a subshell that ignores TERM, which Slurm sends to all the job's processes as soon as it is requeued.
ask_for_requeue() (
    trap '' TERM
    scontrol requeue "$job" || exit
    echo "Requeued job $job."
    (($1 == 0)) || scontrol update JobId="$job" StartTime="now+$1minutes"
    exit 0
)

# Requeues the job, to start in $1 minutes at the earliest, unless it was cancelled or Slurm has taken it back.
requeue() {
    local pause state waited=0
    for pause in "${slurm_seconds[@]}" ''; do
        state=$(squeue --noheader --states=all --jobs="$job" --format='%T %r') || state=''
        case $state in
        RUNNING* | SUSPENDED* | RESIZING* | SIGNALING* | *TimeLimit) state=wanted ;;
        '') [[ -z $terminated ]] && ((waited >= 60)) && state=wanted ;; # scancel's TERM would have come by now
        *)
            echo "Not requeueing job $job, which is $state."
            exit "$status"
            ;;
        esac
        [[ -n $state ]] && ask_for_requeue "$1" && exit 0
        [[ -n $pause ]] || give_up "squeue or scontrol requeue kept failing for $waited s"
        # Said now, since the time limit may kill this script before it gives up.
        echo "squeue or scontrol failed; asking again in $pause s. If the job ends first, submit it again." >&2
        sleep "$pause"
        ((waited += pause))
    done
}

# After a kill, MPICH finds the stale shared memory of the step with the same number, and aborts. So skip those numbers.
for ((step = 0; step < restarts; step++)); do
    srun --nodes=1 --ntasks=1 true
done

for pause in "${retry_seconds[@]}" ''; do
    search && warned=yes
    [[ -z $warned && -z $terminated && -n $pause ]] || break
    echo "Trying again in $pause s: $fault." >&2
    sleep "$pause"
done

: "${first_elapsed:=$elapsed}"
if [[ -n $warned ]] || ((${elapsed%.*} - ${first_elapsed%.*} >= progress_seconds)); then
    printf '%-20s %-10s\n' "$job" "$restarts" 1<>"$record" # in place, which works on a full disk
    requeue 0
fi
# coop's status for bad input is also that for a full disk, so look whether the disk takes a write.
if [[ -z $has_begun && $status == 2 ]] && echo >"$record"; then
    rm -f -- "$record"
    give_up "coop refuses the settings (its message is above)" 2
fi
failures=$((restarts - last_good))
((failures <= ${#requeue_minutes[@]})) || give_up "$failures jobs in a row have failed, the last because $fault"
echo "This job has failed ($failures in a row): $fault." >&2
requeue "${requeue_minutes[failures - 1]}"
