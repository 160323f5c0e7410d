#!/usr/bin/env bash
# Runs a case on one GPU. If time runs out, submit it again: it continues from its checkpoint.
#     sbatch one-gpu.sbatch wing.ini [options of `ponente run`]
#SBATCH --job-name=ponente
#SBATCH --ntasks=1
#SBATCH --gpus-per-node=1
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=4G
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@300

srun --cpus-per-task="$SLURM_CPUS_PER_TASK" ponente run "$@" --restart
