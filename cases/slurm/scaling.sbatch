#!/usr/bin/env bash
# Times 1, 2, 4, ... GPUs of this job, and plots how they scale. Run it from this folder's copy, beside plot_scaling.py.
#     sbatch --nodes=16 scaling.sbatch [options of `ponente bench`, such as --scaling strong --cells 4e7]
#SBATCH --job-name=ponente-scaling
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=4G
#SBATCH --time=01:00:00
set -e
export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK
folder=scaling-$SLURM_JOB_ID
mkdir -p "$folder"
for ((ranks = 1; ranks <= SLURM_NTASKS; ranks *= 2)); do
    nodes=$(((ranks - 1) / SLURM_NTASKS_PER_NODE + 1))
    srun --mpi=pmix --nodes="$nodes" --ntasks="$ranks" ponente bench --cells 8e6 "$@" --json > "$folder/$ranks.json"
done
"${PONENTE_PYTHON:-python3}" plot_scaling.py "$folder"
