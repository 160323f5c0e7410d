#!/usr/bin/env bash
# Submit from this folder. It requeues itself until the run ends. Arguments go to `ponente run`.
#SBATCH --job-name=supersonic-channel
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=4G
#SBATCH --time=12:00:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

exec bash ../slurm/many-nodes.sbatch supersonic-channel.ini "$@"
