#!/usr/bin/env bash
# A job array over a set of instances, each of which leaves a JSON result. Submitted again, it skips the
# instances that have ended and resumes the others. Edit the settings, or let `coop slurm` write them.

# >>> settings
#SBATCH --job-name=benchmark
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=4
#SBATCH --time=00:20:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=coop-%A_%a.log
#SBATCH --array=1-10
coop=(coop)
mpi=pmi2 # for MPICH; pmix for Open MPI
instances=(ta05{1..9} ta060)
options=(--time 10m --seed 1)
results=results
stride=1000 # task N takes the instances N, N + stride... in turn, since Slurm limits the size of an array
# <<< settings

set -u
export SLURM_EXPORT_ENV=ALL # or srun would inherit an --export=NONE, and keep this environment from the ranks
retry_seconds=(5 20 60 300) # before each new try of an instance

# Sets json, elapsed and stopped_by. Fails if the checkpoint cannot be read.
read_checkpoint() {
    [[ -e $stem.h5 || -n $has_begun ]] || return 0
    has_begun=yes # so a file that is missing for a moment does not start the search afresh
    local pattern='"elapsed": ([0-9.]+), "stopped_by": "([a-z]+)"'
    if ! json=$("${coop[@]}" show --json -- "$stem.h5") || ! [[ $json =~ $pattern ]]; then
        fault="$stem.h5 cannot be read"
        return 1
    fi
    elapsed=${BASH_REMATCH[1]} stopped_by=${BASH_REMATCH[2]}
}

has_ended() {
    [[ -n $stopped_by && $stopped_by != signal && $stopped_by != running ]]
}

# What a result depends on: the instance, the options, the number of ranks, and what the files among these hold.
settings() {
    printf '%s\n' "$instance" "${options[*]}" "${SLURM_NTASKS:-${SLURM_TASKS_PER_NODE:-1}} ranks"
    local word
    for word in "$instance" "${instance%:*}" "${options[@]#--*=}"; do
        [[ ! -f $word ]] || cksum <"$word"
    done
}

# Whether the files of this instance, if there are any, come from these settings. The record that `coop slurm` makes for
# the files of an earlier version has only the first lines.
is_own() {
    if [[ -s $stem.settings ]]; then
        [[ $own_settings$'\n' == "$(<"$stem.settings")"$'\n'* ]]
    else
        [[ ! -e $stem.json && ! -e $stem.h5 ]]
    fi
}

# Succeeds once the result is written. Ends the task if a signal, such as the warning of the time limit, stops it.
search() {
    fault="the folder $results cannot be written" status=1
    mkdir -p -- "$results" || return
    [[ -s $stem.settings ]] || printf '%s\n' "$own_settings" >"$stem.settings" || return
    read_checkpoint || return
    if ! has_ended; then
        # Without --kill-on-bad-exit, a dead rank would hang the others.
        local before=$elapsed ranks=(srun --kill-on-bad-exit=1 --mpi="$mpi" "${coop[@]}")
        if [[ -n $has_begun ]]; then
            "${ranks[@]}" resume -- "$stem.h5"
        else
            "${ranks[@]}" solve "${options[@]}" --checkpoint="$stem.h5" -- "$instance"
        fi
        status=$?
        fault="srun ended with status $status (its messages are above)"
        # srun's status may be that of a rank that it killed, so ask the checkpoint too.
        read_checkpoint
        if [[ $status == 75 || ($status != 2 && $stopped_by == signal && $elapsed != "$before") ]]; then
            echo "Stopped during $instance. Submit this script again to go on." >&2
            exit 75
        fi
        has_ended || return
    fi
    fault="$stem.json cannot be written"
    printf '%s\n' "$json" >"$stem.part" && mv -- "$stem.part" "$stem.json"
}

if ((SLURM_ARRAY_TASK_ID > stride)); then
    echo "Task $SLURM_ARRAY_TASK_ID has nothing to do: tasks 1 to $stride take all the instances." >&2
    exit 0
fi

# After a kill, MPICH finds the stale shared memory of the step with the same number, and aborts. So skip those numbers.
for ((step = 0; step < ${SLURM_RESTART_COUNT:-0}; step++)); do
    srun --nodes=1 --ntasks=1 true
done

task_status=0
for ((number = SLURM_ARRAY_TASK_ID; number <= ${#instances[@]}; number += stride)); do
    instance=${instances[number - 1]}
    name=${instance##*/}
    stem=$results/$number-${name//[^[:alnum:]._-]/_}
    own_settings=$(settings) has_begun='' elapsed=0 stopped_by=''
    for pause in "${retry_seconds[@]}" ''; do
        if ! is_own; then
            echo "Not running $instance: $stem.* come from other or unknown settings (see $stem.settings)." \
                "Choose another folder for the results, or remove those files." >&2
            task_status=2
            break
        fi
        { [[ -e $stem.json ]] || search; } && break
        if [[ -n $pause ]]; then
            echo "Trying $instance again in $pause s: $fault." >&2
            sleep "$pause"
        else
            echo "Giving up on $instance: $fault. Once that is mended, submit this script again." >&2
            rm -f -- "$stem.part"
            [[ -e $stem.h5 || -n $has_begun ]] || rm -f -- "$stem.settings"
            task_status=$((status ? status : 1))
        fi
    done
done
exit "$task_status"
