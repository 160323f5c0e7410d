#!/usr/bin/env bash
# Runs a case on many GPUs, one rank each, and requeues itself until the run ends.
#     sbatch --nodes=16 many-nodes.sbatch wing.ini [options of `ponente run`]
#SBATCH --job-name=ponente
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=4G
#SBATCH --time=12:00:00
#SBATCH --signal=USR1@600
#SBATCH --requeue
#SBATCH --open-mode=append

# A rank needs cores for NCCL's proxy and for start-up. Some Slurm versions do not pass them on to srun.
export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK

# Not --gpus-per-task, which hides a rank's neighbours from NVLink.
# --wait ends the step if one rank dies and leaves the others waiting.
srun --mpi=pmix --wait=120 ponente run "$@" --restart
status=$?

# 75: stopped early, with a checkpoint.
if [ "$status" -eq 75 ]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
