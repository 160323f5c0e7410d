#!/usr/bin/env bash
# Submit from this folder. It requeues itself until the run ends. Arguments go to `ponente run`.
#SBATCH --job-name=rae2822
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=1
#SBATCH --gpus-per-node=1
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=4G
#SBATCH --time=00:30:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

exec bash ../slurm/many-nodes.sbatch rae2822.ini "$@"
